"""Cigarettes and daily counts in every form."""

from dataclasses import asdict, dataclass
from typing import ClassVar

from dosetrace._base.charts import Chart, counted
from dosetrace._base.tables import Columns, elapsed, event_columns
from dosetrace._detectors._output import Output, Row, TextTable
from dosetrace._detectors.smoking._chart import smoking_chart
from dosetrace.events import Event
from dosetrace.smoking import Result, daily


@dataclass(frozen=True)
class SmokingOutput(Output[Result]):
    with_puffs: bool = False  # in the tables; JSON always has them

    details: ClassVar = ("puffs", "mean_puff_s", "mean_gap_s", "gap_s")
    lists: ClassVar = {"days": "Days"}

    def listed(self) -> list[Event]:
        return self.result.events if self.with_puffs else self.result.cigarettes

    def columns(self) -> Columns:
        has_wrists = any("wrist" in puff.details for puff in self.result.puffs)
        details = [*self.details, "wrist"] if has_wrists and self.with_puffs else self.details
        return event_columns(self.listed(), self.result.start, details)

    def found(self) -> str:
        cigarettes = self.result.cigarettes
        stray = len(self.result.puffs) - sum(int(each.details["puffs"] or 0) for each in cigarettes)
        return f"{counted(len(cigarettes), 'cigarette')}, and {counted(stray, 'puff')} outside any"

    def tables(self) -> list[TextTable]:
        clock = ["clock"] if self.result.start else []
        headings = ["kind", "start", "end", "puffs", "puff, s", "gap, s", *clock]
        events = [self._cells(event)[: len(headings)] for event in self.listed()]
        days = [
            [str(x.date or number), str(x.cigarettes) if x.usable_s else "?", elapsed(x.usable_s)]
            for number, x in enumerate(daily(self.result), 1)
        ]
        return [TextTable(headings, events), TextTable(["day", "cigarettes", "usable"], days)]

    def document(self) -> Row:
        days = [{**asdict(day), "date": day.date and str(day.date)} for day in daily(self.result)]
        return {**super().document(), "days": days}

    def chart(self) -> Chart:
        return smoking_chart(self.result)

    def _cells(self, event: Event) -> list[str]:
        puff_s = event.details.get("mean_puff_s", event.end_s - event.start_s)
        gap_s = event.details.get("mean_gap_s", event.details.get("gap_s"))
        return [
            event.kind,
            elapsed(event.start_s),
            elapsed(event.end_s),
            str(event.details.get("puffs", "")),
            f"{puff_s:.1f}",
            "" if gap_s is None else f"{gap_s:.0f}",
            self.minute(event.start_s),
        ]
