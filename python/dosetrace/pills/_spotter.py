"""Sliding a gesture's templates along a stream."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.events import Event
from dosetrace.pills._bins import variance
from dosetrace.pills._score import Score, evidence
from dosetrace.pills._series import WEAK_MARGIN, Match
from dosetrace.pills._shapes import POINTS, moving_part
from dosetrace.pills._templates import Templates
from dosetrace.pills._windows import Stretch

# The DTW band absorbs the mismatch between neighbouring lengths and positions of the window.
LENGTH_RATIO = 1.35
STEPS_PER_WINDOW = POINTS // 2
# Non-maximum suppression: windows that overlap by over this share of the shorter are one gesture.
MAX_OVERLAP = 0.3


class Candidate(NamedTuple):
    rank: float  # the lower the better
    stop: int
    start: int
    misfit: float
    margin: float
    shape: Floats


class Spotter:
    """Finds the windows that match well enough, and better than all that overlap them.

    Without a `score`, the misfit alone decides.
    """

    def __init__(
        self,
        templates: Templates,
        score: Score | None,
        rate_hz: float,
        stretch: float,
        method: str,
    ) -> None:
        self._templates, self._score = templates, score
        self._rate_hz, self._method = rate_hz, method
        self.max_misfit = templates.loose_misfit if score else templates.max_misfit
        usual = templates.duration_s * rate_hz
        each_way = math.ceil(math.log(stretch, LENGTH_RATIO) - 1e-9)
        shares = np.geomspace(1 / stretch, stretch, 2 * each_way + 1)
        self.lengths = sorted({max(2, round(usual * share)) for share in shares})
        self._step = max(1, round(usual / STEPS_PER_WINDOW))
        self._end = 0
        self._decided = 0  # every candidate that stops by this sample has been decided
        self._candidates: list[Candidate] = []

    @property
    def ranks_by_evidence(self) -> bool:
        """Whether the best of overlapping windows has the most evidence, or the least misfit."""
        return self.max_misfit > self._templates.max_misfit

    def push(self, stretch: Stretch) -> list[Match]:
        self._end = stretch.end
        for length in self.lengths:
            self._candidates += self._search(stretch, stretch.starts(length, self._step), length)
        return self._decide(self._end - self.lengths[-1])

    def flush(self) -> list[Match]:
        return self._decide(self._end)

    def _search(self, stretch: Stretch, starts: Indices, length: int) -> Iterator[Candidate]:
        if self._score and len(starts):
            postures = stretch.sums.postures(starts, length)
            starts = starts[variance(postures) > self._templates.min_variance]
        if self._score and len(starts):
            windows = stretch.sums.binned(starts, length)
            log_odds = self._score.log_odds(self._templates.gesture, windows)
            possible = evidence(log_odds, np.zeros(1)) >= self._score.threshold - WEAK_MARGIN
            starts, log_odds = starts[possible], log_odds[possible]
        if not len(starts):
            return
        shapes = stretch.shapes(starts, length)
        misfits = self._templates.misfits(shapes)
        margins, limits = np.zeros(len(starts)), np.full(len(starts), self.max_misfit)
        if self._score:
            margins = evidence(log_odds, misfits) - self._score.threshold
            margins -= self._score.loose_penalty * (misfits > self._templates.max_misfit)
            # What was learned does not hold for other axes, so there only a close fit counts.
            negated = stretch.negated[stretch.origin + starts + length - 1 - stretch.end]
            limits[negated] = self._templates.max_misfit
        for i in np.flatnonzero((misfits <= limits) & (margins >= -WEAK_MARGIN)):
            start, misfit, margin = stretch.origin + int(starts[i]), misfits[i], margins[i]
            rank = -margin if self.ranks_by_evidence else misfit
            yield Candidate(rank, start + length, start, misfit, margin, shapes[i].copy())

    def _decide(self, until: int) -> list[Match]:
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
        self._candidates = [c for c in candidates if c.stop > self._decided - self.lengths[-1]]
        return [
            self._match(each)
            for each in sorted(best, key=lambda each: each.stop)
            if self._templates.are_pills(each.shape[None], self._method)[0]
        ]

    def _match(self, found: Candidate) -> Match:
        places = found.start + moving_part(found.shape) * (found.stop - found.start)
        start_s, end_s = (places.round() / self._rate_hz).tolist()
        misfit = float(found.misfit)
        event = Event("pill", start_s, end_s, 1 - misfit, {"misfit": misfit})
        return Match(event, float(found.margin), found.shape)
