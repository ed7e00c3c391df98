"""What a model has learned about its gesture, and the score that it gives a window."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats, number
from dosetrace._base.npz import Arrays, Header
from dosetrace.errors import InputError
from dosetrace.pills._bins import Binned
from dosetrace.pills._features import FEATURES, described
from dosetrace.pills._gesture import Gesture
from dosetrace.pills._verifier import Verifier

# Halving the misfit multiplies the odds of a pill by four. Chosen on real puffs, where any weight
# from 1 to 4 does about as well.
MISFIT_WEIGHT = 2.0
MISFIT_FLOOR = 0.05
# The evidence of a clear match. Chosen so that two thirds of real puffs are found.
THRESHOLD = 5.0
MAX_SLOPE = 1e6


def threshold_drop(sensitivity: float) -> float:
    """Say how far a sensitivity lowers the threshold. Near 1 that is like dividing by it."""
    return THRESHOLD * math.log(sensitivity)


def evidence(log_odds: Floats, misfits: Floats) -> Floats:
    """Join the learned log-odds of some windows with their DTW misfits."""
    return np.asarray(log_odds - MISFIT_WEIGHT * np.log(misfits + MISFIT_FLOOR))


@dataclass(frozen=True, eq=False)
class Score:
    """A verifier for each wrist that takes part, and the `evidence` that a pill must have."""

    verifiers: dict[int, Verifier]
    threshold: float
    loose_penalty: float  # taken off the evidence of a match that fits only loosely
    false_per_16h: float
    resting_z: list[float]  # the usual z of each wrist, whose sign tells the device's convention

    def at_sensitivity(self, sensitivity: float) -> "Score":
        """Move the threshold, and with it the expected false rate, which is exponential in it."""
        drop = threshold_drop(sensitivity)
        rate = self.false_per_16h * math.exp(drop)
        return replace(self, threshold=self.threshold - drop, false_per_16h=rate)

    def log_odds(self, gesture: Gesture, windows: Binned) -> Floats:
        """Add up the wrists' log-odds; minus infinity for a window that is far from the gesture."""
        windows, near = gesture.aligned(windows), np.ones(len(windows.postures), bool)
        for wrist in self.verifiers:
            near &= gesture.is_near(windows.wrist(wrist).postures, wrist)
        windows, result = windows.take(near), np.full(len(near), -np.inf)
        result[near] = sum(
            verifier.log_odds(described(windows.wrist(wrist)))
            for wrist, verifier in self.verifiers.items()
        )
        return result

    def stored(self) -> tuple[Header, Arrays]:
        header = {
            "wrists": list(self.verifiers),
            "intercepts": [each.intercept for each in self.verifiers.values()],
            "threshold": self.threshold,
            "loose_penalty": self.loose_penalty,
            "false_per_16h": self.false_per_16h,
            "resting_z": self.resting_z,
        }
        weights = [np.concatenate([x.centre, x.slopes]) for x in self.verifiers.values()]
        return header, {"weights": np.array(weights)}

    @classmethod
    def from_stored(cls, header: Any, arrays: Arrays, wrist_count: int) -> "Score":
        wrists, weights = header["wrists"], arrays["weights"]
        if wrists not in [[0], [1], [0, 1]][: 2 * wrist_count - 1]:
            raise InputError("its score is for other wrists than its examples")
        if weights.shape != (len(wrists), 3 * FEATURES) or not (abs(weights) < MAX_SLOPE).all():
            raise InputError("its weights have the wrong shape, or are not finite")
        verifiers = {
            int(wrist): Verifier(row[:FEATURES], row[FEATURES:], number("intercept", intercept))
            for wrist, row, intercept in zip(wrists, weights, header["intercepts"], strict=True)
        }
        return cls(
            verifiers,
            number("threshold", header["threshold"]),
            number("loose_penalty", header["loose_penalty"], 0),
            number("false_per_16h", header["false_per_16h"], 0, math.inf),
            [number("resting_z", header["resting_z"][wrist]) for wrist in range(wrist_count)],
        )
