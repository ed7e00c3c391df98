"""An overdose result in every form, and a monitor's reports as they come."""

from datetime import datetime
from functools import partial

import numpy as np

from dosetrace._base.tables import elapsed, event_columns, wall_clock
from dosetrace.cli._delivery import Forms
from dosetrace.cli._output import as_table, note
from dosetrace.events import Alert, Event
from dosetrace.overdose import Notice, Result
from dosetrace.overdose._internal import REASONS, tally
from dosetrace.report._internal import overdose_chart

NOTICES = {
    "prompt": "PROMPT ({}): press Enter if you are all right",
    "alert": "ALERT ({}): no response; fetch help",
    "stand_down": "alarm off ({})",
}


def summary(result: Result) -> str:
    if not result.usable_s:
        return f"Could not judge this recording: of {elapsed(result.duration_s)}, none is usable."
    distance_m, breaths = _distance_m(result), len(result.breath_times_s)
    return (
        f"{tally(result).capitalize()}. Of {elapsed(result.duration_s)}, "
        f"{elapsed(result.usable_s)} ({result.usable_s / result.duration_s:.0%}) is usable, with "
        f"{breaths} breath{'s' * (breaths != 1)} ({result.rate_bpm:.1f} a minute)"
        f"{f' at {distance_m:.2f} m' if distance_m else ''}."
    )


def table(result: Result, start: datetime | None) -> str:
    rows = [
        [
            elapsed(event.start_s),
            elapsed(event.end_s),
            *([(wall_clock(start, event.start_s) or "")[11:19]] if start else []),
            event.kind,
            f"{event.end_s - event.start_s:.1f}",
            _in_words(event),
        ]
        for event in result.events
    ]
    clock = [f"clock {start.tzname() or ''}".strip()] if start else []
    headings = ["start", "end", *clock, "kind", "length, s", "detail"]
    return (as_table(headings, rows) + "\n" if rows else "") + summary(result) + "\n"


def forms(result: Result, start: datetime | None) -> Forms:
    def document() -> dict[str, object]:
        return {
            "events": [{**_fields(e, start), "details": dict(e.details)} for e in result.events],
            "breath_times_s": result.breath_times_s.round(3).tolist(),
        }

    chirp_fields = ("start_hz", "stop_hz", "duration_s", "gap_s")
    about = {
        "method": result.method,
        "chirp": result.chirp and {name: getattr(result.chirp, name) for name in chirp_fields},
        "start": wall_clock(start),
        "duration_s": result.duration_s,
        "usable_s": result.usable_s,
        "distance_m": _distance_m(result),
        "notes": result.notes,
    }
    text = partial(table, result, start)
    columns = partial(event_columns, result.events, start, ("reason", "lowest_rate_bpm"))
    chart = partial(overdose_chart, result)
    return Forms(
        "overdose", about, text, columns, document, chart, summary(result), result.events, start
    )


def announce(report: Alert | Event) -> None:
    if isinstance(report, Event):
        note(f"{elapsed(report.end_s)} {report.kind} ended after {report.score:.0f} s")
        return
    words = f": {words}" if (words := _in_words(report)) else ""
    note(f"{elapsed(report.raised_s)} {report.kind} since {elapsed(report.start_s)}{words}")


def announce_notice(notice: Notice) -> None:
    note(f"{elapsed(notice.time_s)} {NOTICES[notice.action].format(notice.reason)}")


def _distance_m(result: Result) -> float | None:
    known = result.distance_m[np.isfinite(result.distance_m)]
    return round(float(np.median(known)), 3) if len(known) else None


def _in_words(report: Alert | Event) -> str:
    if (rate_bpm := report.details.get("lowest_rate_bpm")) is not None:
        return f"down to {rate_bpm:.1f} breaths a minute"
    return REASONS.get(str(report.details.get("reason")), "")


def _fields(event: Event, start: datetime | None) -> dict[str, object]:
    return {
        "kind": event.kind,
        "start_s": event.start_s,
        "end_s": event.end_s,
        "start": wall_clock(start, event.start_s),
        "score": event.score,
    }
