"""A chest's range and movement, and the events found in it."""

import numpy as np

from dosetrace._base.charts import MAX_CLOSE_UPS, Chart, Mark, Panel, spanning, thinned, time_axis
from dosetrace._base.checks import Floats, Span
from dosetrace._detectors._lanes import lanes_of
from dosetrace.events import Event
from dosetrace.overdose import Result
from dosetrace.overdose._internal import tally

KINDS = ("overdose", "apnea", "respiratory_depression", "motion", "no_signal")
COLOURS = {
    "apnea": "orange",
    "respiratory_depression": "pink",
    "motion": "blue",
    "no_signal": "grey",
}
# In a longer stretch than this, single breaths cannot be made out.
LEGIBLE_S = 400
MARGIN_S = 30


def overdose_chart(result: Result) -> Chart:
    unit, unit_s = time_axis(result.duration_s)
    pauses = [e for e in result.events if e.kind == "apnea" and result.duration_s > LEGIBLE_S]
    longest = sorted(pauses, key=lambda event: -event.score)[:MAX_CLOSE_UPS]
    spans_s = {k: [(e.start_s, e.end_s) for e in result.events if e.kind == k] for k in KINDS}
    chest = _trace(result, (0, result.duration_s), 0, unit_s)
    panels = [
        *([_distance(result, unit_s)] if np.isfinite(result.distance_m).any() else []),
        Panel(chest, y_label=_unit_of(result), height=2.4),
        _rate(result, unit_s),
        lanes_of(spans_s, result.duration_s, COLOURS),
    ]
    digits = int(unit_s > 1)
    usable = f"{result.usable_s / unit_s:.{digits}f} of {result.duration_s / unit_s:.{digits}f}"
    summary = f"{tally(result)}; {usable} {unit} usable"
    return Chart(
        "overdose",
        summary if result.usable_s else "nothing could be judged",
        panels,
        [_close_up(result, event) for event in sorted(longest, key=lambda event: event.start_s)],
    )


def _unit_of(result: Result) -> str:
    return "chest, mm" if result.chirp or not np.isfinite(result.trace).any() else "trace"


def _trace(result: Result, span_s: Span, origin_s: float, unit_s: float) -> list[Mark]:
    def within(times_s: Floats) -> slice:
        return slice(*np.searchsorted(times_s, span_s))

    times_s, trace = result.times_s[within(result.times_s)], result.trace[within(result.times_s)]
    marks = [Mark("line", *thinned((times_s - origin_s) / unit_s, trace))]
    breaths_s = result.breath_times_s[within(result.breath_times_s)]
    if len(breaths_s) and span_s[1] - span_s[0] <= LEGIBLE_S:
        heights = np.interp(breaths_s, times_s, trace)
        marks.append(Mark("dots", (breaths_s - origin_s) / unit_s, heights, "green", "breath", 1.5))
    return marks


def _rate(result: Result, unit_s: float) -> Panel:
    """Show the rate from each interval between two breaths, unless part of it was unobserved."""
    breaths_s = result.breath_times_s
    blind_s = [start_s for start_s, _ in result.unobserved]
    whole = np.diff(np.searchsorted(blind_s, breaths_s)) == 0
    times, rates_bpm = thinned(
        breaths_s[1:][whole] / unit_s, 60 / np.maximum(np.diff(breaths_s), 1)[whole]
    )
    dots = Mark("dots", times, rates_bpm, "green", size=1 if len(times) < 500 else 0.4)
    limits = 0, 1.15 * float(rates_bpm.max(initial=20))
    return Panel([dots], y_label="breaths\na minute", y_limits=limits, height=1.3)


def _distance(result: Result, unit_s: float) -> Panel:
    line = Mark("line", *thinned(result.times_s / unit_s, result.distance_m), size=1.5)
    limits = 0, 1.1 * max(1, float(np.nanmax(result.distance_m)))
    return Panel([line], y_label="range, m", y_limits=limits, height=1.1)


def _close_up(result: Result, event: Event) -> Panel:
    span_s = (event.start_s - MARGIN_S, event.end_s + MARGIN_S)
    marks = [
        *_trace(result, span_s, event.start_s, 1),
        spanning("bands", (0, event.score), "orange"),
    ]
    x_label = f"seconds from the apnea at {event.start_s / 60:.1f} min"
    return Panel(marks, x_label, _unit_of(result), height=2.2)
