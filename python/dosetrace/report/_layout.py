"""Where a chart's panels go. Matplotlib's own layout would take longer than all the drawing."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from dosetrace._base.charts import Chart, Panel

Box = tuple[float, float, float, float]  # left, bottom, width and height, as shares of the figure

# All in inches.
CHARACTER, SMALL_CHARACTER, LINE = 0.085, 0.068, 0.19
NUMBERED_AXIS, X_AXIS, GAP, LEGEND_HANDLE = 0.8, 0.55, 0.16, 0.47
MIN_TILE = 3.3


class Layout(NamedTuple):
    height_in: float
    boxes: list[Box]
    legend_columns: int


def lay_out(chart: Chart, width_in: float, above_in: float, below_in: float) -> Layout:
    count = len(chart.tiles)
    across = max(min(int(width_in / MIN_TILE), 2 if count == 4 else count), 1)
    rows = [[panel] for panel in chart.stacked]
    rows += [list(chart.tiles[first : first + across]) for first in range(0, count, across)]
    columns, lines = _legend(chart, width_in)
    top, boxes = above_in + LINE * lines + (0.1 if lines else 0), []
    for index, row in enumerate(rows):
        stacked = index < len(chart.stacked)
        aligned, each_in = (
            (chart.stacked, width_in) if stacked else (chart.tiles, width_in / across)
        )
        left = max(map(_left_margin, aligned))
        inner = max(each_in - left - max(map(_right_margin, aligned)), 0.5)
        top += GAP + LINE * max(len(title_lines(panel, inner)) for panel in row)
        boxes += [
            (left + i * each_in, top + row[0].height, inner, row[0].height) for i in range(len(row))
        ]
        top += row[0].height
        if index >= len(chart.stacked) - 1:
            top += max(_bottom_margin(panel, inner) for panel in row)
    height_in = max(top + below_in, 1)
    shares = [
        (x / width_in, 1 - y / height_in, w / width_in, h / height_in) for x, y, w, h in boxes
    ]
    return Layout(height_in, shares, columns)


def title_lines(panel: Panel, width_in: float) -> list[str]:
    return textwrap.wrap(panel.title, int(width_in / SMALL_CHARACTER))


def rotates_labels(panel: Panel, width_in: float) -> bool:
    return len(panel.x_names) * (_longest(panel.x_names) + 1) * CHARACTER > width_in


def _longest(texts: Sequence[str]) -> int:
    return max((len(line) for text in texts for line in text.splitlines()), default=0)


def _left_margin(panel: Panel) -> float:
    if panel.y_names:
        return max(0.25 + CHARACTER * _longest(panel.y_names), NUMBERED_AXIS)
    return NUMBERED_AXIS + LINE * panel.y_label.count("\n")


def _right_margin(panel: Panel) -> float:
    if any(mark.kind == "cells" for mark in panel.marks):
        return 0.95  # for the colour bar
    return 0.65 if panel.with_bpm else 0.2


def _bottom_margin(panel: Panel, width_in: float) -> float:
    return X_AXIS + (CHARACTER * _longest(panel.x_names) if rotates_labels(panel, width_in) else 0)


def _legend(chart: Chart, width_in: float) -> tuple[int, int]:
    """Give the columns and rows of the legend with the fewest rows that fits the width."""
    marks = [x for panel in chart.panels for x in panel.marks if x.kind not in ("cells", "letters")]
    labels = [*{mark.label: None for mark in marks if mark.label and len(mark.x)}]  # type: ignore[arg-type]
    widest = sorted(map(len, labels), reverse=True)
    fitting = (
        count
        for count in range(len(labels), 1, -1)
        if count * LEGEND_HANDLE + SMALL_CHARACTER * sum(widest[:count]) < width_in
    )
    columns = next(fitting, 1)
    return columns, -(-len(labels) // columns)
