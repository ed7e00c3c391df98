"""Small operations on regularly sampled series in which NaN marks what is missing.

Each output is computed from its own inputs alone, so it is the same however a stream is cut.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dosetrace._base.checks import Flags, Floats, Indices, Span


def row_means(rows: Floats, min_share: float = 0.0) -> Floats:
    """Average each row's finite values; NaN if there are none, or under `min_share`."""
    present = np.isfinite(rows)
    count = present.sum(axis=1)
    means = np.where(present, rows, 0).sum(axis=1) / np.maximum(count, 1)
    return np.where(count >= max(1, min_share * rows.shape[1]), means, np.nan)


def rows_at(rows: Floats, positions: Floats) -> Floats:
    """Interpolate each row at its own positions, which are clamped to its ends."""
    inside = positions.clip(0, rows.shape[1] - 1)
    index = np.minimum(inside.astype(np.int64), rows.shape[1] - 2)
    before, after = (np.take_along_axis(rows, index + by, axis=1) for by in (0, 1))
    return np.asarray(before + (inside - index) * (after - before))


def section(values: Floats, start: int, stop: int) -> Floats:
    """Copy ``values[start:stop]``, with NaN for the indices that lie outside it."""
    out = np.full((stop - start, *values.shape[1:]), np.nan)
    first, last = max(start, 0), min(stop, len(values))
    if first < last:
        out[first - start : last - start] = values[first:last]
    return out


def neighbourhoods(values: Floats, start: int, stop: int) -> Floats:
    """View, for each index i, the values from ``i + start`` up to ``i + stop``, as a row."""
    return sliding_window_view(section(values, start, len(values) + stop), stop - start)[:-1]


def runs(flags: Flags) -> Indices:
    """List each run of True as a row of its start and its stop."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sort the spans, and join those that touch or overlap."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


class Recent:
    """The end of a growing series, addressed by index from the series' start."""

    def __init__(self) -> None:
        self._values = np.empty(0)
        self._first = 0

    @property
    def end(self) -> int:
        return self._first + len(self._values)

    def append(self, values: Floats) -> None:
        self._values = np.concatenate([self._values, values])

    def section(self, start: int, stop: int) -> Floats:
        return section(self._values, start - self._first, stop - self._first)

    def forget_before(self, index: int) -> None:
        dropped = min(max(index - self._first, 0), len(self._values))
        self._values = self._values[dropped:].copy()
        self._first += dropped
