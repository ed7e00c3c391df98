"""Tables that say what kind of data they rest on, and their cells."""

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from dosetrace.evaluate._internal import Estimate
from dosetrace.report._internal import Cell, Table

Rows = Iterable[Sequence[Cell]]


class Figures(NamedTuple):
    data: str
    table: Table


class Data(StrEnum):
    REAL = "real"
    SEMI_SYNTHETIC = "semi-synthetic"
    SIMULATED = "simulated"

    def table(
        self, name: str, title: str, headings: Mapping[str, str], rows: Rows, caption: str
    ) -> Figures:
        return Figures(self.value, Table(name, f"{title} ({self})", headings, list(rows), caption))


def fixed(value: float, digits: int) -> Estimate:
    return Estimate(float(value), digits=digits)


def in_percent(part: float, whole: float = 1, *, digits: int = 1) -> Estimate:
    return fixed(100 * part / whole if whole else math.nan, digits)


def people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"
