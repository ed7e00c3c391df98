"""A page for one recording, from its result as the commands store it."""

from collections.abc import Mapping, Sequence
from typing import Any

from dosetrace._base.charts import Chart, counted
from dosetrace._base.checks import Span
from dosetrace._base.tables import elapsed
from dosetrace._detectors import UNOBSERVED, all_specs, lanes_of
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._page import Page, data_of
from dosetrace.report._table import Cell, Table

Row = Mapping[str, Any]

# The titles of the results that are no detector's.
OTHER_TITLES = {"beats": "Heartbeats", "events": "Events", "morphology": "The ECG's shape"}
UNITS = {"_ms_per_min": "ms/min", "_bpm": "bpm", "_deg": "°", "_s": "s"}
CLOCKS = ("start", "due", "taken")
MAX_LANES = 12


def titles() -> dict[str, str]:
    """Give the title of each kind of stored result."""
    return {**OTHER_TITLES, **{spec.name: spec.title for spec in all_specs()}}


def recording_page(subject: str, stored: Row, name: str) -> Page:
    events, specs = stored.get("events") or [], all_specs()
    chart = Chart.restored(stored["picture"]) if stored.get("picture") else _lanes(stored, events)
    # The picture shows an event's parts, and its own row sums them up.
    parts = {kind for spec in specs for kind in spec.part_kinds}
    listed = {**stored, "events": [each for each in events if each["kind"] not in parts]}
    lists = {"events": "Events"} | {k: v for spec in specs for k, v in spec.output.lists.items()}
    tables = [_table(key, title, listed[key]) for key, title in lists.items() if listed.get(key)]
    title = f"{subject}: {name}" if name else subject
    about = [f"Method: {stored['method']}."] if stored.get("method") else []
    about += [f"The recording starts at {_clock(stored['start'])}."] if stored.get("start") else []
    summary = " ".join([f"{chart.summary[:1].upper()}{chart.summary[1:]}.", *about])
    data = stored["data"] if "data" in stored else data_of([])
    notes = [*map(str, stored.get("notes") or ())]
    return Page(title, data, summary, [chart, *tables] if chart.stacked else tables, notes)


def _lanes(stored: Row, events: Sequence[Row]) -> Chart:
    """Stand in for the picture, in a result that has none."""
    if "events" not in stored:
        return Chart("events", "this result holds no picture; JSON from the command does")
    spans_s: dict[str, list[Span]] = {}
    for each in events:
        spans_s.setdefault(str(each["kind"]), []).append((each["start_s"], each["end_s"]))
    spans_s = dict([*spans_s.items()][:MAX_LANES])
    spans_s |= {UNOBSERVED: stored["unobserved"]} if stored.get("unobserved") else {}
    duration_s = stored.get("duration_s") or max((each["end_s"] for each in events), default=0)
    usable_s = stored.get("usable_s")
    seen = "" if usable_s is None else f" in {elapsed(usable_s)} of usable time"
    summary = counted(len(events), "event") + seen
    colours = {kind: colour for spec in all_specs() for kind, colour in spec.colours.items()}
    panels = [lanes_of(spans_s, float(duration_s), colours)] if spans_s else []
    return Chart(
        "events", summary if usable_s != 0 or events else "nothing could be judged", panels
    )


def _table(name: str, title: str, given: Sequence[Row]) -> Table:
    rows = [{**row, **(row.get("details") or {})} for row in given]
    keys = {
        key: None for row in rows for key, x in row.items() if x is not None and key != "details"
    }
    if name != "events":  # the details are for events alone
        keys = {key: None for key in keys if any(key in row for row in given)}
    cells = [[_cell(key, row.get(key)) for key in keys] for row in rows]
    return Table(name, title, {key: _heading(key) for key in keys}, cells)


def _is_elapsed(key: str) -> bool:
    return key.removesuffix("_s") in (*CLOCKS, "end", "usable") and key.endswith("_s")


def _heading(key: str) -> str:
    if key in CLOCKS:
        return "clock" if key == "start" else f"{key}, clock"
    for suffix, unit in UNITS.items():
        if key.endswith(suffix):
            key = key.removesuffix(suffix) + ("" if _is_elapsed(key) else f", {unit}")
    return key.replace("_", " ")


def _cell(key: str, value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float) and _is_elapsed(key):
        return elapsed(value)
    if isinstance(value, float):
        return Estimate(value, digits=2 if abs(value) < 10 else 0)
    if isinstance(value, int | None):
        return value
    return _clock(value) if key in CLOCKS else str(value).replace("_", " ")


def _clock(moment: object) -> str:
    return f"{str(moment)[:10]} {str(moment)[11:19]}"
