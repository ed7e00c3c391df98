"""How one arm smokes, eats, drinks, telephones and walks."""

import numpy as np

from dosetrace.events import Event
from dosetrace.simulate._arm import Arm, Pose
from dosetrace.simulate._gestures import PERSONAL_DEG, Person

POSES = {
    "lips": Pose(25, 54, 50, 110),
    "propped": Pose(25, 66, 15, 70),
    "hanging": Pose(0, -72, 10, 80),
    "plate": Pose(30, -8, 35, 40),
    "bite": Pose(30, 45, 55, 115),
    "ear": Pose(20, 72, 35, 100),
}
# Where the hand waits between puffs, and for what share of the cigarettes.
WAITING = {"rest": 0.55, "hanging": 0.3, "propped": 0.15}
# Medians and the spread of their logs, near the real timing of Tang et al. (2014).
AT_LIPS_S = (2.6, 0.45)
GAP_S = (21.5, 0.8)
PUFFS = (7, 19)


class Smoker(Person):
    """Someone who does everything with the arm that wears the watch."""

    def __init__(self, number: int, rng: np.random.Generator) -> None:
        super().__init__(number, rng)
        own = np.random.default_rng([number, 2014, 1])
        self._poses |= {name: own.normal(pose, PERSONAL_DEG) for name, pose in POSES.items()}
        self._poses["lips"][1] = np.clip(self._poses["lips"][1], 40, 68)
        side = int(own.integers(2))
        self.watch, self.other_watch = self.watches[side], self.watches[1 - side]
        self.arm, self.other_arm = self.arms
        self.arms = [self.arm, self.arm]

    def cigarette(self, until_s: float) -> list[Event]:
        """Smoke one cigarette as on request, with a still hand and every puff alike."""
        waiting = self._waiting_place()
        self._go(self.arm, waiting, 1.0)
        self._pause(3)
        puffs = []
        for _ in range(self._rng.integers(*PUFFS)):
            start_s, travel_s = self.time_s, 0.6 if waiting == "propped" else 1.0
            self._go(self.arm, "lips", travel_s)
            self._hold(float(np.clip(self._lognormal(*AT_LIPS_S), 0.8, 8)), 1.5)
            self._go(self.arm, waiting, travel_s)
            puffs.append(Event("puff", start_s, self.time_s, 1.0))
            next_s = self.time_s + float(np.clip(self._lognormal(*GAP_S), 3, 120))
            if next_s + 15 > until_s:
                break
            self._maybe_flick_ash(self.arm, waiting, next_s)
            self.arm.wait_until(next_s)
        self._pause(3)
        self._go(self.arm, "rest", 1.0)
        return puffs

    def meal(self, until_s: float) -> None:
        while self.time_s < until_s:
            self._go(self.arm, "plate", 0.9)
            self._rub(self.arm, "plate", int(self._rng.integers(2, 12)), 5)
            self._go(self.arm, "bite", 1.3)
            self._hold(self._lognormal(1.0, 0.5), 5)
            self._go(self.arm, "plate", 1.1)
            self._pause(self._lognormal(5, 0.7))
            if self._rng.random() < 0.12:
                self.drink()
        self._go(self.arm, "rest", 0.9)

    def drinks(self, until_s: float) -> None:
        self.drink()
        while (next_s := self.time_s + self._lognormal(20, 0.7)) < until_s:
            self.arm.wait_until(next_s)
            self.drink()

    def head_scratch(self) -> None:
        self._go(self.arm, "head", 1.0)
        pose, by_deg = self.arm.pose, self._rng.uniform(0.5, 3)
        for stroke in range(self._rng.integers(10, 40)):
            aside = pose._replace(elevation=pose.elevation + by_deg * (-1) ** stroke)
            self.arm.move(aside, self._rng.uniform(0.11, 0.17))
        self._go(self.arm, "rest", 1.1)

    def call(self, until_s: float) -> None:
        self._go(self.arm, "ear", 1.1)
        while self.time_s < until_s:
            self._hold(self._rng.uniform(3, 15), 4)
            self._go(self.arm, "ear", 0.8)
        self._go(self.arm, "rest", 1.1)

    def walk(self, until_s: float) -> None:
        self._go(self.arm, "hanging", 1.0)
        start_s, step_s = self.time_s, self._rng.uniform(0.5, 0.62)
        swing_deg = self._rng.uniform(8, 22)
        while self.time_s < until_s:
            pose, swing_deg = self._pose("hanging"), -swing_deg
            self.arm.move(Pose(*np.add(pose, [swing_deg, swing_deg, 0, 0])), step_s)
        self.arm.walks.append((start_s, self.time_s, step_s))
        self._go(self.arm, "rest", 1.0)

    def _waiting_place(self) -> str:
        return str(self._rng.choice(list(WAITING), p=list(WAITING.values())))

    def _maybe_flick_ash(self, arm: Arm, waiting: str, next_puff_s: float) -> None:
        if next_puff_s - arm.time_s > 10 and self._rng.random() < 0.3:
            arm.wait_until(arm.time_s + 2.5)
            self._rub(arm, "plate" if waiting == "rest" else waiting, 3, 3)
            self._go(arm, waiting, 0.7)

    def _lognormal(self, median: float, sigma: float) -> float:
        return median * self._rng.lognormal(0, sigma)

    def _pause(self, duration_s: float) -> None:
        self.arm.wait_until(self.time_s + duration_s)

    def _hold(self, duration_s: float, wander_deg: float) -> None:
        self.arm.move(Pose(*self._rng.normal(self.arm.pose, wander_deg)), duration_s)
