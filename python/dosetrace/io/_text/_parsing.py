"""From lines of text to columns."""

import contextlib
from collections import Counter
from itertools import groupby

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.io._channels import _names as names
from dosetrace.io._table import Block, Cells, RowError, cast, numbers
from dosetrace.io._text._layout import MISSING, Layout, fields, is_comment
from dosetrace.io._text._lines import as_utf8

# Fewer empty rows than this are spacing. More are how some programs write missing samples.
MIN_GAP_ROWS = 3
SPACING = "passed over {} empty rows; if they stand for missing samples, write NaN in them"
GAP = "read {} empty rows that follow one another as missing samples"


class Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._names = [str(i) for i in range(len(layout.is_number))]
        self._mark = layout.separator.encode()
        timed = any(names.is_time(names.split_unit(each)[0]) for each in layout.headings or ())
        self._counts_rows = all(layout.is_number) and not timed

    def parse(self, text: bytes, careful: bool = False) -> tuple[Block, Counter[str]]:
        """Parse lines into columns, and count the irregularities that the user is warned of."""
        import pyarrow as pa

        if not careful:
            with contextlib.suppress(pa.ArrowInvalid):
                block = self._read(as_utf8(text), typed=True)
                if not all(cells.null_count for cells in block.columns):  # so no row is empty
                    return block, Counter()
        lines = as_utf8(text.replace(b"\0", b"")).splitlines()
        kept, remarks = self.rows_among(lines)
        return self._converted([lines[i] for i in kept]), remarks

    def rows_among(self, lines: list[bytes]) -> tuple[list[int], Counter[str]]:
        """Give the numbers of the lines that are rows."""
        kept: list[int] = []
        remarks: Counter[str] = Counter()
        blank = b" \t\0" + self._mark
        for empty, group in groupby(range(len(lines)), lambda i: not lines[i].strip(blank)):
            run = list(group)
            if not empty:
                kept += [i for i in run if not self._is_skipped(lines[i])]
                continue
            cells = [i for i in run if self._mark in lines[i] or len(self._names) == 1]
            if self._counts_rows and kept and len(cells) >= MIN_GAP_ROWS:
                kept += cells
                remarks[GAP] += len(cells)
            elif self._counts_rows and kept:
                remarks[SPACING] += len(cells)
        if 2 * remarks[SPACING] > len(kept) > 2:  # every line is followed by an empty one
            del remarks[SPACING]
        return kept, remarks

    def _is_skipped(self, line: bytes) -> bool:
        """Recognise a comment, or a repeat of the headings."""
        if line[:1].isdigit() or line[:1] == b"-":
            return False
        text = line.decode(errors="replace")
        return is_comment(text) or fields(text, self._layout.separator) == self._layout.headings

    def _read(self, text: bytes, typed: bool) -> Block:
        import pyarrow as pa
        from pyarrow import csv

        layout = self._layout
        types = [pa.float64() if typed and number else pa.string() for number in layout.is_number]
        return csv.read_csv(
            pa.py_buffer(text),
            csv.ReadOptions(column_names=self._names, use_threads=False, block_size=len(text) + 1),
            csv.ParseOptions(
                delimiter=layout.separator, ignore_empty_lines=typed and len(types) > 1
            ),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=dict(zip(self._names, types, strict=True)),
                null_values=[""],
                strings_can_be_null=True,
                decimal_point=layout.decimal_mark,
            ),
        )

    def _converted(self, lines: list[bytes]) -> Block:
        import pyarrow as pa
        import pyarrow.compute as pc

        if self._mark == b" ":
            lines = [b" ".join(line.split()) for line in lines]
        try:
            block = self._read(b"\n".join([*lines, b""]) if lines else b"\n", typed=False)
        except pa.ArrowInvalid:
            block = self._read(b"\n".join([*self._with_equal_widths(lines), b""]), typed=False)
        columns = []
        for column, is_number in zip(block.columns, self._layout.is_number, strict=True):
            trimmed = pc.utf8_trim(column[: len(lines)], " \t\xa0\"'")
            cells = pc.if_else(pc.is_in(trimmed, pa.array(MISSING)), None, trimmed)
            columns.append(self._numbers(cells) if is_number else cells)
        return pa.table(columns, self._names)

    def _with_equal_widths(self, lines: list[bytes]) -> list[bytes]:
        """Take off separators that end a line, and refuse any other difference in length."""
        width, padded = len(self._names), []
        for row, line in enumerate(lines):
            cells = fields(line.decode()[:100_000], self._layout.separator)
            lacks_last = len(cells) == width - 1 and not (self._layout.headings or "x")[-1]
            too_few = len(cells) < self._layout.min_fields and not lacks_last and any(cells)
            if too_few or any(cells[width:]):
                raise RowError(row, f"expected {width} fields; received {len(cells)}")
            cells = [cell.replace('"', '""') for cell in [*cells, *[""] * width][:width]]
            padded.append(self._mark.join(f'"{cell}"'.encode() for cell in cells))
        return padded

    def _numbers(self, cells: Cells) -> Cells:
        import pyarrow as pa
        import pyarrow.compute as pc

        text = pc.replace_substring(cells, "\N{MINUS SIGN}", "-")
        comma = self._layout.decimal_mark == ","
        if comma or (self._mark != b"," and not pc.any(pc.match_substring(text, ".")).as_py()):
            text = pc.replace_substring(text, ",", ".")
        values = cast(text, pa.float64(), "a number", cells)
        if (row := _looks_grouped(numbers(values))) is not None:
            cell = cells[row].as_py()
            raise RowError(row, f"{cell!r} seems to group thousands; save it without separators")
        return values


def _looks_grouped(values: Floats) -> int | None:
    """Find the first row with a thousands separator, as where 999 is followed by 1.001."""
    size = np.abs(values[np.isfinite(values)])
    whole = size == np.rint(size)
    if whole.all() or len(np.unique(size[size > 100])) < min(4, whole.sum() - 1):
        return None
    if not whole.any() or not 500 <= size[whole].max() < 1000:
        return None
    grouped = size[~whole].min() > 1 and size[~whole].max() < 100
    return int(np.argmax(np.isfinite(values) & (values != np.rint(values)))) if grouped else None
