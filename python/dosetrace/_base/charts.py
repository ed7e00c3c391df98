"""What a picture shows, apart from how it is drawn, so that it can be stored with a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Span, choice, number

# Okabe and Ito's, which people with any colour vision tell apart.
COLOURS = {
    "ink": "#222222",
    "grey": "#999999",
    "pale": "#cccccc",
    "red": "#d55e00",
    "orange": "#e69f00",
    "green": "#009e73",
    "blue": "#0072b2",
    "sky": "#56b4e9",
    "pink": "#cc79a7",
    "violet": "#8e6bb3",
}
KINDS = {
    "line": "through x and y, broken at NaN",
    "dashes": "as a line, but dashed",
    "area": "from 0 up to y",
    "dots": "at x and y, with whiskers from low to high",
    "rings": "around x and y",
    "bars": "of height y and width size, with whiskers",
    "bands": "from x to y, over the whole height",
    "strip": "from x to y, along the bottom",
    "lanes": "from x to y, at the height low",
    "cells": "at x and y, shaded by low, from 0 to size",
    "letters": "the label's, one at each x and y",
}
ARRAYS = ("x", "y", "low", "high")
MAX_POINTS = 3000
MAX_CLOSE_UPS = 3
MAX_PANELS = 24


@dataclass(frozen=True, eq=False)
class Mark:
    kind: str
    x: ArrayLike
    y: ArrayLike
    colour: str = "ink"
    label: str = ""
    size: float = 1.0
    low: ArrayLike = ()
    high: ArrayLike = ()


@dataclass(frozen=True, eq=False)
class Panel:
    marks: Sequence[Mark]
    x_label: str = ""
    y_label: str = ""
    title: str = ""
    x_limits: Span | None = None
    y_limits: Span | None = None
    x_names: Sequence[str] = ()  # in place of the numbers 0, 1, 2
    y_names: Sequence[str] = ()
    height: float = 2.2  # in inches
    with_bpm: bool = False  # y is RR in ms, and the heart rate stands beside it


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # of its file
    summary: str
    stacked: Sequence[Panel] = field(default_factory=list)  # over one x axis
    tiles: Sequence[Panel] = field(default_factory=list)  # side by side, below those

    @property
    def panels(self) -> list[Panel]:
        return [*self.stacked, *self.tiles]

    def stored(self) -> dict[str, Any]:
        """Give each array as one text, so that JSON does not take a line for each number."""

        def of_mark(mark: Mark) -> dict[str, Any]:
            arrays = {key: np.ravel(getattr(mark, key)).astype(float).tolist() for key in ARRAYS}
            return vars(mark) | {k: " ".join(f"{x:.6g}" for x in v) for k, v in arrays.items()}

        def of_panels(panels: Sequence[Panel]) -> list[dict[str, Any]]:
            return [vars(each) | {"marks": [*map(of_mark, each.marks)]} for each in panels]

        return vars(self) | {"stacked": of_panels(self.stacked), "tiles": of_panels(self.tiles)}

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Chart":
        panels = ([*map(_panel, stored[key][:MAX_PANELS])] for key in ("stacked", "tiles"))
        return cls(str(stored["name"]), str(stored["summary"]), *panels)


def _panel(stored: Mapping[str, Any]) -> Panel:
    given: dict[str, Any] = {key: str(stored[key]) for key in ("x_label", "y_label", "title")}
    given |= {key: [*map(str, stored[key])] for key in ("x_names", "y_names")}
    for key in (key for key in ("x_limits", "y_limits") if stored[key]):
        given[key] = number(key, stored[key][0]), number(key, stored[key][1])
    given["height"] = number("height", stored["height"], 0.1, 40)
    return Panel([*map(_mark, stored["marks"])], with_bpm=bool(stored["with_bpm"]), **given)


def _mark(stored: Mapping[str, Any]) -> Mark:
    x, y, low, high = (np.array(stored[key].split(), float) for key in ARRAYS)
    if len(y) != len(x) or not {len(low), len(high)} <= {0, len(x)}:
        raise ValueError("a picture's arrays differ in length")
    kind, colour = (
        choice("kind", stored["kind"], KINDS),
        choice("colour", stored["colour"], COLOURS),
    )
    size = number("size", stored["size"], 0, 1e6)
    return Mark(kind, x, y, colour, str(stored["label"]), size, low, high)


def spanning(kind: str, spans: ArrayLike, colour: str, label: str = "", lane: int = 0) -> Mark:
    """Make bands, a strip or a lane from rows of a start and an end."""
    starts, ends = np.reshape(spans, (-1, 2)).T
    heights = np.full(len(starts) if kind == "lanes" else 0, lane)
    return Mark(kind, starts, ends, colour, label, low=heights)


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Keep the lowest and the highest value of each stretch that is as narrow as a pixel."""
    if len(y) <= MAX_POINTS:
        return x, y
    firsts = np.arange(0, len(y), -(-2 * len(y) // MAX_POINTS))
    extremes = np.column_stack([np.fmin.reduceat(y, firsts), np.fmax.reduceat(y, firsts)])
    return x[firsts].repeat(2), extremes.ravel()


def time_axis(duration_s: float) -> tuple[str, float]:
    """Choose a unit, and give its name and its length in seconds."""
    if duration_s > 3 * 3600 - 1:
        return "hours", 3600
    return ("minutes", 60) if duration_s > 400 else ("seconds", 1)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
