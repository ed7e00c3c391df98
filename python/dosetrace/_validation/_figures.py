"""A table that says what kind of data it rests on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from dosetrace.evaluate._internal import Estimate
from dosetrace.report._internal import Cell, Table

REAL, SEMI_SYNTHETIC, SIMULATED = "real", "semi-synthetic", "simulated"


class Figures(NamedTuple):
    data: str
    table: Table


def figures(
    name: str,
    title: str,
    data: str,
    headings: Mapping[str, str],
    rows: Iterable[Sequence[Cell]],
    caption: str,
) -> Figures:
    return Figures(data, Table(name, f"{title} ({data})", headings, list(rows), caption))


def fixed(value: float, digits: int) -> Estimate:
    return Estimate(float(value), digits=digits)


def in_percent(part: float, whole: float = 1, *, digits: int = 1) -> Estimate:
    return fixed(100 * part / whole if whole else math.nan, digits)


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or f'{one}s'}"


def people(count: int) -> str:
    return counted(count, "person", "people")
