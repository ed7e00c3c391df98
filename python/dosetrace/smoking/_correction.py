"""What a person's labels teach about the doubt of their visits."""

import math
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices, Records, Span
from dosetrace.kernels._internal import MAX_HOLD_S, NO_GESTURES
from dosetrace.smoking._doubts import doubt_terms, stay_s

# The log odds of a puff fall by this for each unit of doubt.
STEEPNESS = 3.0
# With few labels, this keeps the correction small.
PENALTY = 1.0
# Of x, y, z and the log of the stay.
MIN_SPREAD = (0.08, 0.12, 0.12, 0.3)
MAX_DEVIATION = 3.0
MAX_CONFIDENCE = 1.5
# The paper's detectors were chosen on the same labels, and fail in postures that those lack. A
# small scale makes their weights costly.
OPINION_SCALE = 0.3
# The finder gives a visit 8 s after its departure, by when edges up to here are known.
EDGE_REACH_S = 4.0


def habits(visits: Records) -> Floats:
    return np.column_stack([visits["x_g"], visits["y_g"], visits["z_g"], np.log(stay_s(visits))])


def middle_windows(visits: Records, shift_s: float) -> Indices:
    """Give the index of the SVM's window in which each visit is most central."""
    middles_s = (visits["arrival_s"] + visits["departure_s"]) / 2
    return np.asarray(np.maximum(np.rint(middles_s / shift_s) - 1, 0), np.int64)


def opinions(visits: Records, confidences: Floats, edges_s: list[Span]) -> Floats:
    """Give the SVM's confidence in each visit, and whether a pair of edges holds it."""
    starts_s, ends_s = np.array([(-np.inf, -np.inf), *edges_s]).T
    middles_s = (visits["arrival_s"] + visits["departure_s"]) / 2
    end_s = ends_s[np.searchsorted(starts_s, middles_s) - 1]
    held = (middles_s < end_s) & (end_s <= visits["departure_s"] + EDGE_REACH_S)
    sure = np.nan_to_num(confidences).clip(-MAX_CONFIDENCE, MAX_CONFIDENCE)
    return np.asarray(OPINION_SCALE * np.column_stack([sure, np.where(held, 1.0, -1.0)]))


def as_gestures(edges_s: list[Span]) -> Records:
    """Make visits of pairs of edges, with NaN for all that edges do not tell."""
    starts_s, ends_s = np.reshape([e for e in edges_s if 1 < e[1] - e[0] <= MAX_HOLD_S], (-1, 2)).T
    visits = np.full(len(starts_s), np.nan, NO_GESTURES.dtype)
    visits["start_s"], visits["arrival_s"] = starts_s, starts_s + 0.5
    visits["end_s"], visits["departure_s"] = ends_s, ends_s - 0.5
    return visits


def doubt_of_a_share(hits: int, cases: int, limit: float) -> float:
    """Give the doubt of what was a puff in so many cases. With none, it is over the limit."""
    return limit - math.log((hits + 0.5) / (cases - hits + 1.5)) / STEEPNESS


@dataclass(frozen=True, eq=False)
class Correction:
    """A logistic regression on top of the default's doubt, which it leaves as it is at first."""

    usual: Floats
    spread: Floats
    weights: Floats

    @classmethod
    def fit(cls, visits: Records, are_puffs: Flags, others: Floats, limit: float) -> "Correction":
        """Take in `others` a column for each further opinion."""
        from scipy.optimize import minimize
        from scipy.special import expit

        own = habits(visits[are_puffs]) if are_puffs.any() else np.zeros((1, len(MIN_SPREAD)))
        usual = np.median(own, axis=0)
        spread = np.maximum(1.5 * np.median(np.abs(own - usual), axis=0), MIN_SPREAD)
        doubts, columns = cls(usual, spread, np.empty(0))._columns(visits, others)
        signs = np.where(are_puffs, -STEEPNESS, STEEPNESS)

        def loss(weights: Floats) -> tuple[float, Floats]:
            margins = signs * (doubts + columns @ weights - limit)
            value = np.logaddexp(0, -margins).sum() + PENALTY * STEEPNESS * weights @ weights
            slope = 2 * PENALTY * STEEPNESS * weights - (signs * expit(-margins)) @ columns
            return float(value), slope

        return cls(usual, spread, minimize(loss, np.zeros(columns.shape[1]), jac=True).x)

    def doubts(self, visits: Records, others: Floats) -> Floats:
        doubts, columns = self._columns(visits, others)
        return np.asarray(doubts + (columns * self.weights).sum(axis=1))

    def _columns(self, visits: Records, others: Floats) -> tuple[Floats, Floats]:
        terms = doubt_terms(visits)
        deviations = np.minimum(np.abs(habits(visits) - self.usual) / self.spread, MAX_DEVIATION)
        columns = np.column_stack([terms, deviations / 2 - 0.5, others, np.ones(len(visits))])
        return terms.sum(axis=1), columns
