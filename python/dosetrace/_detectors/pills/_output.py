"""Pills, or adherence to a schedule, in every form."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import ClassVar

from dosetrace._base.charts import Chart, counted
from dosetrace._base.tables import Columns, Moments, elapsed, wall_clock
from dosetrace._detectors._output import Output, Row, TextTable
from dosetrace._detectors.pills._chart import pills_chart
from dosetrace.pills import Adherence, Result

INTAKE_FIELDS = ("status", "due_s", "taken_s", "observed", "reason")


@dataclass(frozen=True)
class PillOutput(Output[Result]):
    adherence: Adherence | None = None  # if given, the tables list its intakes

    details: ClassVar = ()
    lists: ClassVar = {"intakes": "Adherence"}

    def found(self) -> str:
        return counted(len(self.result.events), "pill")

    def summary(self) -> str:
        if not self.adherence:
            return super().summary()
        doses = ", ".join(f"{count} {status}" for status, count in self.adherence.counts.items())
        reasons = dict.fromkeys(each.reason for each in self.adherence.intakes if each.reason)
        why = "".join(f" Not observed because {reason}." for reason in reasons)
        return f"{super().summary()} Doses: {doses.replace('_', ' ')}.{why}"

    def tables(self) -> list[TextTable]:
        if self.adherence:
            rows = [
                [
                    self.minute(each.due_s),
                    self.minute(each.taken_s),
                    each.status,
                    "" if each.observed is None else f"{each.observed:.0%}",
                ]
                for each in self.adherence.intakes
            ]
            return [TextTable(["due", "taken", "status", "observed"], rows)]
        headings = ["start", "end", "score", *(["clock"] if self.result.start else [])]
        rows = [
            [
                elapsed(each.start_s),
                elapsed(each.end_s),
                f"{each.score:.2f}",
                self.minute(each.start_s),
            ]
            for each in self.result.events
        ]
        return [TextTable(headings, [row[: len(headings)] for row in rows])]

    def columns(self) -> Columns:
        if not self.adherence:
            return super().columns()
        intakes, start = self.adherence.intakes, self.result.start
        cells = {field: [getattr(each, field) for each in intakes] for field in INTAKE_FIELDS}
        return {**cells, **{key: Moments(start, cells[f"{key}_s"]) for key in ("due", "taken")}}

    def about(self) -> Row:
        return {**super().about(), "max_misfit": self.result.max_misfit}

    def document(self) -> Row:
        def clock(time_s: float | None) -> str | None:
            return None if time_s is None else wall_clock(self.result.start, time_s)

        intakes = self.adherence and [
            {**asdict(each), "due": clock(each.due_s), "taken": clock(each.taken_s)}
            for each in self.adherence.intakes
        ]
        return {**super().document(), "intakes": intakes}

    @classmethod
    def document_from(cls, names: Sequence[str], rows: list[Row]) -> Row:
        return {"intakes" if "due_s" in names else "events": rows}

    def chart(self) -> Chart:
        return pills_chart(self.result)
