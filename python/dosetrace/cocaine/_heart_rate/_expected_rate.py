"""The expected heart rate: the one that a person's movement accounts for.

It is a resting rate plus a non-negative mix of powers of the movement, each averaged over several
spans. The short spans follow a step or a change of posture; the long ones, the slow recovery after
exercise. The weights are fitted to each person.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.series import row_means
from dosetrace.cocaine._heart_rate._epochs import WINDOWS_PER_EPOCH
from dosetrace.kernels import EmaStream, huber_fit

POWERS = (0.5, 1.0, 2.0)
SPANS_EPOCHS = (1, 3, 12, 60)
TERM_COUNT = len(POWERS) * len(SPANS_EPOCHS)
MIN_EPOCHS = 40

# Where a person hardly moves, a slow term can follow a dose by chance. Extra rows in the fit
# shrink its weight towards zero to prevent that, and real activity outweighs them.
SLOW_SPAN_EPOCHS = 12
PRIOR_ROWS = 10


@dataclass(frozen=True)
class ExpectedRate:
    """A person's heart rate as a function of their movement."""

    active_above: float  # the activity threshold, which is also the terms' unit of movement
    max_movement: float  # the 99.8th percentile of the movement that was fitted
    rest_bpm: float
    weights_bpm: tuple[float, ...]

    def expected_bpm(self, terms: Floats) -> Floats:
        expected = np.full(terms.shape[1], self.rest_bpm)
        for weight, term in zip(self.weights_bpm, terms, strict=True):
            expected += weight * term
        return expected


def level_of(movement: Floats, active_above: float) -> Floats:
    """Give the mean movement of each epoch, in units of the activity threshold."""
    return row_means(movement.reshape(-1, WINDOWS_PER_EPOCH)) / active_above


class TermStream:
    """Turns the movement of each 10 s into the model's terms, as (terms, epochs)."""

    def __init__(self, active_above: float) -> None:
        self._unit = active_above
        self._averages = [[EmaStream(span) for span in SPANS_EPOCHS] for _ in POWERS]

    def push(self, movement: Floats) -> Floats:
        level = level_of(movement, self._unit)
        return np.array(
            [
                average.push(level**power)
                for power, averages in zip(POWERS, self._averages, strict=True)
                for average in averages
            ]
        )


def fit_expected_rate(
    heart_rates_bpm: Sequence[Floats], movements: Sequence[Floats], active_above: float
) -> ExpectedRate | None:
    """Fit the model to several recordings; None if they hold too little of both signals."""
    terms = np.hstack([TermStream(active_above).push(movement) for movement in movements])
    heart_rate = np.concatenate(heart_rates_bpm)
    both = np.isfinite(heart_rate) & np.isfinite(terms[0])
    if both.sum() < MIN_EPOCHS:
        return None
    slow = np.tile(SPANS_EPOCHS, len(POWERS)) >= SLOW_SPAN_EPOCHS
    prior = np.repeat(np.eye(1 + TERM_COUNT)[1:][slow], PRIOR_ROWS, axis=0)
    design = np.vstack([np.column_stack([np.ones(len(heart_rate)), terms.T]), prior])
    y = np.concatenate([heart_rate, np.zeros(len(prior))])
    rest_bpm, *weights_bpm = huber_fit(design, y, nonnegative=True).coef.tolist()
    movement = np.concatenate(movements)[np.repeat(both, WINDOWS_PER_EPOCH)]
    max_movement = float(np.nanpercentile(movement, 99.8))
    return ExpectedRate(active_above, max_movement, rest_bpm, tuple(weights_bpm))
