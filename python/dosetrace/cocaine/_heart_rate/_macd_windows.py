"""Candidate windows from the MACD of smoothed RR intervals (Hossain et al. 2014, IV-C1).

With the line as fast minus slow, a faster heart takes it below zero and the recovery brings it back
above. A window runs from the last crossover above zero, through those below, to the next above.
"""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.cocaine._params import Params
from dosetrace.kernels import CrossingStream

MIN_PRESENT = 0.15  # of the seconds that the mean covers
MAX_DURATION_S = 3 * 3600  # which bounds the memory, and the wait for a verdict


@dataclass(frozen=True)
class Bounds:
    """A window's limits in seconds from the stream's start, less the smoothing's delay."""

    start_s: int
    end_s: int
    cut_short: bool  # by the stream's end


class TrailingMean:
    """A moving average. It sums whole microseconds, so that chunking cannot change it."""

    def __init__(self, length: int) -> None:
        self._past = np.full(length, np.nan)

    def push(self, rr_s: Floats) -> Floats:
        length = len(self._past)
        values = np.concatenate([self._past, rr_s])
        self._past = values[-length:].copy()
        present = np.isfinite(values)
        total = np.cumsum(np.rint(np.where(present, values, 0) * 1e6).astype(np.int64))
        count = np.cumsum(present)
        averaged = count[length:] - count[:-length]
        enough = averaged >= max(MIN_PRESENT * length, 1)
        sums_s: Floats = (total[length:] - total[:-length]) / 1e6
        return sums_s / np.where(enough, averaged, np.nan)


class WindowFinder:
    def __init__(self, params: Params) -> None:
        self.delay_s = round(params.smoothing_s) // 2
        self._mean = TrailingMean(round(params.smoothing_s))
        self._crossings = CrossingStream(params.fast_s, params.slow_s, params.signal_s)
        self._now = 0
        self._last_above = 0
        self._first_below: int | None = None

    def push(self, rr_s: Floats) -> tuple[Floats, list[Bounds]]:
        """Return the trailing mean, and the windows that have ended."""
        mean_s = self._mean.push(rr_s)
        found = self._crossings.push(mean_s)
        windows = []
        for at, level in zip(found.index.tolist(), found.level.tolist(), strict=True):
            windows += self._close_if_overdue(at)
            if level >= 0:
                windows += self._close(at)
            else:
                self._open(at)
        self._now += len(rr_s)
        return mean_s, windows + self._close_if_overdue(self._now)

    def flush(self) -> list[Bounds]:
        """Close the last window, even if the heart rate is still rising."""
        if self._now > self.delay_s:
            self._open(self._now)
        return self._close(self._now, cut_short=True)

    def _open(self, at: int) -> None:
        if self._first_below is None:
            self._first_below = at
            self._last_above = max(self._last_above, at - MAX_DURATION_S // 3)

    def _close_if_overdue(self, now: int) -> list[Bounds]:
        deadline = self._last_above + MAX_DURATION_S
        return self._close(deadline) if self._first_below is not None and now > deadline else []

    def _close(self, at: int, cut_short: bool = False) -> list[Bounds]:
        start, below = self._last_above, self._first_below
        self._last_above, self._first_below = at, None
        if below is None:
            return []
        return [Bounds(max(start - self.delay_s, 0), max(at - self.delay_s, 0), cut_short)]
