"""Tables and charts that compare our default, the paper's method and the published figures."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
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

Rows = Sequence[Sequence[Cell]]


class Findings(NamedTuple):
    summary: str
    exhibits: Sequence[Table | Chart]


def comparison(
    name: str, title: str, rows: Rows, caption: str, methods: Mapping[str, str] = METHODS
) -> Table:
    """Make a table with a row for each measure, and a column for each method and the paper."""
    return Table(name, title, {"measure": "Measure", **methods, **PUBLISHED}, rows, caption)


headline = partial(comparison, "summary", "Main results")


def by_method(measures: Mapping[str, str], methods: Mapping[str, str] = METHODS) -> dict[str, str]:
    """Give the headings of a column for each measure and method."""
    pairs = product(measures.items(), methods.items())
    return {f"{method}_{key}": f"{name}: {measure}" for (key, measure), (method, name) in pairs}


def split_table(sides: Mapping[str, str]) -> Table:
    headings = {"participant": "Participant", "split": "Split"}
    return Table("split", "The split", headings, [*sides.items()], shown=False)


def with_error_bars(
    kind: str, x: ArrayLike, figures: Sequence[Estimate], colour: str, label: str, size: float
) -> Mark:
    """Show each figure with its interval, or else with its standard error."""
    value, low, high, se = np.reshape([(f.value, f.low, f.high, f.se) for f in figures], (-1, 4)).T
    low, high = np.where(np.isnan(se), (low, high), (value - se, value + se))
    return Mark(kind, x, value, colour, label, size, low, high)


def grouped_bars(groups: Mapping[str, Sequence[Estimate]], colours: Sequence[str]) -> list[Mark]:
    """Set the groups' bars side by side, centred on 0, 1, 2 and so on."""
    width = 0.8 / len(groups)
    marks = []
    for i, (label, figures) in enumerate(groups.items()):
        x = np.arange(len(figures)) - 0.4 + width * (i + 0.5)
        marks.append(with_error_bars("bars", x, figures, colours[i], label, width))
    return marks
