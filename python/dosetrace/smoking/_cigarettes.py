"""From puffs to cigarettes."""

import math
from dataclasses import replace
from typing import NamedTuple

from dosetrace.events import Event
from dosetrace.smoking._puffs import Finding

# A gap beyond the 75th percentile of real gaps between puffs costs evidence, so that a stray puff
# before or after a cigarette is not counted in it.
FREE_GAP_S = 40.0
GAP_S_PER_EVIDENCE = 120.0
# A cigarette is over when its evidence has fallen this far from its peak.
MAX_FALL = 2.0


class _Run(NamedTuple):
    start_s: float
    end_s: float = 0.0
    puffs: int = 0
    puffing_s: float = 0.0
    evidence: float = 0.0

    def with_puff(self, puff: Event, evidence: float) -> "_Run":
        puffing_s = self.puffing_s + puff.end_s - puff.start_s
        return _Run(self.start_s, puff.end_s, self.puffs + 1, puffing_s, self.evidence + evidence)

    def as_event(self) -> Event:
        return cigarette_of(*self)


def cigarette_of(
    start_s: float, end_s: float, puffs: int, puffing_s: float, evidence: float
) -> Event:
    pausing_s = end_s - start_s - puffing_s
    details = {
        "puffs": puffs,
        "mean_puff_s": puffing_s / puffs,
        "mean_gap_s": pausing_s / (puffs - 1) if puffs > 1 else None,
    }
    return Event("cigarette", start_s, end_s, evidence, details)


class Grouper:
    """Adds to each puff the gap before it, and emits a cigarette after each run that qualifies.

    With `min_evidence` None, this is the paper's rule, in which only the count and the gaps matter.
    """

    def __init__(self, min_puffs: int, max_gap_s: float, min_evidence: float | None) -> None:
        self._min_puffs, self._max_gap_s, self._min_evidence = min_puffs, max_gap_s, min_evidence
        self._run: _Run | None = None
        self._cigarette: _Run | None = None  # the run as it was at its peak
        self._last_end_s = -math.inf

    def push(self, findings: list[Finding], settled_s: float) -> list[Event]:
        """Take findings in order. No later one starts before `settled_s`."""
        events = []
        for finding in findings:
            events += self._advance_to(finding.time_s)
            if finding.puff:
                events.append(self._add(finding.puff, finding.evidence))
            elif self._run and not self._cigarette:
                self._run = self._run._replace(evidence=self._run.evidence + finding.evidence)
        return events + self._advance_to(settled_s)

    def _add(self, puff: Event, evidence: float) -> Event:
        start_s = max(puff.start_s, self._last_end_s)
        gap_s, self._last_end_s = start_s - self._last_end_s, puff.end_s
        details = {**puff.details, "gap_s": gap_s if gap_s <= self._max_gap_s else None}
        puff = replace(puff, start_s=start_s, details=details)
        evidence -= self._gap_penalty(gap_s) if self._run else 0
        self._run = run = (self._run or _Run(start_s)).with_puff(puff, evidence)
        required = self._cigarette.evidence if self._cigarette else self._min_evidence or 0
        if run.puffs >= self._min_puffs and run.evidence >= required:
            self._cigarette = run
        return puff

    def _advance_to(self, time_s: float) -> list[Event]:
        if not self._run:
            return []
        gap_s, cigarette = time_s - self._run.end_s, self._cigarette
        required = cigarette.evidence - MAX_FALL if cigarette else 0
        if gap_s <= self._max_gap_s and self._run.evidence - self._gap_penalty(gap_s) >= required:
            return []
        self._run = self._cigarette = None
        return [cigarette.as_event()] if cigarette else []

    def _gap_penalty(self, gap_s: float) -> float:
        return 0 if self._min_evidence is None else max(gap_s - FREE_GAP_S, 0) / GAP_S_PER_EVIDENCE
