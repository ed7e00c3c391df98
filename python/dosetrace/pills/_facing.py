"""Which way the watches face, which tells a device with negated axes from the enrolled one."""

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace.pills._bins import QUANTUM_G, step_sizes

# A mean z under this has no clear sign. Those of nurses at work are 0.22-0.56 g.
MIN_MEAN_Z_G = 0.15
# Only movement counts, as a wrist lies in any way in sleep.
MIN_STEP_G = 0.05
MIN_MOVING_S = 30.0


class Facing:
    """Compares the sign of each wrist's mean z so far with the model's.

    An active wrist has the watch's face up more often than down, whatever the person does.
    """

    def __init__(self, resting_z: list[float], rate_hz: float) -> None:
        self._signs = np.where(np.abs(resting_z) > MIN_MEAN_Z_G, np.sign(resting_z), 0)
        # Watches that differ in sign may have changed wrists.
        self._signs *= self._signs.min() * self._signs.max() >= 0
        self._min_rows = MIN_MOVING_S * rate_hz
        self._last = np.full((1, 3 * len(resting_z)), np.nan)
        self._totals = np.zeros((2, len(resting_z)))
        self.negated = False

    def push(self, rows: Floats) -> Flags:
        """Say whether z seems negated after each of one or more rows."""
        moving = step_sizes(np.concatenate([self._last, rows]))[1:] > MIN_STEP_G
        quanta = np.where(moving, np.rint(rows[:, 2::3] / QUANTUM_G), 0)
        totals = np.cumsum([moving, quanta], axis=1) + self._totals[:, None]
        self._last, self._totals = rows[-1:].copy(), totals[:, -1].copy()
        counts, sums = totals
        opposed = sums * self._signs * QUANTUM_G < -MIN_MEAN_Z_G * counts
        negated: Flags = np.any(opposed & (counts >= self._min_rows), axis=1)
        self.negated = bool(negated[-1])
        return negated
