"""From overlapping visits and their doubts to puffs."""

import math
from collections import deque
from typing import NamedTuple

from dosetrace._base.checks import Floats, Records
from dosetrace.events import Event
from dosetrace.kernels._internal import MAX_HOLD_S, MAX_TRANSIT_S

# A visit with this much over the limit is nothing like a puff, and says nothing about others.
IGNORED_EXCESS = 1.5
# Visits this close are one movement.
RIVAL_S = 1.0
# Visits in one posture are mostly of one kind: a doubtful puff follows clear ones, and the one sip
# that looks like a puff follows others that do not.
SAME_POSTURE_G = 0.35
MEMORY_S = 90.0
WEIGHT_OF_EARLIER = (0.0, 0.4, 0.7, 0.9, 1.0)
# Sips and bites follow each other within seconds, and puffs seldom do.
PACE_S = (6.0, 11.0)
MAX_EVIDENCE_AGAINST = 0.5


class Finding(NamedTuple):
    """A puff, or a movement that speaks against a cigarette."""

    time_s: float
    evidence: float
    puff: Event | None


class _Visit(NamedTuple):
    doubt: float
    arrival_s: float
    departure_s: float
    start_s: float
    end_s: float
    x_g: float
    y_g: float
    z_g: float


class PuffPicker:
    def __init__(self, max_doubt: float) -> None:
        self._max_doubt = max_doubt
        self._waiting: deque[_Visit] = deque()
        self._rivals: deque[_Visit] = deque(maxlen=64)
        self._earlier: deque[_Visit] = deque(maxlen=8)
        self.settled_s = -math.inf  # every finding that starts before this has been given

    def push(self, visits: Records, doubts: Floats, complete_s: float) -> list[Finding]:
        """Take visits in the order of departure. All that arrive before `complete_s` have come."""
        likely = doubts < self._max_doubt + IGNORED_EXCESS
        columns = (visits[field][likely].tolist() for field in _Visit._fields[1:])
        self._waiting += map(_Visit, doubts[likely].tolist(), *columns)
        findings = []
        while self._waiting and self._waiting[0].departure_s + RIVAL_S < complete_s:
            if self._beats_its_rivals(visit := self._waiting.popleft()):
                findings.append(self._judge(visit))
            self._rivals.append(visit)
        self.settled_s = min([complete_s - MAX_TRANSIT_S, *(x.start_s for x in self._waiting)])
        return findings

    def _beats_its_rivals(self, visit: _Visit) -> bool:
        for other in reversed(self._rivals):
            if other.departure_s + RIVAL_S <= visit.arrival_s:
                break
            if other < visit:
                return False
        for other in self._waiting:
            if other.departure_s > visit.departure_s + RIVAL_S + MAX_HOLD_S:
                break
            if other < visit and other.arrival_s < visit.departure_s + RIVAL_S:
                return False
        return True

    def _judge(self, visit: _Visit) -> Finding:
        alike = [
            other.doubt
            for other in self._earlier
            if visit.arrival_s - other.arrival_s < MEMORY_S
            and math.dist(visit[-3:], other[-3:]) < SAME_POSTURE_G
        ][1 - len(WEIGHT_OF_EARLIER) :]
        weight = WEIGHT_OF_EARLIER[len(alike)]
        doubt = (visit.doubt + weight * sum(alike) / max(len(alike), 1)) / (1 + weight)
        since_s = visit.arrival_s - self._earlier[-1].arrival_s if self._earlier else math.inf
        self._earlier.append(visit)

        if (margin := self._max_doubt - doubt) <= 0:
            return Finding(visit.start_s, max(margin, -MAX_EVIDENCE_AGAINST), None)
        pace = min(max((since_s - PACE_S[0]) / (PACE_S[1] - PACE_S[0]), 0), 1)
        elevation_deg = math.degrees(math.atan2(abs(visit.x_g), math.hypot(*visit[-2:])))
        details = {
            "at_mouth_s": round(visit.departure_s - visit.arrival_s, 1),
            "elevation_deg": None if math.isnan(elevation_deg) else elevation_deg,
        }
        puff = Event("puff", visit.start_s, visit.end_s, margin, details)
        return Finding(visit.start_s, min(margin, 1) * pace, puff)
