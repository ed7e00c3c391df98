"""A result as text, columns, JSON and a chart. A detector overrides what it can say better."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Generic, NamedTuple

from dosetrace._base.charts import Chart, counted
from dosetrace._base.checks import Span
from dosetrace._base.monitor import R
from dosetrace._base.tables import Columns, elapsed, event_columns, wall_clock
from dosetrace._detectors._lanes import UNOBSERVED, lanes_of
from dosetrace.events import Event

Row = dict[str, Any]


class TextTable(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Output(Generic[R]):
    result: R

    # The details that get a column; by default, all that the events have.
    details: ClassVar[Sequence[str] | None] = None
    # The titles of the lists in `document` that a report shows besides the events.
    lists: ClassVar[Mapping[str, str]] = {}

    def listed(self) -> list[Event]:
        """Give the events that tables list."""
        return self.result.events

    def found(self) -> str:
        """Count the events, in words."""
        return counted(len(self.result.events), "event")

    def summary(self) -> str:
        result, duration = self.result, elapsed(self.result.duration_s)
        if not result.usable_s and not result.events:
            return f"Could not judge this recording: of {duration}, none is usable."
        return f"{self.found()}. {self.usable()}."

    def usable(self) -> str:
        usable_s, duration_s = self.result.usable_s, self.result.duration_s
        share = usable_s / max(duration_s, 1e-9)
        return f"Of {elapsed(duration_s)}, {elapsed(usable_s)} ({share:.0%}) is usable"

    def tables(self) -> list[TextTable]:
        rows = [[*self.times(x.start_s, x.end_s), x.kind, f"{x.score:.2f}"] for x in self.listed()]
        return [TextTable(["start", "end", *self.clock_heading(), "kind", "score"], rows)]

    def columns(self) -> Columns:
        return event_columns(self.listed(), self.result.start, self.details)

    def about(self) -> Row:
        """Give what JSON and Parquet say of the whole recording."""
        result, kept = self.result, ("method", "duration_s", "usable_s", "unobserved", "notes")
        params = result.params and asdict(result.params)
        fields = {key: getattr(result, key) for key in kept}
        return {"start": wall_clock(result.start), **fields, "params": params}

    def document(self) -> Row:
        """Give the rest of the JSON."""
        start, events = self.result.start, self.result.events
        return {"events": [{**asdict(x), "start": wall_clock(start, x.start_s)} for x in events]}

    @classmethod
    def document_from(cls, names: Sequence[str], rows: list[Row]) -> Row:
        """Recover as much of `document` as a stored table of `columns` holds."""
        return {"events": rows} if "kind" in names else {}

    def chart(self) -> Chart:
        spans_s: dict[str, list[Span]] = {}
        for each in self.result.events:
            spans_s.setdefault(each.kind, []).append((each.start_s, each.end_s))
        lanes = lanes_of(
            {**spans_s, UNOBSERVED: self.result.unobserved}, self.result.duration_s, {}
        )
        return Chart("events", self.summary().removesuffix("."), [lanes])

    def times(self, start_s: float, end_s: float) -> list[str]:
        """Give a span's cells: its start, its end and, if it is known, its time of day."""
        clock = wall_clock(self.result.start, start_s)
        return [elapsed(start_s), elapsed(end_s), *([clock[11:19]] if clock else [])]

    def clock_heading(self) -> list[str]:
        start = self.result.start
        return [f"clock {start.tzname() or ''}".strip()] if start else []

    def minute(self, time_s: float | None) -> str:
        """Give the date, the time to the minute and any offset from UTC; empty if unknown."""
        clock = None if time_s is None else wall_clock(self.result.start, time_s)
        return f"{clock[:10]} {clock[11:16]}{clock[23:]}" if clock else ""
