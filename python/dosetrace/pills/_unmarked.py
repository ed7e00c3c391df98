"""The person's own time between the marks, which shows daily life but may hold further pills."""

import math
from collections.abc import Sequence

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._bins import WORKING_HZ, Binned, RunningSums, variance
from dosetrace.pills._params import METHODS, Params
from dosetrace.pills._score import Score
from dosetrace.pills._series import SERIES_S
from dosetrace.pills._spotter import Spotter
from dosetrace.pills._templates import Templates
from dosetrace.pills._windows import Stretches

DAY_S = 16 * 3600
MAX_WINDOWS = 20_000
# Unmarked time that is this long sets the threshold, if it has more doses than a person takes and
# than may be false.
MIN_CALIBRATION_S = 4 * 3600.0
TRUE_DOSES_A_DAY, FALSE_DOSES_A_DAY = 4, 3
MIN_FACING_S = 120.0


class Unmarked:
    """Stretches of a recording, in g at `WORKING_HZ`, with NaN for the marked pills."""

    def __init__(self, pieces: Sequence[Floats], templates: Templates) -> None:
        gap = np.full((1, templates.channels), np.nan)
        self._rows = np.concatenate([part for each in pieces for part in (each, gap)])
        self._templates = templates
        self._duration_s = np.isfinite(self._rows).all(axis=1).sum() / WORKING_HZ

    def resting_z(self) -> list[float] | None:
        if self._duration_s < MIN_FACING_S:
            return None
        return list(np.nanmean(self._rows[:, 2::3], axis=0).tolist())

    def without_pills(self, score: Score) -> Binned:
        """Give aligned windows with movement that overlap no match, however weak."""
        templates, sums = self._templates, RunningSums(self._rows, WORKING_HZ)
        length = max(2, round(templates.duration_s * WORKING_HZ))
        step = max(1, length // 12, len(self._rows) // MAX_WINDOWS)
        starts = sums.whole(np.arange(0, len(self._rows) - length, step), length)
        starts = starts[variance(sums.postures(starts, length)) > templates.min_variance]
        middles = self._matches(score)[0] * WORKING_HZ
        before, after = (np.searchsorted(middles, starts + by * length) for by in (-0.5, 1.5))
        return templates.gesture.aligned(sums.binned(starts[before == after], length))

    def excess(self, score: Score) -> float:
        """Say how far the threshold must rise for this time to hold a plausible number of doses."""
        if self._duration_s < MIN_CALIBRATION_S:
            return 0.0
        times_s, margins = self._matches(score)
        times_s, margins = times_s[margins >= 0], margins[margins >= 0]
        firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf) > SERIES_S)
        days = self._duration_s / DAY_S
        allowed = TRUE_DOSES_A_DAY * math.ceil(days) + math.ceil(FALSE_DOSES_A_DAY * days)
        if len(firsts) <= allowed:
            return 0.0
        return float(np.sort(np.maximum.reduceat(margins, firsts))[-allowed])

    def _matches(self, score: Score) -> Floats:
        """Give the middle of every match in seconds, and its margin over the threshold."""
        spotter = Spotter(self._templates, score, WORKING_HZ, Params().max_stretch, METHODS[0])
        stretches = Stretches(spotter.lengths[-1], [0.0] * (self._rows.shape[1] // 3), WORKING_HZ)
        found = [match for each in stretches.push(self._rows) for match in spotter.push(each)]
        pairs = [((x.event.start_s + x.event.end_s) / 2, x.margin) for x in found + spotter.flush()]
        return np.reshape(sorted(pairs), (-1, 2)).T
