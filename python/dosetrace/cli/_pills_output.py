"""Pills, or adherence to a schedule, in every form."""

from dataclasses import asdict
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from dosetrace._base.tables import Columns, Moments, elapsed, event_columns, wall_clock
from dosetrace.cli._delivery import Forms
from dosetrace.cli._output import as_table, to_the_minute
from dosetrace.pills import Adherence, Result
from dosetrace.report._internal import pills_chart

INTAKE_FIELDS = ("status", "due_s", "taken_s", "observed")


class Report(NamedTuple):
    result: Result
    adherence: Adherence | None
    start: datetime | None

    def pills(self) -> list[dict[str, Any]]:
        return [
            {**asdict(event), "start": wall_clock(self.start, event.start_s)}
            for event in self.result.events
        ]

    def intakes(self) -> list[dict[str, Any]]:
        def clock(at_s: float | None) -> str | None:
            return None if at_s is None else wall_clock(self.start, at_s)

        return [
            {**asdict(each), "due": clock(each.due_s), "taken": clock(each.taken_s)}
            for each in (self.adherence.intakes if self.adherence else ())
        ]


def summary(report: Report) -> str:
    result, count = report.result, len(report.result.events)
    if not result.usable_s and not count:
        text = f"Could not judge this recording: of {elapsed(result.duration_s)}, none is usable."
    else:
        text = (
            f"{count} pill{'s' * (count != 1)}. Of {elapsed(result.duration_s)}, "
            f"{elapsed(result.usable_s)} ({result.usable_s / result.duration_s:.0%}) is usable."
        )
    if report.adherence:
        counts = report.adherence.counts.items()
        text += f" Doses: {', '.join(f'{n} {each}'.replace('_', ' ') for each, n in counts)}."
    return text


def table(report: Report) -> str:
    if report.adherence:
        headings = ["due", "taken", "status", "observed"]
        rows = [
            [
                to_the_minute(each["due"]),
                to_the_minute(each["taken"]),
                each["status"],
                "" if each["observed"] is None else f"{each['observed']:.0%}",
            ]
            for each in report.intakes()
        ]
    else:
        headings = ["start", "end", "score", *["clock"] * bool(report.start)]
        rows = [
            [
                elapsed(each["start_s"]),
                elapsed(each["end_s"]),
                f"{each['score']:.2f}",
                *[to_the_minute(each["start"])] * bool(report.start),
            ]
            for each in report.pills()
        ]
    return (as_table(headings, rows) + "\n" if rows else "") + summary(report) + "\n"


def forms(report: Report) -> Forms:
    result, start = report.result, report.start

    def columns() -> Columns:
        if not report.adherence:
            return event_columns(result.events, start, ())
        cells = {field: [row[field] for row in report.intakes()] for field in INTAKE_FIELDS}
        return {**cells, **{key: Moments(start, cells[f"{key}_s"]) for key in ("due", "taken")}}

    def document() -> dict[str, object]:
        return {"events": report.pills(), "intakes": report.adherence and report.intakes()}

    kept = ("usable_s", "duration_s", "unobserved", "max_misfit", "notes")
    about = {"start": wall_clock(start), **{key: getattr(result, key) for key in kept}}
    text = partial(table, report)
    chart = partial(pills_chart, result)
    return Forms(
        "pills", about, text, columns, document, chart, summary(report), result.events, start
    )
