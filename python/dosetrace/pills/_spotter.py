"""Sliding a gesture's templates along a stream."""

import math
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.events import Event
from dosetrace.pills._shapes import POINTS, moving_part, shapes_of
from dosetrace.pills._templates import Templates
from dosetrace.pills._warping import Matches

# The DTW band absorbs the mismatch between neighbouring lengths and positions of the window.
LENGTH_RATIO = 1.35
STEPS_PER_WINDOW = POINTS // 2
# Non-maximum suppression: windows that overlap by over this share of the shorter are one gesture.
MAX_OVERLAP = 0.3
BATCH_SAMPLES = 1 << 17


class Candidate(NamedTuple):
    misfit: float
    stop: int
    start: int
    shape: Floats


class Spotter:
    """Finds the windows that fit well enough, and better than all that overlap them."""

    def __init__(self, templates: Templates, rate_hz: float, stretch: float, method: str) -> None:
        self._templates, self._rate_hz, self._method = templates, rate_hz, method
        usual = templates.duration_s * rate_hz
        each_way = math.ceil(math.log(stretch, LENGTH_RATIO) - 1e-9)
        shares = np.geomspace(1 / stretch, stretch, 2 * each_way + 1)
        self._lengths = sorted({max(2, round(usual * share)) for share in shares})
        self._step = max(1, round(usual / STEPS_PER_WINDOW))
        self._recent = np.full((self._lengths[-1], templates.channels), np.nan)
        self._end = 0
        self._decided = 0  # every candidate that stops by this sample has been decided
        self._candidates: list[Candidate] = []
        self.kept: Matches | None = None  # for plots; a live monitor keeps nothing

    def push(self, rows: Floats) -> list[Event]:
        events = []
        size = self._step * max(1, BATCH_SAMPLES // self._lengths[-1])
        for first in range(0, len(rows), size):
            self._search(rows[first : first + size])
            events += self._decide(self._end - self._lengths[-1])
        return events

    def flush(self) -> list[Event]:
        return self._decide(self._end)

    def _search(self, rows: Floats) -> None:
        origin = self._end - len(self._recent)
        first_stop = (self._end // self._step + 1) * self._step
        stops = np.arange(first_stop, self._end + len(rows) + 1, self._step)
        self._end += len(rows)
        rows = np.concatenate([self._recent, rows])
        self._recent = rows[-self._lengths[-1] :].copy()
        for length in self._lengths if len(stops) else ():
            shapes = shapes_of(rows[stops[:, None] - origin + np.arange(-length, 0)])
            misfits = self._templates.misfits(shapes)
            for i in np.flatnonzero(misfits <= self._templates.max_misfit):
                stop, shape = int(stops[i]), shapes[i].copy()
                self._candidates.append(Candidate(float(misfits[i]), stop, stop - length, shape))

    def _decide(self, until: int) -> list[Event]:
        candidates = sorted(self._candidates, key=lambda each: each[:3])
        starts, stops = (np.array([each[field] for each in candidates]) for field in (2, 1))
        best = []
        for rank, each in enumerate(candidates):
            if self._decided < each.stop <= until:
                overlap = np.minimum(stops[:rank], each.stop) - np.maximum(
                    starts[:rank], each.start
                )
                shorter = np.minimum(stops[:rank] - starts[:rank], each.stop - each.start)
                if not np.any(overlap > MAX_OVERLAP * shorter):
                    best.append(each)
        self._decided = max(until, self._decided)
        self._candidates = [c for c in candidates if c.stop > self._decided - self._lengths[-1]]
        return [
            self._event(each)
            for each in sorted(best, key=lambda each: each.stop)
            if self._templates.are_pills(each.shape[None], self._method)[0]
        ]

    def _event(self, found: Candidate) -> Event:
        if self.kept:
            self.kept.shapes.append(found.shape)
        places = found.start + moving_part(found.shape) * (found.stop - found.start)
        start_s, end_s = (places.round() / self._rate_hz).tolist()
        return Event("pill", start_s, end_s, 1 - found.misfit, {"misfit": found.misfit})
