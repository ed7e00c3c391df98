"""A cocaine result in every form."""

from dataclasses import asdict
from datetime import datetime
from functools import partial

from dosetrace._base.tables import Columns, Moments, elapsed, wall_clock
from dosetrace.cli._delivery import Forms
from dosetrace.cli._output import as_table
from dosetrace.cocaine import Result, Window
from dosetrace.report._internal import cocaine_chart

DETAILS = (
    "peak_rise_bpm",
    "drug_drive_ms_per_min",
    "loss_ratio",
    "screened",
    "shape",
    "shape_probability",
)


def summary(result: Result) -> str:
    duration_s, count = result.timeline.duration_s, len(result.events)
    found = f"{count or 'No'} cocaine event{'' if count == 1 else 's'}"
    return (
        f"{found if result.judged_s or count else 'Could not judge this recording'}. "
        f"Of {elapsed(duration_s)}, {elapsed(result.usable_s)} "
        f"({result.usable_s / max(duration_s, 1e-9):.0%}) is usable and "
        f"{elapsed(result.judged_s)} could be judged."
    )


def table(result: Result, start: datetime | None, every_window: bool) -> str:
    def figure(value: object, digits: int) -> str:
        return f"{value:.{digits}f}" if isinstance(value, float) else "-"

    rows = [
        [
            elapsed(window.start_s),
            elapsed(window.end_s),
            *([(wall_clock(start, window.start_s) or "")[11:19]] if start else []),
            window.verdict,
            figure(window.score, 2),
            figure(window.details.get("peak_rise_bpm"), 0),
            figure(window.details.get("drug_drive_ms_per_min"), 0),
            window.reason,
        ]
        for window in _listed(result, every_window)
    ]
    clock = [f"clock {start.tzname() or ''}".strip()] if start else []
    headings = ["onset", "end", *clock, "verdict", "score", "rise, bpm", "drive, ms/min", "reason"]
    return (as_table(headings, rows) + "\n" if rows else "") + summary(result) + "\n"


def forms(result: Result, start: datetime | None, every_window: bool) -> Forms:
    """JSON always has every window."""

    def columns() -> Columns:
        listed = _listed(result, every_window)
        rows = [{**_fields(window, start), **window.details} for window in listed]
        headings = ["start_s", "end_s", "start", "verdict", "score", *DETAILS, "reason"]
        cells = {heading: [row.get(heading) for row in rows] for heading in headings}
        return {**cells, "start": Moments(start, [window.start_s for window in listed])}

    def document() -> dict[str, object]:
        windows = [{**_fields(w, start), "details": dict(w.details)} for w in result.windows]
        return {
            "events": [{"kind": "cocaine", **w} for w in windows if w["verdict"] == "cocaine"],
            "windows": windows,
            "shape_episodes": result.shape and [*map(asdict, result.shape.events)],
        }

    about = {
        "method": result.method,
        "start": wall_clock(start),
        "duration_s": result.timeline.duration_s,
        "usable_s": result.usable_s,
        "judged_s": result.judged_s,
        "unscreened_s": result.unscreened_s,
        "notes": result.notes,
    }
    text = partial(table, result, start, every_window)
    chart = partial(cocaine_chart, result)
    return Forms(
        "cocaine", about, text, columns, document, chart, summary(result), result.events, start
    )


def _listed(result: Result, every_window: bool) -> list[Window]:
    return [window for window in result.windows if every_window or window.verdict == "cocaine"]


def _fields(window: Window, start: datetime | None) -> dict[str, object]:
    return {
        "start_s": window.start_s,
        "end_s": window.end_s,
        "start": wall_clock(start, window.start_s),
        "verdict": window.verdict,
        "score": window.score,
        "reason": window.reason,
    }
