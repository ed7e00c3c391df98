"""How a person at a table takes a pill, drinks and wipes their mouth."""

from collections.abc import Callable

import numpy as np

from dosetrace.simulate._arm import Arm, Pose, Watch

POSES = {
    "rest": Pose(10, -5, 30, 25),
    "pick": Pose(35, -12, 15, 10),
    "cup": Pose(35, -5, 10, 80),
    "sip": Pose(35, 45, 45, 75),
    "tip": Pose(50, 55, 50, 35),
    "pinch": Pose(25, 62, 50, 100),
    "palm": Pose(30, 58, 35, 150),
    "back_of_hand": Pose(45, 40, 65, 30),
    "fingers": Pose(25, 60, 50, 110),
    "head": Pose(75, 70, 20, 100),
}
# Standard deviations of each angle, between people and between one's own repeats.
PERSONAL_DEG = (7, 8, 10, 16)
REPEAT_DEG = (3, 3.5, 5, 7)
REVERSED_SHARE = 0.1


class Person:
    """A person's two arms and watches, with habits that are drawn from `number`."""

    def __init__(self, number: int, rng: np.random.Generator) -> None:
        own = np.random.default_rng([number, 2014])
        self._rng = rng
        self._poses = {name: own.normal(pose, PERSONAL_DEG) for name, pose in POSES.items()}
        self._pace = own.lognormal(0, 0.15)
        self._swallow_s = own.uniform(0.6, 2)
        self._lead_s = own.uniform(-0.9, 0.5)
        self._pill_pose = "palm" if own.random() < 0.4 else "pinch"
        self._wipe_pose = "back_of_hand" if own.random() < 0.5 else "fingers"
        self._strokes = int(own.integers(1, 5))
        self._wipes_early = own.random() < 0.5
        # As in Wang et al. (2014), the hand that wipes need not be the one that takes the pill.
        self.pill_hand, self.wipe_hand = map(int, own.integers(2, size=2))
        self.watches = [
            Watch(right, own.random() < REVERSED_SHARE, own.normal(0, 10), own.uniform(0.005, 0.02))
            for right in (False, True)
        ]
        self.arms = [Arm(self._pose("rest")), Arm(self._pose("rest"))]

    @property
    def time_s(self) -> float:
        return max(arm.time_s for arm in self.arms)

    def do(self, kind: str, start_s: float) -> None:
        for arm in self.arms:
            arm.wait_until(start_s)
        GESTURES[kind](self)

    def pill(self) -> None:
        hand, other = self.arms[self.pill_hand], self.arms[1 - self.pill_hand]
        self._go(hand, "pick", 0.9)
        self._rub(hand, "pick", int(self._rng.integers(2, 6)), 4)
        self._go(hand, self._pill_pose, 1.0)
        self._go(hand, self._pill_pose, 0.6)
        other.wait_until(hand.time_s + self._rng.normal(self._lead_s, 0.2))
        self._go(hand, "rest", 1.0)
        self._drink(other)

    def drink(self) -> None:
        self._drink(self.arms[1 - self.pill_hand])

    def wipe(self) -> None:
        hand = self.arms[self.wipe_hand]
        self._go(hand, self._wipe_pose, 0.9)
        self._rub(hand, self._wipe_pose, self._strokes, 10)
        self._go(hand, "rest", 1.0)

    def drink_and_wipe(self) -> None:
        cup = self.arms[1 - self.wipe_hand]
        self._drink(cup)
        self.arms[self.wipe_hand].wait_until(cup.time_s - (2 if self._wipes_early else 0.5))
        self.wipe()

    def scratch(self) -> None:
        hand = self.arms[self._rng.integers(2)]
        self._go(hand, "head", 1.0)
        self._rub(hand, "head", int(self._rng.integers(4, 14)), 3)
        self._go(hand, "rest", 1.1)

    def reach(self) -> None:
        hand = self.arms[self._rng.integers(2)]
        self._go(hand, "pick", 0.9)
        self._rub(hand, "pick", int(self._rng.integers(1, 12)), 5)
        self._go(hand, "rest", 0.9)

    def _drink(self, hand: Arm) -> None:
        steps = ("cup", 0.9), ("cup", 0.3), ("sip", 1.1), ("tip", 0.7), ("tip", self._swallow_s)
        for pose, duration_s in (*steps, ("sip", 0.5), ("cup", 1.1), ("rest", 0.8)):
            self._go(hand, pose, duration_s)

    def _pose(self, name: str) -> Pose:
        return Pose(*self._rng.normal(self._poses[name], REPEAT_DEG))

    def _go(self, hand: Arm, name: str, duration_s: float) -> None:
        hand.move(self._pose(name), duration_s * self._pace * self._rng.lognormal(0, 0.12))

    def _rub(self, hand: Arm, name: str, strokes: int, by_deg: float) -> None:
        pose = self._pose(name)
        for stroke in range(strokes):
            aside = pose._replace(inward=pose.inward + by_deg * (-1) ** stroke)
            hand.move(aside, self._rng.uniform(0.25, 0.4))


GESTURES: dict[str, Callable[[Person], None]] = {
    "pill": Person.pill,
    "drink_and_wipe": Person.drink_and_wipe,
    "drink": Person.drink,
    "wipe": Person.wipe,
    "scratch": Person.scratch,
    "reach": Person.reach,
}
