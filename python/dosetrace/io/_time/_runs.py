"""Where a file's rows lie on a regular grid, as runs in which none is missing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.errors import InputError
from dosetrace.io._signal import CHUNK_SAMPLES, Signal, Span, max_filled

LONG_GAP_S = 60

Reader = Callable[[int, int], Floats]


@dataclass(frozen=True, eq=False)
class Runs:
    """Each run's first grid index (its place), first row and length; sorted, without overlap."""

    places: Indices
    rows: Indices
    lengths: Indices

    @classmethod
    def unbroken(cls, count: int) -> "Runs":
        return cls(*np.array([[0], [0], [count]], np.int64))

    @classmethod
    def joined(cls, parts: Iterable[tuple[Indices, Indices]]) -> "Runs":
        """Make runs from batches of row numbers with their grid indices."""
        found = []
        for rows, places in parts:
            starts = np.flatnonzero(np.r_[True, (np.diff(rows) != 1) | (np.diff(places) != 1)])
            found.append([places[starts], rows[starts], np.diff(starts, append=len(rows))])
        return cls.without_overlap(*np.concatenate(found, axis=1))

    @classmethod
    def without_overlap(cls, places: Indices, rows: Indices, lengths: Indices) -> "Runs":
        """Make runs that do not overlap: where two do, the later one is kept."""
        limits = np.minimum.accumulate(places[::-1])[::-1]
        lengths = np.minimum(lengths, np.append(limits[1:], places[-1] + lengths[-1]) - places)
        kept = lengths > 0
        return cls(places[kept] - limits[0], rows[kept], lengths[kept])

    def signal(
        self, name: str, fs: float, unit: str | None, start_s: float, reader: Reader
    ) -> Signal:
        ends = self.places + self.lengths
        breaks = np.flatnonzero(self.places[1:] - ends[:-1] >= LONG_GAP_S * max(fs, 1))
        firsts, lasts = self.places[np.r_[0, breaks + 1]], ends[np.r_[breaks, -1]]
        spans: list[Span] = list(zip(firsts.tolist(), lasts.tolist(), strict=True))
        present = int(self.lengths.sum())
        if (places := int((lasts - firsts).sum())) > max_filled(present):
            raise InputError(
                f"{name} has only {present:,} samples where {fs:g} Hz would give {places:,}; check "
                "its times and its rate"
            )

        def read(start: int, stop: int) -> Floats:
            at = int(np.searchsorted(ends, start, "right"))
            if at < len(ends) and self.places[at] <= start and stop <= ends[at]:
                row = int(self.rows[at] + start - self.places[at])
                return reader(row, row + stop - start)
            out = np.full(stop - start, np.nan)
            for first in range(start, stop, CHUNK_SAMPLES):
                self._fill(out[first - start :][:CHUNK_SAMPLES], first, ends, reader)
            return out

        return Signal(name, fs, unit, start_s, spans[-1][1], read, spans, _present=present)

    def _fill(self, out: Floats, start: int, ends: Indices, reader: Reader) -> None:
        stop = start + len(out)
        touched = slice(np.searchsorted(ends, start, "right"), np.searchsorted(self.places, stop))
        firsts = np.maximum(self.places[touched], start)
        lengths = np.minimum(ends[touched], stop) - firsts
        if not len(lengths):
            return
        rows = self.rows[touched] + firsts - self.places[touched]
        min_row = int(rows.min())
        values = reader(min_row, int((rows + lengths).max()))
        if len(lengths) < 1000:
            for place, row, length in zip(firsts - start, rows - min_row, lengths, strict=True):
                out[place : place + length] = values[row : row + length]
            return
        within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        taken = values[np.repeat(rows - min_row, lengths) + within]
        out[np.repeat(firsts - start, lengths) + within] = taken
