"""The learned score of one wrist: the gesture against daily life."""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._features import features

# The inverse strength of regularisation. Ten times more or less finds a little fewer real puffs.
STRENGTH = 0.01
MIN_SPREAD = 0.02


@dataclass(frozen=True, eq=False)
class Verifier:
    """A logistic regression on how far each feature lies above the gesture's mean, or below it."""

    centre: Floats
    slopes: Floats  # above the centre, and then below it
    intercept: float

    @classmethod
    def fit(cls, gestures: Floats, others: Floats) -> "Verifier":
        """Learn from `described` windows."""
        from dosetrace._base.estimators import balanced_regression

        own = features(gestures)
        centre, spread = own.mean(axis=0), own.std(axis=0) + MIN_SPREAD
        hinges = _hinges(
            ((np.vstack([own, features(others)]) - centre) / spread).astype(np.float32)
        )
        regression = balanced_regression(STRENGTH).set_params(tol=1e-3)
        regression.fit(hinges, np.arange(len(hinges)) < len(own))
        slopes = regression.coef_[0] / np.tile(spread, 2)
        return cls(centre, slopes, float(regression.intercept_[0]))

    def log_odds(self, terms: Floats) -> Floats:
        hinges = _hinges(features(terms) - self.centre)
        return np.asarray((hinges * self.slopes).sum(axis=1) + self.intercept)


def _hinges(deviations: Floats) -> Floats:
    return np.asarray(np.maximum(np.hstack([deviations, -deviations]), 0))
