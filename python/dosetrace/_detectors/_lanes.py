"""Events along the time axis, a lane for each kind."""

from collections.abc import Mapping, Sequence

import numpy as np

from dosetrace._base.charts import Mark, Panel, spanning, time_axis
from dosetrace._base.checks import Span

UNOBSERVED = "not observed"


def lanes_of(
    spans_s: Mapping[str, Sequence[Span]], duration_s: float, colours: Mapping[str, str]
) -> Panel:
    unit, unit_s = time_axis(duration_s)
    end, marks = max(duration_s, 1) / unit_s, []
    for lane, (kind, own_s) in enumerate(spans_s.items()):
        colour = "grey" if kind == UNOBSERVED else colours.get(kind, "red")
        marks.append(Mark("line", (0, end), (lane, lane), "pale", size=0.4))
        marks.append(spanning("lanes", np.divide(own_s, unit_s), colour, lane=lane))
    return Panel(
        marks,
        f"{unit} from the start",
        x_limits=(0, end),
        y_limits=(len(spans_s) - 0.4, -0.6),
        y_names=[kind.removeprefix("respiratory_").replace("_", " ") for kind in spans_s],
        height=0.1 + 0.26 * len(spans_s),
    )
