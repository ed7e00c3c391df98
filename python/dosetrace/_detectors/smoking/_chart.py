"""The forearm's angle, with the puffs found in it."""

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
from dosetrace._base.checks import Floats
from dosetrace._base.tables import elapsed
from dosetrace._detectors._lanes import UNOBSERVED, lanes_of
from dosetrace._detectors._wrist_charts import ANGLE, angles_of, spans_of, summary_of
from dosetrace.events import Event
from dosetrace.smoking import Result

MARGIN_S = 20
COLOURS = {"puff": "orange"}
WRISTS = {"first wrist": "ink", "other wrist": "blue"}


def smoking_chart(result: Result) -> Chart:
    """Show the clearest cigarettes close up, or else the clearest puffs."""
    puffs, cigarettes = result.puffs, result.cigarettes
    times_s, degrees = angles_of(result._tilt)
    degrees = degrees * [_upward_sign(times_s, x, puffs, i) for i, x in enumerate(degrees.T)]
    lines = _lines(times_s / time_axis(result.duration_s)[1], degrees, 0.6)
    spans_s = {
        "cigarette": spans_of(cigarettes),
        "puff": spans_of(puffs),
        UNOBSERVED: result.unobserved,
    }
    clearest = sorted(cigarettes or puffs, key=lambda event: -event.score)[:MAX_CLOSE_UPS]
    found = f"{counted(len(cigarettes), 'cigarette')} and {counted(len(puffs), 'puff')}"
    return Chart(
        "smoking",
        summary_of(found, result),
        [Panel(lines, y_label=ANGLE, height=2.2), lanes_of(spans_s, result.duration_s, COLOURS)],
        [_close_up(e, puffs, times_s, degrees) for e in sorted(clearest, key=lambda e: e.start_s)],
    )


def _upward_sign(times_s: Floats, degrees: Floats, puffs: list[Event], wrist: int) -> float:
    """Which way the axis points along the arm is not known, but a hand goes up to the mouth."""
    own = [puff for puff in puffs if puff.details.get("wrist", 0) == wrist]
    if not own or not len(degrees):
        return 1
    at_puffs = np.interp(np.mean(spans_of(own), axis=1), times_s, np.nan_to_num(degrees))
    return float(np.sign(np.median(at_puffs))) or 1


def _lines(times: Floats, degrees: Floats, size: float) -> list[Mark]:
    if degrees.shape[1] == 1:
        return [Mark("line", *thinned(times, degrees[:, 0]), size=size)]
    wrists = zip(degrees.T, WRISTS.items(), strict=True)
    return [Mark("line", *thinned(times, x), colour, name, size) for x, (name, colour) in wrists]


def _close_up(event: Event, puffs: list[Event], times_s: Floats, degrees: Floats) -> Panel:
    first_s, last_s = event.start_s - MARGIN_S, event.end_s + MARGIN_S
    near = slice(*np.searchsorted(times_s, (first_s, last_s)))
    within = [puff for puff in puffs if first_s <= puff.start_s <= last_s]
    marks = [
        *_lines(times_s[near] - event.start_s, degrees[near], 1),
        spanning("bands", np.subtract(spans_of(within), event.start_s), "orange", "puff"),
    ]
    count = event.details.get("puffs")
    title = f"a cigarette of {count} puffs" if count else "a puff that is part of no cigarette"
    return Panel(marks, f"seconds from {elapsed(event.start_s)}", ANGLE, title, height=1.8)
