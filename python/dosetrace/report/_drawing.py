"""From a chart to a matplotlib figure."""

import io
import math
import textwrap
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from dosetrace._base.charts import ARRAYS, COLOURS, Chart, Mark, Panel
from dosetrace._base.checks import Floats
from dosetrace.report._layout import lay_out, rotates_labels, title_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DISCLAIMER = "Research software: not a medical device, and not evidence of anyone's drug use."
WIDE_IN, NARROW_IN = 11.0, 4.4
DPI = 110
RATES_BPM = (30, 40, 50, 60, 70, 80, 100, 130, 200)


def figure_of(chart: Chart, title: str = "") -> "Figure":
    """Draw a picture that stands alone, with its summary and the disclaimer."""
    heading = textwrap.wrap(f"{title}: {chart.summary}" if title else chart.summary, 115)
    figure = draw(chart, WIDE_IN, above_in=0.1 + 0.22 * len(heading), below_in=0.3)
    inch = 1 / figure.get_figheight()
    figure.suptitle("\n".join(heading), x=0.01, y=1 - 0.1 * inch, ha="left", parse_math=False)
    figure.supxlabel(DISCLAIMER, y=0.08 * inch, fontsize="small", color="#666666")
    return figure


def saved(figure: "Figure", format: str = "png", dpi: float = DPI) -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # as for a name in a non-Latin script
        file = io.BytesIO()
        figure.savefig(file, format=format, dpi=dpi)
    return file.getvalue()


def draw(chart: Chart, width_in: float, above_in: float = 0, below_in: float = 0) -> "Figure":
    from matplotlib.figure import Figure

    layout = lay_out(chart, width_in, above_in, below_in)
    figure = Figure(figsize=(width_in, layout.height_in), dpi=DPI)
    for index, (panel, box) in enumerate(zip(chart.panels, layout.boxes, strict=True)):
        shared = figure.axes[0] if 0 < index < len(chart.stacked) else None
        axes = figure.add_axes(box, sharex=shared)
        _draw_panel(axes, panel, box[2] * width_in)
        axes.tick_params(labelbottom=index >= len(chart.stacked) - 1)
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        legend = figure.legend(
            entries.values(),
            entries,
            loc="upper center",
            bbox_to_anchor=(0.5, 1 - above_in / layout.height_in),
            ncols=layout.legend_columns,
            fontsize=9,
            frameon=False,
            handlelength=1.6,
            columnspacing=1.3,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def _draw_panel(axes: "Axes", panel: Panel, width_in: float) -> None:
    for mark in panel.marks:
        arrays = [np.asarray(getattr(mark, name), float) for name in ARRAYS]
        if len(arrays[0]):
            _draw_mark(axes, mark, *arrays)
    axes.set_xlabel(panel.x_label, parse_math=False)
    axes.set_ylabel(panel.y_label, parse_math=False)
    title = "\n".join(title_lines(panel, width_in))
    axes.set_title(title, loc="left", y=1, fontsize=9, parse_math=False)
    for axis, names in ((axes.xaxis, panel.x_names), (axes.yaxis, panel.y_names)):
        if names:
            max_ticks = 6 * panel.height if axis is axes.yaxis else 5 * width_in
            step = math.ceil(len(names) / max(max_ticks, 1.5))
            axis.set_ticks(range(len(names))[::step], names[::step], parse_math=False)
    if rotates_labels(panel, width_in):
        axes.tick_params("x", labelrotation=90)
    if panel.x_limits:
        axes.set_xlim(panel.x_limits)
    if panel.y_limits:
        axes.set_ylim(panel.y_limits)
    axes.spines[["top", "right"]].set_visible(False)
    if panel.with_bpm:
        bpm_axis = axes.secondary_yaxis("right")
        bpm_axis.set_yticks([60_000 / each for each in RATES_BPM], map(str, RATES_BPM))
        bpm_axis.set_ylabel("bpm")


def _draw_mark(axes: "Axes", mark: Mark, x: Floats, y: Floats, low: Floats, high: Floats) -> None:
    style: dict[str, Any] = {"color": COLOURS[mark.colour], "label": mark.label}
    match mark.kind:
        case "line" | "dashes":
            axes.plot(x, y, "-" if mark.kind == "line" else "--", lw=0.8 * mark.size, **style)
        case "area":
            axes.fill_between(x, y, lw=0.3, **style)
        case "dots":
            axes.plot(x, y, ".", ms=4 * mark.size, **style)
        case "rings":
            axes.plot(x, y, "o", ms=12 * mark.size, fillstyle="none", mew=1.5, **style)
        case "bars":
            axes.bar(x, y, mark.size, **style)
        case "letters":
            for letter, place in zip(mark.label, zip(x, y, strict=True), strict=False):
                above = {"xytext": (5, 3), "textcoords": "offset points", "parse_math": False}
                axes.annotate(letter, place, color=style["color"], **above)  # type: ignore[arg-type]
        case "cells":
            _draw_cells(axes, mark, x, y, low)
        case _:
            _draw_spans(axes, mark, x, y, low, style)
    if len(high):
        axes.vlines(x, low, high, COLOURS["ink" if mark.kind == "bars" else mark.colour], lw=1)


def _draw_spans(
    axes: "Axes", mark: Mark, starts: Floats, ends: Floats, lanes: Floats, style: dict[str, Any]
) -> None:
    from matplotlib.collections import PolyCollection

    corners = np.empty((len(starts), 4, 2))
    corners[:, :, 0] = np.column_stack([starts, starts, ends, ends])
    if mark.kind == "lanes":
        corners[:, :, 1] = lanes[:, None] + np.array([-0.35, 0.35, 0.35, -0.35])
    else:
        corners[:, :, 1] = np.array([0, 1, 1, 0]) * (1 if mark.kind == "bands" else 0.04)
        style = style | {"transform": axes.get_xaxis_transform()}
    # An outline keeps a span visible when it is narrower than a pixel.
    alpha = 0.22 if mark.kind == "bands" else 1
    axes.add_collection(PolyCollection(list(corners), lw=0.6, alpha=alpha, **style), autolim=False)


def _draw_cells(axes: "Axes", mark: Mark, x: Floats, y: Floats, shades: Floats) -> None:
    from matplotlib.collections import PolyCollection

    square = 0.46 * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
    corners = np.column_stack([x, y])[:, None] + square
    cells = PolyCollection(list(corners), array=shades, cmap="Blues", clim=(0, mark.size))
    cells.set(edgecolor=COLOURS["pale"], linewidth=0.3)
    axes.add_collection(cells)
    scale = axes.inset_axes((1.02, 0, 0.015, 1))
    axes.figure.colorbar(cells, cax=scale).set_label(mark.label, parse_math=False)
