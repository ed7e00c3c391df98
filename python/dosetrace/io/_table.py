"""Rows and columns, whichever kind of file they come from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._text._header import Metadata

Block: TypeAlias = Any  # a pyarrow table with float64 for numbers, and text or dates for the rest
Cells: TypeAlias = Any  # one of its columns

HEAD_ROWS = 4096
BLOCK_ROWS = 1 << 17


class RowError(Exception):
    """A fault in one row of a block, before it is known where in the file that is."""

    def __init__(self, row: int, problem: str) -> None:
        self.row, self.problem = int(row), problem


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    stem: str  # what the file or the variable is called, which may say what it holds
    headings: list[str] | None
    head: Block  # the first rows, by which the columns are judged
    metadata: Metadata
    blocks: Callable[[], Iterator[Block]]
    locate: Callable[[int], str] = lambda row: f"row {row + 1}"

    def is_number(self, column: int) -> bool:
        return bool(self.head.column(column).type == "double")

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self.locate(row)}: {problem}")

    def each_block(self, take: Callable[[Block], None]) -> None:
        """Call `take` on each block of rows, and add the place in the file to any `RowError`."""
        rows = 0
        try:
            for block in self.blocks():
                take(block)
                rows += len(block)
        except RowError as error:
            raise self.error(rows + error.row, error.problem) from None


def numbers(cells: Cells) -> Floats:
    """Give a column as floats, with NaN where a cell is empty."""
    return np.asarray(cells.to_numpy(), np.float64)


def cast(cells: Cells, kind: Any, wanted: str, shown: Cells | None = None) -> Cells:
    """Convert a column, or name the first row that does not hold what is `wanted`."""
    import pyarrow as pa

    try:
        return cells.cast(kind)
    except pa.ArrowInvalid:
        good, bad = 0, len(cells)
    while bad - good > 1:
        middle = (good + bad) // 2
        try:
            cells[good:middle].cast(kind)
            good = middle
        except pa.ArrowInvalid:
            bad = middle
    cell = (cells if shown is None else shown)[good].as_py()
    raise RowError(good, f"expected {wanted}; received {cell[:60]!r}")
