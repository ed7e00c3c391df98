"""Smoking with the ranges of the real smokers of Tang et al. (2014)."""

import numpy as np

from dosetrace._base.checks import Span
from dosetrace.events import Event
from dosetrace.simulate._arm import Arm, Pose
from dosetrace.simulate._smoker import GAP_S, PUFFS, Smoker

# Each pair is a median and the spread of its logarithm.
USUAL_STAY_S = (3.0, 0.35)  # between people
TRAVEL_S = (0.85, 0.2)
ROLL_AT_LIPS_DEG = (25, 0.7)
STAY_SPREAD = 0.45  # between one person's puffs
STAY_LIMITS_S = (0.7, 11)
# The wrist's usual roll at the lips, and the spread of each angle from one puff to the next.
USUAL_ROLL_DEG = (20, 80)
LIPS_REPEAT_DEG = (3, 6, 5, 18)
# On its elbow, the forearm is steeper between puffs than at the lips.
PROPPED_ELEVATION_DEG = (68, 84)
# The shares of the puffs after which the hand may wait elsewhere, or the cigarette changes hands.
ENDS_ELSEWHERE = 0.3
CHANGES_HANDS = 0.13


class NaturalSmoker(Smoker):
    """Someone whose puffs vary, roll at the lips, end somewhere else and change hands."""

    def __init__(self, number: int, rng: np.random.Generator) -> None:
        super().__init__(number, rng)
        own = np.random.default_rng([number, 2014, 2])
        self._poses["lips"][3] = own.uniform(*USUAL_ROLL_DEG)
        self._poses["propped"][[1, 3]] = (
            own.uniform(*PROPPED_ELEVATION_DEG),
            own.uniform(*USUAL_ROLL_DEG),
        )
        self._stay_s = USUAL_STAY_S[0] * own.lognormal(0, USUAL_STAY_S[1])

    def cigarette(self, until_s: float) -> list[Event]:
        """Smoke one cigarette. Each puff's details hold its wrist: 0, or 1 for the other."""
        arms, wrist, puffs = (self.arm, self.other_arm), 0, []
        usual = waiting = self._waiting_place()
        self._go(self.arm, waiting, 1.0)
        self._pause(3)
        for _ in range(self._rng.integers(*PUFFS)):
            arm, came_from = arms[wrist], waiting
            waiting = self._waiting_place() if self._rng.random() < ENDS_ELSEWHERE else usual
            puffs.append(Event("puff", *self._puff(arm, came_from, waiting), 1.0, {"wrist": wrist}))
            next_s = arm.time_s + float(np.clip(self._lognormal(*GAP_S), 3, 120))
            if next_s + 20 > until_s:
                break
            if self._rng.random() < CHANGES_HANDS:
                wrist = 1 - wrist
                self._pass_cigarette(arm, arms[wrist], waiting)
            else:
                self._maybe_flick_ash(arm, waiting, next_s)
            arms[wrist].wait_until(next_s)
        end_s = max(arm.time_s for arm in arms) + 3
        for arm in arms:
            arm.wait_until(end_s)
            self._go(arm, "rest", 1.0)
        return puffs

    def _puff(self, arm: Arm, came_from: str, goes_to: str) -> Span:
        def travel_s(place: str) -> float:
            return self._lognormal(*TRAVEL_S) * (0.7 if place == "propped" else 1)

        start_s = arm.time_s
        lips = Pose(*self._rng.normal(self._poses["lips"], LIPS_REPEAT_DEG))
        roll_deg = self._lognormal(*ROLL_AT_LIPS_DEG) * self._rng.choice([-1, 1])
        stay_s = float(np.clip(self._lognormal(self._stay_s, STAY_SPREAD), *STAY_LIMITS_S))
        arm.move(lips._replace(roll=lips.roll - roll_deg / 2), travel_s(came_from))
        leaving = lips._replace(roll=lips.roll + roll_deg / 2)
        arm.move(Pose(*self._rng.normal(leaving, 1.5)), stay_s)
        arm.move(self._pose(goes_to), travel_s(goes_to))
        return start_s, arm.time_s

    def _pass_cigarette(self, giving: Arm, taking: Arm, waiting: str) -> None:
        start_s = giving.time_s + 1
        for arm, place in ((giving, "rest"), (taking, waiting)):
            arm.wait_until(start_s)
            self._go(arm, "pick", 0.8)
            self._go(arm, place, 0.8)
