"""From a chest's movement to breaths, and to the starts and ends of events."""

from typing import NamedTuple

import numpy as np

from dosetrace import _core
from dosetrace._base.checks import Floats
from dosetrace.events import Detail
from dosetrace.kernels._chest import Views

ALL_SEEN: Views = np.empty(0, np.uint8)


class Edge(NamedTuple):
    """The onset of an event or, if `end_s` is given, its end. A recovery has no end."""

    kind: str
    start_s: float
    end_s: float | None
    details: dict[str, Detail]
    settled_by: int  # the index in the stream of the sample at which it was decided


class BreathLogic:
    """Finds breaths and events in a trace. `rules` holds the fields of the C++ struct `Rules`."""

    def __init__(self, fs: float, min_depth: float, rules: dict[str, float]) -> None:
        self._stream = _core.BreathStream(fs, min_depth, rules)

    @property
    def usable_s(self) -> float:
        return round(self._stream.usable_s, 9)

    def push(self, values: Floats, views: Views = ALL_SEEN) -> tuple[list[Edge], Floats]:
        """Return the new edges, and the times of the new breaths."""
        edges, breaths_s = self._stream.push(values, views)
        return [_edge(*edge) for edge in edges], breaths_s

    def flush(self, end_s: float) -> tuple[list[Edge], Floats]:
        edges, breaths_s = self._stream.flush(end_s)
        return [_edge(*edge) for edge in edges], breaths_s


def _edge(
    kind: _core.Kind, start_s: float, end_s: float | None, detail: float, settled_by: int
) -> Edge:
    details: dict[str, Detail] = {}
    match kind:
        case _core.Kind.respiratory_depression:
            details["lowest_rate_bpm"] = round(detail, 3)
        case _core.Kind.overdose:
            details["reason"] = _core.Cause(int(detail)).name
        case _core.Kind.breath | _core.Kind.recovery:
            details["interval_s"] = detail
        case _core.Kind.gain_step:
            details["factor"] = round(detail, 3)
        case _core.Kind.no_signal | _core.Kind.overdue:
            details["reason"] = _core.View(int(detail)).name
    return Edge(kind.name, round(start_s, 9), end_s and round(end_s, 9), details, settled_by)
