"""A time column as it is read, block by block."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.io._spool import Spool, SpooledColumn
from dosetrace.io._table import Block, RowError
from dosetrace.io._time import _grid as grid
from dosetrace.io._time._dates import DAY_S
from dosetrace.io._time._runs import Runs

MAX_BACKWARD_S = 60.0
MAX_JITTER_S = 2.0
MAX_DURATION_S = 366 * DAY_S
HOUR_S = 3600.0
# If timestamps deviate from a line by under this share of a step, no sample was lost.
MAX_DEVIATION = 0.45
MIN_LINE_ROWS = 1000


@dataclass(frozen=True, eq=False)
class Clock:
    seconds: Callable[[Block], Floats]  # from the first timestamp; NaN for a row that has none
    start: datetime | None  # the first timestamp on the wall clock
    elapsed_s: float = 0.0  # the first timestamp on the device's own clock, without `start`
    period_s: float = 0.0  # after which the timestamps wrap around, as a time of day does


class Timestamps:
    """A column's timestamps. A block on a line keeps only its ends, so clean files are fast."""

    def __init__(self, clock: Clock, spool: Spool) -> None:
        self._clock, self._spool = clock, spool
        self._last_s = self._added_s = self._deviation_s = 0.0
        self._last_day = np.nan
        self._ends: list[tuple[int, float]] | None = []  # of each block, while all are straight
        self._ramp = np.arange(0.0)
        self.times_s = SpooledColumn()
        self.notes: list[str] = []

    def add(self, times_s: Floats, days: Floats | None = None) -> None:
        """Append finite timestamps. `days` is a column that counts the days, for times of day."""
        times_s = times_s + self._added_s if self._added_s else times_s
        deviation_s = self._deviation_from_line(times_s)
        if deviation_s is None or times_s[0] < self._last_s or days is not None:
            times_s = self._unwrapped(times_s, days)
            deviation_s = self._deviation_from_line(times_s)
        if times_s[-1] > MAX_DURATION_S or deviation_s is None:
            _reject_step(np.diff(times_s, prepend=self._last_s), times_s > MAX_DURATION_S)
        first, count = len(self.times_s), len(times_s)
        first_s, last_s = float(times_s[0]), float(times_s[-1])
        if deviation_s is None or self._ends is None:
            self._ends = None
        else:
            self._ends += [(first, first_s), (first + count - 1, last_s)]
            self._deviation_s = max(self._deviation_s, deviation_s)
        if deviation_s is None or count < MIN_LINE_ROWS:
            self.times_s.append(self._spool.keep(times_s), count)
        else:
            self.times_s.append(lambda: np.linspace(first_s, last_s, count), count)
        self._last_s = last_s

    def unbroken_rate(self) -> float | None:
        """Give the rate if all the timestamps lie on one line."""
        if self._ends is None or len(self.times_s) < 100:
            return None
        rows, times_s = np.transpose(self._ends)
        step_s = (times_s[-1] - times_s[0]) / rows[-1]
        deviation_s = max(self._deviation_s, np.ptp(times_s - step_s * rows))
        if step_s < grid.MIN_STEP_S or not deviation_s < MAX_DEVIATION * step_s:
            return None
        return grid.roundest(1 / step_s, max(deviation_s / rows[-1] / step_s, 1e-9) / step_s)

    def rate(self) -> float | None:
        """Estimate the sampling rate; None if time does not advance."""
        if fs := self.unbroken_rate():
            return fs
        times_s = self.times_s.read(0, min(len(self.times_s), grid.WINDOW_ROWS))
        times_s = grid.in_order(times_s)[1]
        steps_s = np.diff(times_s)
        advances = (steps_s > 0).any() and np.median(steps_s[steps_s > 0]) >= grid.MIN_STEP_S
        return grid.estimate_rate(times_s) if advances else None

    def runs(self, fs: float) -> Runs:
        count = len(self.times_s)
        if (own := self.unbroken_rate()) and abs(fs / own - 1) * count < 1:
            return Runs.unbroken(count)
        return Runs.joined(self._placed(fs))

    def _placed(self, fs: float) -> Iterator[tuple[Indices, Indices]]:
        placer, count = grid.Placer(fs), len(self.times_s)
        for first in range(0, count, grid.WINDOW_ROWS):
            stop = min(first + grid.WINDOW_ROWS, count)
            rows, times_s = grid.in_order(self.times_s.read(first, stop))
            ahead_s = self.times_s.read(stop, min(stop + placer.horizon, count))
            yield first + rows, placer.place(times_s, ahead_s)

    def _deviation_from_line(self, times_s: Floats) -> float | None:
        if (count := len(times_s)) < 2:
            return 0.0
        if len(self._ramp) < count:
            self._ramp = np.arange(2.0 * count)
        step_s = (times_s[-1] - times_s[0]) / (count - 1)
        line = self._ramp[:count] * step_s
        deviation_s = float(np.ptp(np.subtract(times_s, line, out=line)))
        return deviation_s if deviation_s < MAX_DEVIATION * step_s else None

    def _unwrapped(self, times_s: Floats, days: Floats | None) -> Floats:
        """Count on past midnight, and past the hour that repeats when summer time ends."""
        steps_s = np.diff(times_s, prepend=self._last_s)
        added_s = np.zeros(len(times_s))
        if period_s := self._clock.period_s:
            added_s[steps_s < -min(period_s / 2, 2 * HOUR_S)] = period_s
        if days is not None:
            passed = np.diff(days, prepend=self._last_day)
            added_s = np.where((passed > 0) & (passed < 28), passed * DAY_S, added_s)
            self._last_day = days[-1]
        start = self._clock.start
        if period_s == DAY_S or (start and not start.tzinfo):
            slack_s = MAX_JITTER_S + max(np.median(steps_s), 1)
            added_s[np.abs(steps_s + DAY_S / 2) < slack_s] = DAY_S / 2  # no AM and PM
            repeats = (np.abs(steps_s + HOUR_S) < slack_s) & (added_s == 0)
            if repeats.any():
                added_s[repeats] = HOUR_S
                self.notes.append("its clock goes back an hour; later times count on as before")
        times_s = times_s + np.cumsum(added_s)
        self._added_s += float(added_s.sum())
        steps_s += added_s
        begins_again = ((steps_s < -MAX_JITTER_S) & (times_s <= 0)) | (times_s < -MAX_JITTER_S)
        _reject_step(steps_s, (steps_s < -MAX_BACKWARD_S) | begins_again)
        return times_s


def _reject_step(steps_s: Floats, wrong: Flags) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        problem = f"time steps by {steps_s[row]:g} s; sort the rows, or split the file there"
        raise RowError(row, problem)
