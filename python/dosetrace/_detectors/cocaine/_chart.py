"""Why each cocaine window got its verdict."""

import numpy as np

from dosetrace._base.charts import (
    MAX_CLOSE_UPS,
    Chart,
    Mark,
    Panel,
    counted,
    spanning,
    thinned,
    time_axis,
)
from dosetrace._base.checks import Flags, Floats
from dosetrace._base.series import runs
from dosetrace.cocaine import Result, ShapeResult, Window

VERDICT_COLOURS = {
    "cocaine": "red",
    "vetoed": "violet",
    "activity": "blue",
    "natural": "green",
    "too_small": "grey",
    "unjudged": "pink",
}
CURVES = {
    "rise": ("line", "red", "fitted rise", 1.5),
    "drug": ("line", "orange", "recovery under a drug", 2.8),
    "natural": ("dashes", "green", "natural recovery", 2.8),
}


def cocaine_chart(result: Result) -> Chart:
    """Show the strongest events close up, or else the windows that came nearest."""
    fitted = [window for window in result.windows if window.curves]
    doses = [window for window in result.windows if window.verdict == "cocaine"]
    strongest = sorted(doses or fitted, key=lambda each: -(each.score or 0))[:MAX_CLOSE_UPS]
    duration_s = result.timeline.duration_s
    summary = (
        f"{counted(len(doses), 'cocaine event')} in {result.judged_s / 3600:.1f} h judged, "
        f"of {duration_s / 3600:.1f} h"
    )
    shape = [_probability(result.shape, 3600, 1.1)] if result.shape else []
    return Chart(
        "cocaine",
        summary if result.judged_s or doses else "nothing could be judged",
        [_intervals(result), *shape, _movement(result)],
        [_close_up(result, each) for each in sorted(strongest, key=lambda each: each.start_s)],
    )


def shape_chart(result: ShapeResult) -> Chart:
    unit, unit_s = time_axis(result.time_s.max(initial=0))
    summary = f"{counted(len(result.events), 'episode')} in {result.usable_s / 60:.0f} usable min"
    panel = _probability(result, unit_s, 2.6, f"{unit} from the start")
    return Chart("shape", summary if result.usable_s else "nothing could be judged", [panel])


def _middles_s(count: int, result: Result) -> Floats:
    """Give the middle of each step of a series that spans the timeline."""
    return np.linspace(0, len(result.timeline.rr_s), 2 * count + 1)[1::2]


def _strip(result: Result, flags: Flags, colour: str, label: str) -> Mark:
    step_h = len(result.timeline.rr_s) / max(len(flags), 1) / 3600
    return spanning("strip", step_h * runs(flags), colour, label)


def _intervals(result: Result) -> Panel:
    rr_ms = 60_000 / result.timeline.heart_rate_bpm
    hours, drawn_ms = thinned(_middles_s(len(rr_ms), result) / 3600, rr_ms)
    marks = [
        Mark("line", hours, drawn_ms),
        _strip(result, np.isnan(rr_ms), "ink", "no usable data"),
        _strip(result, np.isfinite(rr_ms) & ~result.judged, "pale", "too little data to judge"),
    ]
    for verdict, colour in VERDICT_COLOURS.items():
        spans_s = [(w.start_s, w.end_s) for w in result.windows if w.verdict == verdict]
        marks.append(spanning("bands", np.divide(spans_s, 3600), colour, verdict.replace("_", " ")))
    limits = 0, max(result.timeline.duration_s, 1) / 3600
    seen = bool(np.isfinite(rr_ms).any())
    return Panel(marks, y_label="RR, ms", x_limits=limits, height=2.6, with_bpm=seen)


def _probability(shape: ShapeResult, unit_s: float, height: float, x_label: str = "") -> Panel:
    times, episodes_s = shape.time_s / unit_s, [(e.start_s, e.end_s) for e in shape.events]
    marks = [
        Mark("line", *thinned(times, shape.probability), "pale"),
        Mark("line", *thinned(times, shape.smoothed), "violet", size=1.8),
        spanning("bands", np.divide(episodes_s, unit_s), "orange", "episode by shape"),
    ]
    return Panel(marks, x_label, "probability\nby shape", y_limits=(-0.03, 1.03), height=height)


def _movement(result: Result) -> Panel:
    movement, unit = result.timeline.movement, result.timeline.movement_unit
    if unit is None:
        return Panel([], "hours from the start", "", y_names=["movement\nunknown"], height=0.4)
    hours, drawn = thinned(_middles_s(len(movement), result) / 3600, movement)
    marks = [
        Mark("area", hours, drawn, "blue"),
        _strip(result, np.isnan(movement), "ink", "no usable data"),
    ]
    limits = 0, 1.05 * float(np.nanmax(movement)) or 1
    return Panel(marks, "hours from the start", f"movement, {unit}", y_limits=limits, height=1.1)


def _close_up(result: Result, window: Window) -> Panel:
    rr_ms = 60_000 / result.timeline.heart_rate_bpm
    minutes = (_middles_s(len(rr_ms), result) - window.start_s) / 60
    limits = -15, (window.end_s - window.start_s) / 60 + 10
    near = (minutes > limits[0]) & (minutes < limits[1]) & np.isfinite(rr_ms)
    least, most = np.percentile(rr_ms[near] if near.any() else 1000, [0, 100]).tolist()
    margin = max(0.15 * (most - least), 10)
    marks = [Mark("dots", minutes[near], rr_ms[near], size=0.8)]
    for name, curve in window.curves.items():
        kind, *style = CURVES[name]
        x, y = (curve.times_s - window.start_s) / 60, 60_000 / curve.heart_rate_bpm
        marks.append(Mark(kind, x, y, *style))  # type: ignore[arg-type]
    x_label = f"minutes from the onset at {window.start_s / 3600:.2f} h"
    return Panel(marks, x_label, "RR, ms", window.reason, limits, (least - margin, most + margin))
