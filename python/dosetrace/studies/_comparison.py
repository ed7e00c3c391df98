"""What the studies' tables and pictures share: our default, the paper's method, and the paper."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.charts import Chart, Mark
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._internal import Cell, Table

METHODS = {"default": "Our default", "paper_method": "The paper's method"}
PUBLISHED = {"published": "Published in the paper, on its own data"}
COLOURS = {"default": "blue", "paper_method": "orange"}
INTERVALS = "Brackets hold 95 % intervals."


class Findings(NamedTuple):
    summary: str
    exhibits: Sequence[Table | Chart]


def headline(
    rows: Sequence[Sequence[Cell]], caption: str, methods: Mapping[str, str] = METHODS
) -> Table:
    headings = {"measure": "Measure", **methods, **PUBLISHED}
    return Table("summary", "Main results", headings, rows, caption)


def split_table(sides: Mapping[str, str]) -> Table:
    headings = {"participant": "Participant", "split": "Split"}
    return Table("split", "The split", headings, [*sides.items()], shown=False)


def whiskered(
    kind: str, x: ArrayLike, figures: Sequence[Estimate], colour: str, label: str, size: float
) -> Mark:
    """Show each figure with its interval, or else with its standard error."""
    value, low, high, se = np.reshape([(f.value, f.low, f.high, f.se) for f in figures], (-1, 4)).T
    low, high = np.where(np.isnan(se), (low, high), (value - se, value + se))
    return Mark(kind, x, value, colour, label, size, low, high)


def grouped_bars(
    groups: Mapping[str, Sequence[Estimate]], colours: Sequence[str], scale: float = 1.0
) -> list[Mark]:
    """Set the groups' bars side by side, around 0, 1, 2 times `scale`."""
    width = 0.8 / len(groups)
    return [
        whiskered(
            "bars",
            scale * (np.arange(len(own)) - 0.4 + width * (i + 0.5)),
            own,
            colours[i],
            label,
            scale * width,
        )
        for i, (label, own) in enumerate(groups.items())
    ]
