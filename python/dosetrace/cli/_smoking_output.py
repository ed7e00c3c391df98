"""Cigarettes and daily counts in every form."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from dosetrace._base.tables import elapsed, event_columns, wall_clock
from dosetrace.cli._delivery import Forms
from dosetrace.cli._output import as_table, to_the_minute
from dosetrace.evaluate import Score
from dosetrace.events import Event
from dosetrace.report._internal import smoking_chart
from dosetrace.smoking import Result, daily

DETAILS = ("puffs", "mean_puff_s", "mean_gap_s", "gap_s")


class Report(NamedTuple):
    result: Result
    start: datetime | None
    with_puffs: bool

    def rows(self, events: list[Event]) -> list[dict[str, Any]]:
        return [{**asdict(each), "start": wall_clock(self.start, each.start_s)} for each in events]

    def listed(self) -> list[Event]:
        return self.result.events if self.with_puffs else self.result.cigarettes


def summary(result: Result) -> str:
    if not result.usable_s and not result.events:
        return f"Could not judge this recording: of {elapsed(result.duration_s)}, none is usable."
    cigarettes, puffs = len(result.cigarettes), len(result.puffs)
    stray = puffs - sum(int(each.details["puffs"] or 0) for each in result.cigarettes)
    return (
        f"{cigarettes} cigarette{'s' * (cigarettes != 1)}, and {stray} puff{'s' * (stray != 1)} "
        f"outside any. Of {elapsed(result.duration_s)}, {elapsed(result.usable_s)} "
        f"({result.usable_s / result.duration_s:.0%}) is usable."
    )


def table(report: Report) -> str:
    headings = ["kind", "start", "end", "puffs", "puff, s", "gap, s", "clock"]
    width = len(headings) - (report.start is None)
    events = [_cells(row)[:width] for row in report.rows(report.listed())]
    days = [
        [
            str(day.date or number),
            str(day.cigarettes) if day.usable_s else "?",
            elapsed(day.usable_s),
        ]
        for number, day in enumerate(daily(report.result, report.start), 1)
    ]
    tables = [(headings[:width], events), (["day", "cigarettes", "usable"], days)]
    return (
        "".join(f"{as_table(*each)}\n" for each in tables if each[1])
        + summary(report.result)
        + "\n"
    )


def forms(report: Report) -> Forms:
    result, start, listed = report.result, report.start, report.listed()

    def document() -> dict[str, object]:
        days = [{**asdict(day), "date": day.date and str(day.date)} for day in daily(result, start)]
        return {"events": report.rows(result.events), "days": days}

    kept = ("usable_s", "duration_s", "unobserved", "method", "notes")
    about = {"start": wall_clock(start), **{key: getattr(result, key) for key in kept}}
    text, columns = partial(table, report), partial(event_columns, listed, start, DETAILS)
    chart = partial(smoking_chart, result)
    return Forms("smoking", about, text, columns, document, chart, summary(result), listed, start)


def scores_table(scores: Mapping[str, Score]) -> str:
    rows = [
        [
            method,
            *map(str, (s.hits, s.misses, s.false_alarms)),
            f"{s.precision:.2f}",
            f"{s.sensitivity:.2f}",
        ]
        for method, s in scores.items()
    ]
    return as_table(["held-out puffs", "found", "missed", "false", "precision", "recall"], rows)


def _cells(row: dict[str, Any]) -> list[str]:
    details = row["details"]
    puff_s = details.get("mean_puff_s", row["end_s"] - row["start_s"])
    gap_s = details.get("mean_gap_s", details.get("gap_s"))
    return [
        row["kind"],
        elapsed(row["start_s"]),
        elapsed(row["end_s"]),
        str(details.get("puffs", "")),
        f"{puff_s:.1f}",
        "" if gap_s is None else f"{gap_s:.0f}",
        to_the_minute(row["start"]),
    ]
