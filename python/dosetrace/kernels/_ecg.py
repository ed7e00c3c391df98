"""The per-beat steps on an ECG: RR intervals, artefacts, matched filters and beat averaging."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosetrace import _core
from dosetrace._base.checks import (
    SAMPLE_TYPES,
    Flags,
    Floats,
    Indices,
    Reals,
    Records,
    blocks,
    packed,
)
from dosetrace._base.streams import StreamLock
from dosetrace.kernels._qrs import ecg_rate
from dosetrace.kernels._stats import Coded

Statuses = NDArray[np.uint8]
IntervalColumns = tuple[Floats, Floats, NDArray[np.uint8], Statuses]


class IntervalFinder:
    """Gives each RR interval's end, length and whether it is kept, and each window's `Status`."""

    def __init__(self, fs: float, window_s: float) -> None:
        self.fs = ecg_rate(fs)
        self.width = round(window_s * self.fs)
        self._finder = _core.IntervalFinder(self.fs, self.width)
        self._lock = StreamLock()

    def push(self, ecg: Reals | Coded) -> IntervalColumns:
        with self._lock:
            if isinstance(ecg, Coded):
                return self._finder.push_codes(ecg.codes, ecg.table)
            return _joined([self._finder.push(block) for block in blocks(ecg, SAMPLE_TYPES)])

    def flush(self) -> IntervalColumns:
        return self._finder.flush() if self._lock.end() else _joined([])


class RRCleaner:
    """Says which intervals pass the criterion of Berntson et al. (1990), chunk by chunk."""

    def __init__(self) -> None:
        self._cleaner = _core.RRCleaner()

    def push(self, times_s: Floats, rr_s: Floats) -> Flags:
        pairs = zip(blocks(times_s), blocks(rr_s), strict=True)
        return np.concatenate([np.empty(0, bool), *(self._cleaner.push(*pair) for pair in pairs)])


def fit_courses(excess_bpm: Floats, activity: Floats, courses: Floats, starts: Indices) -> Records:
    """Fit each column of `courses` to the data from each start (cpp/ecg/matched_filter.hpp)."""
    excess, active, curves = (packed(x, np.dtype(float)) for x in (excess_bpm, activity, courses))
    return _core.fit_courses(excess, active, curves, packed(starts, np.dtype(np.int64)))


class Averages(NamedTuple):
    """The averaged beats, with a row for each window."""

    windows: Records  # the fields of `Window` in cpp/ecg/beat_averager.hpp
    means: Floats
    noise: Floats  # the plus-minus average, which estimates the noise in the mean


class BeatAverager:
    """Averages the beats of a sliding window, chunk by chunk."""

    def __init__(self, fs: float, window_s: float, paper: bool) -> None:
        self._averager = _core.BeatAverager(ecg_rate(fs), window_s, paper)
        self._points = _core.PHASE_POINTS if paper else _core.TIME_POINTS

    def push(self, block: Floats) -> Averages:
        return self._as_rows(*self._averager.push(block))

    def flush(self) -> Averages:
        return self._as_rows(*self._averager.flush())

    def _as_rows(self, windows: Records, means: Floats, noise: Floats) -> Averages:
        return Averages(windows, means.reshape(-1, self._points), noise.reshape(-1, self._points))


def _joined(parts: Sequence[IntervalColumns]) -> IntervalColumns:
    empty = (np.empty(0), np.empty(0), np.empty(0, np.uint8), np.empty(0, np.uint8))
    times_s, rr_s, kept, statuses = map(np.concatenate, zip(empty, *parts, strict=True))
    return times_s, rr_s, kept, statuses
