"""A result on one recording, in the form that the cache and the tables need."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from dosetrace._base.calendar import days_of, seconds_outside
from dosetrace._base.result import Result
from dosetrace._base.tables import wall_clock
from dosetrace._detectors import DetectorSpec
from dosetrace.archive._survey import Remark


@dataclass
class Findings:
    start: str | None
    events: list[dict[str, Any]]
    days: list[list[Any]]  # the date; the seconds recorded, usable and judged; the events
    notes: list[str]
    remarks: list[Remark]


def findings_of(spec: DetectorSpec[Any], result: Result, remarks: Sequence[Remark]) -> Findings:
    start, uncounted = result.start, (*spec.part_kinds, *spec.blind_kinds)
    counted = [event.start_s for event in result.events if event.kind not in uncounted]
    unjudged = spec.unjudged(result)
    days = [
        [
            day and day.isoformat(),
            span[1] - span[0],
            seconds_outside(result.unobserved, span),
            seconds_outside(unjudged, span),
            sum(span[0] <= each < span[1] for each in counted),
        ]
        for day, span in days_of(start, result.duration_s)
    ]
    rows = [{**asdict(event), "start": wall_clock(start, event.start_s)} for event in result.events]
    return Findings(wall_clock(start), rows, days, result.notes, [*remarks])
