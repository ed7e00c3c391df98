"""The default method: a learned score for each gesture, and a cigarette as their best chain."""

import math
from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Records
from dosetrace.events import Event
from dosetrace.kernels._internal import CandidateFinder, Forearm, SmokingFinder, Trees, features_of
from dosetrace.smoking._cigarettes import cigarette_of
from dosetrace.smoking._params import Params
from dosetrace.smoking._puff_score import PersonalScore

# Both were chosen on people whom the trees had not seen: the first for the F1 of real puffs, and
# the second for under one false cigarette in two working days.
MIN_PUFF_SCORE = -1.0
MIN_EVIDENCE = 10.0
SCORE_PER_LOG_SENSITIVITY = 2.0
# A chain passes over puffs in quick succession, as when the cigarette is lit, so those this near to
# its ends belong to it.
MARGIN_S = 40.0
MAX_RECENT_PUFFS = 4096
# From here on the other axis is penalised so much that it gives hardly any puff.
NAMED_CERTAINTY = 0.6


class _Found(NamedTuple):
    """The fields of a candidate that its event needs."""

    start_s: float
    end_s: float
    at_mouth_s: float
    along_g: float
    across_g: float
    normal_g: float
    score: float
    forearm: int
    wrist: int


def in_order(by_wrist: Sequence[Records]) -> Records:
    """Merge the wrists' candidates in the order of their departures, and number their wrists."""
    if len(by_wrist) == 1:
        return by_wrist[0]
    for wrist, candidates in enumerate(by_wrist):
        candidates["wrist"] = wrist
    merged = np.concatenate(by_wrist)
    return merged[merged["departure_s"].argsort(kind="stable")]


def _likeliest_axis(finder: CandidateFinder, puffs: Counter[int]) -> Forearm:
    """Go by the jitter, or where that does not tell, by the axis that gave most of the puffs."""
    if finder.forearm != Forearm.unknown:
        return finder.forearm
    if abs(finder.certainty) >= NAMED_CERTAINTY:
        return Forearm.x if finder.certainty > 0 else Forearm.y
    return Forearm(puffs.most_common(1)[0][0]) if puffs else Forearm.unknown


class Chain:
    """Turns the samples of one wrist or both into puffs and cigarettes."""

    def __init__(
        self,
        fs: float,
        wrists: int,
        forearm: Forearm,
        trees: Trees,
        personal: PersonalScore | None,
        params: Params,
    ) -> None:
        self._finders = [CandidateFinder(fs, forearm) for _ in range(wrists)]
        self._trees, self._personal, self._params = trees, personal, params
        self._min_score = MIN_PUFF_SCORE - SCORE_PER_LOG_SENSITIVITY * math.log(params.sensitivity)
        min_evidence = MIN_EVIDENCE / params.sensitivity
        self._smoking = SmokingFinder(
            self._min_score, min(params.min_puffs, 2**31), min_evidence, params.max_gap_s
        )
        self._recent: deque[Event] = deque(maxlen=MAX_RECENT_PUFFS)  # those in no cigarette yet
        self._last_end_s = -math.inf
        self._puffs_by_axis = [Counter[int]() for _ in range(wrists)]

    def push(self, wrists: Sequence[Floats]) -> list[Event]:
        found = [finder.push(rows) for finder, rows in zip(self._finders, wrists, strict=True)]
        return self._judge(in_order(found), self._finders[0].settled_s)

    def flush(self) -> list[Event]:
        return self._judge(in_order([finder.flush() for finder in self._finders]), math.inf)

    def forearms(self) -> list[Forearm]:
        """Give each wrist's axis."""
        return [*map(_likeliest_axis, self._finders, self._puffs_by_axis)]

    def _judge(self, candidates: Records, complete_s: float) -> list[Event]:
        if len(candidates):
            features = features_of(candidates)
            scores = self._trees.scores(features)
            if self._personal:
                scores = self._personal.corrected(features, scores)
            candidates["score"] += scores
        puffs, chains = self._smoking.push(candidates, complete_s)
        if not len(puffs) and not len(chains):
            return []
        found = [*map(_Found._make, puffs[[*_Found._fields]].tolist())]
        events: list[Event] = []
        reported = 0
        for start_s, end_s, evidence, puffs_before in chains.tolist():
            events += map(self._puff, found[reported:puffs_before])
            events += self._cigarettes(start_s, end_s, evidence)
            reported = puffs_before
        return [*events, *map(self._puff, found[reported:])]

    def _puff(self, found: _Found) -> Event:
        start_s = max(found.start_s, self._last_end_s)
        gap_s, self._last_end_s = start_s - self._last_end_s, found.end_s
        level_g = math.hypot(found.across_g, found.normal_g)
        details = {
            "at_mouth_s": found.at_mouth_s,
            "elevation_deg": math.degrees(math.atan2(abs(found.along_g), level_g)),
            "gap_s": gap_s if gap_s <= self._params.max_gap_s else None,
        }
        if len(self._finders) > 1:
            details["wrist"] = found.wrist
        self._puffs_by_axis[found.wrist][found.forearm] += 1
        puff = Event("puff", start_s, found.end_s, found.score - self._min_score, details)
        self._recent.append(puff)
        return puff

    def _cigarettes(self, start_s: float, end_s: float, evidence: float) -> list[Event]:
        puffs = []
        while self._recent and self._recent[0].start_s < end_s + MARGIN_S:
            puffs.append(self._recent.popleft())
        puffs = [puff for puff in puffs if puff.end_s > start_s - MARGIN_S]
        if len(puffs) < self._params.min_puffs:
            return []
        puffing_s = sum(puff.end_s - puff.start_s for puff in puffs)
        return [cigarette_of(puffs[0].start_s, puffs[-1].end_s, len(puffs), puffing_s, evidence)]
