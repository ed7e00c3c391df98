"""A page for an archive's results: participants by days."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dosetrace._base.charts import Chart, Mark, Panel, counted
from dosetrace._detectors import all_specs
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._page import Calendar, Day, Page, data_of
from dosetrace.report._table import Cell, Table

Rows = Sequence[Mapping[str, Any]]

HOURS = {"recorded_h": "Recorded, h", "usable_h": "Usable, h", "judged_h": "Judged, h"}


def archive_page(tables: Mapping[str, Rows], name: str) -> Page:
    [run], days = tables["provenance"], tables["days"]
    calendar = calendar_of(days)
    uncounted = {kind for x in all_specs() for kind in (*x.part_kinds, *x.blind_kinds)}
    events = [row for row in tables["events"] if row["kind"] not in uncounted]
    exhibits = [_participants(days), _events(events), _failures(tables["failures"])]
    said = Counter(note for row in tables["recordings"] for note in row["notes"])
    notes = [f"{counted(count, 'recording')}: {note}" for note, count in said.most_common(8)]
    if len(said) > len(notes):
        notes.append("recordings.parquet has further notes.")
    return Page(
        f"Archive: {name}",
        data_of(row.get("simulated") for row in tables["inputs"] if row["status"] == "used"),
        f"{_summary(calendar)}. Detector: {run['detector']}, method: {run['method']}.",
        [*([calendar] if days else []), *(table for table in exhibits if table.rows)],
        notes,
    )


def calendar_of(rows: Rows) -> Calendar:
    """Collapse each run of days on which nobody recorded to one."""
    days: dict[str, dict[int, Day]] = defaultdict(dict)
    for row in rows:
        day = Day(str(row["date"] or ""), row["usable_h"], row["judged_h"], row["events"])
        days[row["participant"]][row["day"]] = day
    known = {row["day"] for row in rows}
    numbers = sorted(known | {number - 1 for number in known if number > 1})
    return Calendar(numbers, dict(days), max([1.0, *(row["usable_h"] for row in rows)]))


def archive_chart(calendar: Calendar) -> Chart:
    columns = {number: place for place, number in enumerate(calendar.numbers)}
    cells = [
        (columns[number], lane, day.usable_h, day.events)
        for lane, own in enumerate(calendar.days.values())
        for number, day in own.items()
    ]
    x, y, hours, events = np.reshape(cells, (-1, 4)).T
    marks = [
        Mark("cells", x, y, label="usable hours", size=1.3 * calendar.max_h, low=hours),
        Mark("dots", x[events > 0], y[events > 0], "orange", "a day with an event", 2.2),
    ]
    panel = Panel(
        marks,
        "day",
        x_limits=(-0.6, len(columns) - 0.4),
        y_limits=(len(calendar.days) - 0.4, -0.6),
        x_names=[*map(str, columns)],
        y_names=[name[:30] for name in calendar.days],
        height=min(1.5 + 0.2 * len(calendar.days), 14),
    )
    return Chart("archive", _summary(calendar), [panel])


def _summary(calendar: Calendar) -> str:
    days = [day for own in calendar.days.values() for day in own.values()]
    return (
        f"{counted(sum(day.events for day in days), 'event')} in "
        f"{sum(day.usable_h for day in days):,.1f} usable hours, on {counted(len(days), 'day')} of "
        f"{counted(len(calendar.days), 'participant')}"
    )


def _participants(days: Rows) -> Table:
    by_name = defaultdict(list)
    for row in days:
        by_name[row["participant"]].append(row)
    rows: list[list[Cell]] = [
        [
            name,
            len(own),
            *(Estimate(sum(row[key] for row in own)) for key in HOURS),
            sum(row["events"] for row in own),
        ]
        for name, own in by_name.items()
    ]
    headings = {"participant": "Participant", "days": "Days", **HOURS, "events": "Events"}
    return Table("participants", "Participants", headings, rows)


def _events(events: Rows) -> Table:
    rows: list[list[Cell]] = [
        [
            row["participant"],
            row["kind"].replace("_", " "),
            str(row["start"])[:19] if row["start"] else f"{row['start_s']:.0f} s in",
            Estimate((row["end_s"] - row["start_s"]) / 60),
            Estimate(row["score"], digits=2),
            row["recording"],
        ]
        for row in events
    ]
    headings = ("Participant", "Kind", "Start", "Length, min", "Score", "Recording")
    return Table("events", "Events", {each: each for each in headings}, rows)


def _failures(failures: Rows) -> Table:
    headings = {"participant": "Participant", "file": "File", "reason": "Reason"}
    rows = [[row[key] for key in headings] for row in failures]
    return Table("failures", "Files that failed, wholly or in part", headings, rows)
