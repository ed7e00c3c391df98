"""Sliding windows over a stream, the same however it is cut."""

from collections.abc import Iterator

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.pills._bins import RunningSums
from dosetrace.pills._facing import Facing
from dosetrace.pills._shapes import shapes_of

BATCH_SAMPLES = 1 << 13


class Stretch:
    """New rows behind enough earlier ones for every window that ends in them.

    Attributes
    ----------
    origin, end : int
        The stream's indices of the first row, and after the last.
    negated : ndarray
        For each new row, whether z seems by then to have the opposite sign to the model's.
    """

    def __init__(self, rows: Floats, negated: Flags, end: int, rate_hz: float) -> None:
        self._rows, self._new, self.negated = rows, len(negated), negated
        self.origin, self.end = end - len(rows), end
        self.sums = RunningSums(rows, rate_hz)

    def starts(self, length: int, step: int) -> Indices:
        """Give the first rows of the new windows that lack no sample, one every `step`."""
        stops = np.arange(((self.end - self._new) // step + 1) * step, self.end + 1, step)
        return self.sums.whole(stops - self.origin - length, length)

    def shapes(self, starts: Indices, length: int) -> Floats:
        return shapes_of(self._rows[starts[:, None] + np.arange(length)])


class Stretches:
    """Cuts a stream into stretches for windows of up to `max_length` rows."""

    def __init__(self, max_length: int, resting_z: list[float], rate_hz: float) -> None:
        self._recent = np.full((max_length, 3 * len(resting_z)), np.nan)
        self.facing = Facing(resting_z, rate_hz)
        self._rate_hz, self._end = rate_hz, 0

    def reach_back(self, max_length: int) -> None:
        """Allow longer windows from now on. Every push then costs more."""
        lacking = max(max_length - len(self._recent), 0)
        self._recent = np.pad(self._recent, ((lacking, 0), (0, 0)), constant_values=np.nan)

    def push(self, rows: Floats) -> Iterator[Stretch]:
        for first in range(0, len(rows), BATCH_SAMPLES):
            new = rows[first : first + BATCH_SAMPLES]
            joined = np.concatenate([self._recent, new])
            self._recent, self._end = joined[len(new) :].copy(), self._end + len(new)
            yield Stretch(joined, self.facing.push(new), self._end, self._rate_hz)
