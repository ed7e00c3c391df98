"""Which way the watches face, which tells a device with negated axes from the enrolled one."""

from collections import deque

import numpy as np

from dosetrace._base.checks import Flags, Floats, Span
from dosetrace._base.series import merged
from dosetrace.pills._bins import QUANTUM_G, step_sizes

# A mean z under this has no clear sign. Those of nurses at work are 0.22-0.56 g.
MIN_MEAN_Z_G = 0.15
# Only movement counts, as a wrist lies in any way in sleep.
MIN_STEP_G = 0.05
MIN_MOVING_S = 30.0
# A part of a recording is judged in windows of this many blocks. It needs more movement than the
# whole does, as there are many windows in which one task may turn the watch over.
BLOCK_S, WINDOW_BLOCKS = 300.0, 12
MIN_WINDOW_MOVING_S = 180.0


class Facing:
    """Compares the sign of each wrist's mean z so far with the model's.

    An active wrist has the watch's face up more often than down, whatever the person does.

    Attributes
    ----------
    negated : bool
        Whether z seems negated in the whole of the stream so far.
    negated_s : list of (start_s, end_s)
        The parts in which it does. They are kept only while `keeps_spans` is set.
    """

    def __init__(self, resting_z: list[float], rate_hz: float) -> None:
        self._signs = np.where(np.abs(resting_z) > MIN_MEAN_Z_G, np.sign(resting_z), 0)
        # Watches that differ in sign may have changed wrists.
        self._signs *= self._signs.min() * self._signs.max() >= 0
        self._min_rows = MIN_MOVING_S * rate_hz
        self._last = np.full((1, 3 * len(resting_z)), np.nan)
        self._totals = np.zeros((2, len(resting_z)))
        self._rate_hz, self._block_rows, self._rows = rate_hz, round(BLOCK_S * rate_hz), 0
        self._block_totals = deque([self._totals], maxlen=WINDOW_BLOCKS)
        self.negated = self.keeps_spans = False
        self.negated_s: list[Span] = []

    def push(self, rows: Floats) -> Flags:
        """Say whether z seems negated after each of one or more rows."""
        moving = step_sizes(np.concatenate([self._last, rows]))[1:] > MIN_STEP_G
        quanta = np.where(moving, np.rint(rows[:, 2::3] / QUANTUM_G), 0)
        totals = np.cumsum([moving, quanta], axis=1) + self._totals[:, None]
        self._last, self._totals = rows[-1:].copy(), totals[:, -1].copy()
        if self.keeps_spans:
            for last in range((-self._rows - 1) % self._block_rows, len(rows), self._block_rows):
                self._end_block(totals[:, last].copy(), self._rows + last + 1)
        self._rows += len(rows)
        negated = self._are_opposed(totals, self._min_rows)
        self.negated = bool(negated[-1])
        return negated

    def _end_block(self, totals: Floats, end_row: int) -> None:
        """Judge the window that ends with this block."""
        window = totals - self._block_totals[0]
        if self._are_opposed(window, MIN_WINDOW_MOVING_S * self._rate_hz):
            start_row = end_row - len(self._block_totals) * self._block_rows
            span = (start_row / self._rate_hz, end_row / self._rate_hz)
            self.negated_s[-1:] = merged([*self.negated_s[-1:], span])
        self._block_totals.append(totals)

    def _are_opposed(self, totals: Floats, min_rows: float) -> Flags:
        counts, sums = totals
        opposed = sums * self._signs * QUANTUM_G < -MIN_MEAN_Z_G * counts
        return np.asarray(np.any(opposed & (counts >= min_rows), axis=-1))
