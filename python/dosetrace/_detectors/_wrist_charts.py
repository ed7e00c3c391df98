"""What the charts of wrist motion share."""

import numpy as np

from dosetrace._base.charts import time_axis
from dosetrace._base.checks import Floats, Span
from dosetrace._base.result import Result
from dosetrace.events import Event
from dosetrace.motion._internal import Tilt

ANGLE = "forearm's angle, °"


def spans_of(events: list[Event]) -> list[Span]:
    return [(event.start_s, event.end_s) for event in events]


def angles_of(tilt: Tilt | None) -> tuple[Floats, Floats]:
    """Give the times, and a column of degrees for each wrist."""
    if tilt is None:
        return np.empty(0), np.empty((0, 1))
    degrees = tilt.degrees()
    return np.arange(len(degrees)) / tilt.fs, degrees


def summary_of(found: str, result: Result) -> str:
    if not result.usable_s and not result.events:
        return "nothing could be judged"
    unit, unit_s = time_axis(result.duration_s)
    usable, duration = result.usable_s / unit_s, result.duration_s / unit_s
    return f"{found}; {usable:.1f} of {duration:.1f} {unit} usable"
