"""The mean heartbeat of a sliding window. The constants are those of cpp/periods."""

from typing import NamedTuple

from dosetrace import _core
from dosetrace._base.checks import Floats, Records

PHASE_POINTS, PHASE_R = 100, 40
TIME_POINTS, TIME_R, TIME_HZ = 312, 125, 250.0
STEPS_PER_WINDOW = 6
FAULTS = ("rate", "gap", "noise", "outlier")


class Averages(NamedTuple):
    """A row for each window."""

    windows: Records  # start_s, end_s, rr_s, periods, and a count for each of FAULTS
    means: Floats
    residues: Floats  # noise as large as that of the mean


class PeriodAverager:
    def __init__(self, fs: float, window_s: float, paper: bool) -> None:
        self._averager = _core.PeriodAverager(fs, window_s, paper)
        self._points = PHASE_POINTS if paper else TIME_POINTS

    def push(self, block: Floats) -> Averages:
        return self._shaped(*self._averager.push(block))

    def flush(self) -> Averages:
        return self._shaped(*self._averager.flush())

    def _shaped(self, windows: Records, means: Floats, residues: Floats) -> Averages:
        return Averages(windows, *(each.reshape(-1, self._points) for each in (means, residues)))
