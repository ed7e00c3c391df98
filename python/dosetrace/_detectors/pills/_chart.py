"""The forearms' angles, with the pills found in them and how each was matched."""

import numpy as np

from dosetrace._base.charts import (
    Chart,
    Mark,
    Panel,
    counted,
    thinned,
    time_axis,
)
from dosetrace._base.tables import elapsed
from dosetrace._detectors._lanes import UNOBSERVED, lanes_of
from dosetrace._detectors._wrist_charts import ANGLE, angles_of, spans_of, summary_of
from dosetrace.events import Event
from dosetrace.pills import Result
from dosetrace.pills._internal import Warping

WRIST_COLOURS = ("ink", "sky")


def pills_chart(result: Result) -> Chart:
    """Show how the best match, a middling one and the worst were warped."""
    times_s, degrees = angles_of(result._tilt)
    times, names = times_s / time_axis(result.duration_s)[1], _wrist_names(degrees.shape[1])
    lines = [
        Mark("line", *thinned(times, each), colour, name, 0.6)
        for each, colour, name in zip(degrees.T, WRIST_COLOURS, names, strict=False)
    ]
    spans_s = {"pill": spans_of(result.events), UNOBSERVED: result.unobserved}
    ranked = np.argsort([-event.score for event in result.events], kind="stable").tolist()
    shown = sorted({*ranked[:1], *ranked[len(ranked) // 2 :][:1], *ranked[-1:]})
    matches = [(result.events[i], result._matches.warpings(i)) for i in shown if result._matches]
    return Chart(
        "pills",
        summary_of(counted(len(result.events), "pill"), result),
        [Panel(lines, y_label=ANGLE, height=2), lanes_of(spans_s, result.duration_s, {})],
        [_aligned(*each, result.max_misfit) for each in matches] + [_paths(*x) for x in matches],
    )


def _wrist_names(count: int) -> tuple[str, ...]:
    return ("first wrist", "second wrist") if count == 2 else ("",)


def _aligned(event: Event, wrists: list[Warping], max_misfit: float) -> Panel:
    """Show the axis that moves most above the example's, with the points that the path pairs."""
    wrist = max(wrists, key=lambda each: each.found.var(axis=0).max())
    axis = int(wrist.found.var(axis=0).argmax())
    found, example = wrist.found[:, axis], wrist.example[:, axis]
    example = example - 0.8 * np.ptp(found)
    (i, j), breaks = wrist.pairs.T, np.full(len(wrist.pairs), np.nan)
    links = (np.column_stack([*ends, breaks]).ravel() for ends in ((i, j), (found[i], example[j])))
    marks = [
        Mark("line", next(links), next(links), "pale"),
        Mark("line", np.arange(len(found)), found, "red", "found", 2.2),
        Mark("line", np.arange(len(example)), example, "blue", "nearest example, lowered", 2.2),
    ]
    title = f"{elapsed(event.start_s)}: misfit {1 - event.score:.2f}, of at most {max_misfit:.2f}"
    return Panel(marks, "point of the gesture", f"{'xyz'[axis]}, g", title, height=1.6)


def _paths(event: Event, wrists: list[Warping]) -> Panel:
    ends = (0, len(wrists[0].found) - 1)
    paths = [
        Mark("line", each.pairs[:, 0], each.pairs[:, 1], colour, name, 2.2)
        for each, colour, name in zip(
            wrists, WRIST_COLOURS, _wrist_names(len(wrists)), strict=False
        )
    ]
    marks = [Mark("dashes", ends, ends, "grey", "no warping"), *paths]
    title = f"{elapsed(event.start_s)}: the warping path"
    return Panel(marks, "point of the gesture", "point of the example", title, height=1.6)
