"""The log odds that a candidate is a puff: the shipped trees, and a person's own correction."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from dosetrace._base.checks import Flags, Floats, Reals
from dosetrace.kernels._internal import PUFF_FEATURES, Trees

SHIPPED = Path(__file__).with_name("puff_score.json")

# A candidate that the trees score under this is beyond correction.
MIN_CORRECTED_SCORE = -10.0
# The prior of the correction: its standard deviation in log odds, and the squared distance for
# each feature, in that feature's spread among puffs, over which it fades.
PRIOR_SD = 4.0
FADING_DISTANCE = 0.3
MAX_CENTRES_PER_CLASS = 300


@cache
def _shipped() -> tuple[Trees, Floats]:
    document = json.loads(SHIPPED.read_bytes())
    return Trees.from_document(document), np.array(document["spreads"])


def shipped_trees() -> Trees:
    return _shipped()[0]


@dataclass(frozen=True, eq=False)
class PersonalScore:
    """A kernel logistic regression on top of the trees' score.

    It raises the score near the person's puffs and lowers it near their other gestures. Far from
    both it changes nothing, so a short session does not spoil the rest of the day.
    """

    spreads: Floats
    centres: Floats
    weights: Floats

    @classmethod
    def neutral(cls) -> Self:
        return cls(_shipped()[1], np.zeros((1, len(PUFF_FEATURES))), np.zeros(1))

    @classmethod
    def fit(cls, features: Reals, scores: Floats, are_puffs: Flags) -> Self:
        from scipy.special import expit

        puffs = np.random.default_rng(0).permutation(np.flatnonzero(are_puffs))
        others = np.flatnonzero(~are_puffs)[np.argsort(-scores[~are_puffs], kind="stable")]
        kept = np.r_[puffs[:MAX_CENTRES_PER_CLASS], others[:MAX_CENTRES_PER_CLASS]]
        spreads = _shipped()[1]
        centres = features[kept] / spreads
        kernel, weights = _kernel(centres, centres), np.zeros(len(kept))
        for _ in range(30):  # Newton's method, damped
            chances = expit(scores[kept] + kernel @ weights)
            slopes = are_puffs[kept] - chances - weights
            curvatures = np.maximum(chances * (1 - chances), 0.1)[:, None] * kernel
            weights += np.linalg.solve(curvatures + np.eye(len(kept)), slopes)
        return cls(spreads, centres, weights)

    def corrected(self, features: Reals, scores: Floats) -> Floats:
        near = scores > MIN_CORRECTED_SCORE
        shifts = np.zeros(len(scores))
        shifts[near] = (_kernel(features[near] / self.spreads, self.centres) * self.weights).sum(1)
        return scores + shifts


def _kernel(rows: Floats, centres: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    distances = cdist(rows, centres, "sqeuclidean") / len(PUFF_FEATURES)
    return np.asarray(PRIOR_SD**2 * np.exp(-distances / FADING_DISTANCE))
