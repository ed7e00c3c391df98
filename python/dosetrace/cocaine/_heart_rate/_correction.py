"""What the expected heart rate misses of a person's habits.

That rate is a sum of terms that each grow with movement. But the same steps cost more in the
middle of a workout than on a stroll, and a rest after it is no ordinary rest. So its error is
learned as well, in tables over the movement of the last minutes and hours. The tables are bounded,
and stay near zero where the person was seldom seen.
"""

from collections.abc import Sequence

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.kernels import EmaStream

SPANS_EPOCHS = (3, 12, 60, 180)
# Each table is over two of those averages, and is read by bilinear interpolation.
TABLES = ((0, 1), (0, 2), (1, 2), (2, 3))
KNOTS = np.array([0, 0.2, 0.5, 1, 2])  # in units of the activity threshold
VALUE_COUNT = len(TABLES) * len(KNOTS) ** 2

# A table's value is shrunk by half if it rests on this many epochs.
PRIOR_EPOCHS = 100
BLOCK_EPOCHS = 4096


class CellStream:
    """Turns the movement of each epoch into places in the tables and their weights, as rows."""

    def __init__(self) -> None:
        self._averages = [EmaStream(span) for span in SPANS_EPOCHS]

    def push(self, level: Floats) -> tuple[Indices, Floats]:
        size = len(KNOTS)
        averages = np.nan_to_num([each.push(level) for each in self._averages])
        positions = np.interp(averages, KNOTS, np.arange(size))
        below = np.minimum(positions.astype(np.int64), size - 2)
        shares = (below + 1 - positions, positions - below)
        corners = [(t, a, b, i, j) for t, (a, b) in enumerate(TABLES) for i, j in np.ndindex(2, 2)]
        places = [(t * size + below[a] + i) * size + below[b] + j for t, a, b, i, j in corners]
        weights = [shares[i][a] * shares[j][b] for _, a, b, i, j in corners]
        return np.array(places), np.array(weights)

    def correction_bpm(self, level: Floats, values_bpm: Floats) -> Floats:
        correction = np.zeros(len(level))
        for places, weights in zip(*self.push(level), strict=True):
            correction += weights * values_bpm[places]
        return correction


def fit_correction(errors_bpm: Sequence[Floats], levels: Sequence[Floats]) -> tuple[float, ...]:
    """Fit the tables' values to the errors of several recordings, by ridge regression."""
    normal, moments = PRIOR_EPOCHS * np.eye(VALUE_COUNT), np.zeros(VALUE_COUNT)
    for error_bpm, level in zip(errors_bpm, levels, strict=True):
        places, weights = CellStream().push(level)
        known = np.flatnonzero(np.isfinite(error_bpm))
        for block in np.split(known, range(BLOCK_EPOCHS, len(known), BLOCK_EPOCHS)):
            design = np.zeros((len(block), VALUE_COUNT))
            design[np.arange(len(block)), places[:, block]] = weights[:, block]
            normal += design.T @ design
            moments += error_bpm[block] @ design
    return tuple(np.linalg.solve(normal, moments).round(2).tolist())
