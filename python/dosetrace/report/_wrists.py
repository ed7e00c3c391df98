"""The forearm's angle, with the puffs or the pills found in it."""

from typing import TYPE_CHECKING

import numpy as np

from dosetrace import smoking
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
from dosetrace._base.checks import Floats, Span
from dosetrace._base.tables import elapsed
from dosetrace.events import Event
from dosetrace.report._events import UNOBSERVED, lanes_of

if TYPE_CHECKING:
    from dosetrace import pills
    from dosetrace.pills._internal import Warping

MARGIN_S = 20
ANGLE = "forearm's angle, °"
WRIST_COLOURS = ("ink", "sky")


def smoking_chart(result: smoking.Result) -> Chart:
    """Show the clearest cigarettes close up, or else the clearest puffs."""
    puffs, cigarettes = result.puffs, result.cigarettes
    times_s, degrees = _angles(result)
    degrees = degrees[:, 0]
    # Which way x points along the arm is not known, but a hand goes up to the mouth.
    if puffs and len(degrees):
        at_puffs = np.interp(np.mean(_spans(puffs), axis=1), times_s, np.nan_to_num(degrees))
        degrees = degrees * (np.sign(np.median(at_puffs)) or 1)
    line = Mark("line", *thinned(times_s / time_axis(result.duration_s)[1], degrees), size=0.6)
    spans_s = {
        "cigarette": _spans(cigarettes),
        "puff": _spans(puffs),
        UNOBSERVED: result.unobserved,
    }
    clearest = sorted(cigarettes or puffs, key=lambda event: -event.score)[:MAX_CLOSE_UPS]
    found = f"{counted(len(cigarettes), 'cigarette')} and {counted(len(puffs), 'puff')}"
    return Chart(
        "smoking",
        _summary(found, result),
        [Panel([line], y_label=ANGLE, height=2.2), lanes_of(spans_s, result.duration_s)],
        [_close_up(e, puffs, times_s, degrees) for e in sorted(clearest, key=lambda e: e.start_s)],
    )


def pills_chart(result: "pills.Result") -> Chart:
    """Show how the best match, a middling one and the worst were warped."""
    times_s, degrees = _angles(result)
    times, names = times_s / time_axis(result.duration_s)[1], _wrist_names(degrees.shape[1])
    lines = [
        Mark("line", *thinned(times, each), colour, name, 0.6)
        for each, colour, name in zip(degrees.T, WRIST_COLOURS, names, strict=False)
    ]
    spans_s = {"pill": _spans(result.events), UNOBSERVED: result.unobserved}
    ranked = np.argsort([-event.score for event in result.events], kind="stable").tolist()
    shown = sorted({*ranked[:1], *ranked[len(ranked) // 2 :][:1], *ranked[-1:]})
    matches = [(result.events[i], result._why.warpings(i)) for i in shown if result._why]
    return Chart(
        "pills",
        _summary(counted(len(result.events), "pill"), result),
        [Panel(lines, y_label=ANGLE, height=2), lanes_of(spans_s, result.duration_s)],
        [_aligned(*each, result.max_misfit) for each in matches] + [_paths(*x) for x in matches],
    )


def _spans(events: list[Event]) -> list[Span]:
    return [(event.start_s, event.end_s) for event in events]


def _angles(result: "smoking.Result | pills.Result") -> tuple[Floats, Floats]:
    if result._tilt is None:
        return np.empty(0), np.empty((0, 1))
    degrees = result._tilt.degrees()
    return np.arange(len(degrees)) / result._tilt.fs, degrees


def _wrist_names(count: int) -> tuple[str, ...]:
    return ("first wrist", "second wrist") if count == 2 else ("",)


def _summary(found: str, result: "smoking.Result | pills.Result") -> str:
    if not result.usable_s and not result.events:
        return "nothing could be judged"
    unit, unit_s = time_axis(result.duration_s)
    return (
        f"{found}; {result.usable_s / unit_s:.1f} of {result.duration_s / unit_s:.1f} {unit} usable"
    )


def _close_up(event: Event, puffs: list[Event], times_s: Floats, degrees: Floats) -> Panel:
    first_s, last_s = event.start_s - MARGIN_S, event.end_s + MARGIN_S
    near = slice(*np.searchsorted(times_s, (first_s, last_s)))
    within = [puff for puff in puffs if first_s <= puff.start_s <= last_s]
    marks = [
        Mark("line", *thinned(times_s[near] - event.start_s, degrees[near])),
        spanning("bands", np.subtract(_spans(within), event.start_s), "orange", "puff"),
    ]
    count = event.details.get("puffs")
    title = f"a cigarette of {count} puffs" if count else "a puff that is part of no cigarette"
    return Panel(marks, f"seconds from {elapsed(event.start_s)}", ANGLE, title, height=1.8)


def _aligned(event: Event, wrists: "list[Warping]", max_misfit: float) -> Panel:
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


def _paths(event: Event, wrists: "list[Warping]") -> Panel:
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
