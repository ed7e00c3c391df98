"""How a delimited text is laid out, judging by its first lines."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from dosetrace.errors import InputError
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import is_known
from dosetrace.io._channels._watch_names import is_heart_rate, is_per_minute, is_steps
from dosetrace.io._text._header import is_entry
from dosetrace.io._time._dates import is_timestamp

HEADER_BYTES, HEADER_LINES = 1 << 20, 20_000
MAX_COLUMNS = 2000
MISSING = ("", "NaN", "nan", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-", "--")
SEPARATORS = ("\t", ";", ",", "|", " ")
NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?|[-+]?[iI]nf", re.ASCII)  # noqa: RUF001
SPREADSHEET_ERRORS = ("#N/A", "#REF", "#DIV", "#VAL", "#NUM")
COMMENT_MARKS = ("#", "%", "//")


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal_mark: str
    header: list[str]  # the lines above the headings
    headings: list[str] | None
    first_line: int  # of the data, counted from 0
    is_number: list[bool]
    min_fields: int  # in a row

    def holds(self, line: str) -> bool:
        """Tell a row of data from anything else."""
        widths = range(self.min_fields, len(self.is_number) + 1)
        return any(_is_data(line, self.separator, self.is_number[:width]) for width in widths)


def fields(line: str, separator: str) -> list[str]:
    if separator == " " and '"' not in line:
        return line.split()
    line = line.strip() if separator == " " else line
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip("'") for cell in cells]


def is_comment(line: str) -> bool:
    return line.startswith(COMMENT_MARKS) and not line.startswith(SPREADSHEET_ERRORS)


def find_layout(name: str, lines: list[str], whole: bool) -> Layout:
    """Infer the layout from a file's first `lines`. `whole` says that it has no more."""
    filled = [line for line in lines if line.strip(' \t,;"') and not is_comment(line)]
    sample = filled[len(filled) // 2 :][-200:]
    separator = _separator(sample, filled[: len(filled) // 2][:200])
    rows = [fields(line, separator) for line in sample]
    widths = [len(row) for row in rows[-25:]]
    width = max(widths, key=widths.count, default=0)
    if width > MAX_COLUMNS:
        raise InputError(
            f"{name} has {width:,} columns, and the limit is {MAX_COLUMNS:,}; a table needs a "
            "line for each sample"
        )
    rows = [row for row in rows if len(row) == width]
    is_number = [_mostly_numbers(column) for column in zip(*rows, strict=True)]
    first = next((i for i, x in enumerate(lines) if _is_data(x, separator, is_number)), None)
    if first is None:
        limit = "" if whole else f" in its first {HEADER_LINES:,} lines or 1 MB, a header's limits"
        problem = f"holds no column of numbers{limit}" if filled or not whole else "is empty"
        raise InputError(f"{name} {problem}; expected a table with a row for each sample")
    while first:
        row = fields(lines[first - 1], separator)
        if len(row) != width or not any(cell.startswith(SPREADSHEET_ERRORS) for cell in row):
            break
        first -= 1
    at, headings, first = _headings(lines[:first], separator, width) or (first, None, first)
    if not headings and (wider := _wider_headings(lines, first, separator, width)):
        at, headings, is_number = first - 1, wider, is_number + [True] * (len(wider) - width)
    # A signal's column must hold numbers, so that one that does not is reported.
    for i, heading in enumerate(headings or ()):
        name, unit = names.split_unit(heading)
        may_be_text = names.is_time(name) or is_steps(name) or is_heart_rate(name, unit)
        is_number[i] |= is_known(heading) and not may_be_text and not names.is_counter(name)
    comma = any("," in cell and NUMBER.fullmatch(cell) for row in rows for cell in row)
    return Layout(separator, "," if comma else ".", lines[:at], headings, first, is_number, width)


def _wider_headings(lines: list[str], first: int, separator: str, width: int) -> list[str] | None:
    """Find headings for further cells that only some rows have, such as those with a beat."""
    row = fields(lines[first - 1], separator) if first and width > 1 else []
    filled = any(len(fields(line, separator)) == len(row) for line in lines[first:][:2000])
    return row if len(row) > width and filled and any(map(is_known, row)) else None


def _is_data(line: str, separator: str, is_number: Sequence[bool]) -> bool:
    if is_comment(line):
        return False
    row = fields(line, separator)
    if len(row) != len(is_number):
        return False
    cells = [cell for cell, number in zip(row, is_number, strict=True) if number]
    if not any(is_number):  # as in a table of events
        return any(map(is_timestamp, row)) and not is_entry(line)
    valid = all(cell in MISSING or NUMBER.fullmatch(cell) for cell in cells)
    return valid and any(cells) and not (row[0][:1].isalpha() and is_entry(line))


def _separator(sample: Sequence[str], top: Sequence[str]) -> str:
    tried = sample[-25:]
    for separator in SEPARATORS:
        if 2 * sum(len(fields(line, separator)) > 1 for line in tried) > len(tried):
            return ";" if separator == "," and _has_decimal_commas(sample, top) else separator
    return ";" if any("," in line and NUMBER.fullmatch(line.strip()) for line in sample) else ","


def _has_decimal_commas(sample: Sequence[str], top: Sequence[str]) -> bool:
    """Tell whether "1,25" is one number or two."""
    rows = [line.strip() for line in sample[:-1] or sample]
    if not all(map(NUMBER.fullmatch, rows)):
        return False
    above = [line for line in top if not NUMBER.fullmatch(line.strip())]
    if above and not is_entry(above[-1]):
        cells = above[-1].split(",")
        return len(cells) == 1 or (_only_decimal(rows) and not any(map(is_known, cells)))
    return _only_decimal(rows)


def _only_decimal(rows: Sequence[str]) -> bool:
    """Recognise decimal commas by what integer pairs lack: 1,05, -0,5 or varied single decimals."""
    fractions = {row.partition(",")[2] for row in rows}
    if any(re.match(r"-0,|[^,]*(,0\d|$)", row) for row in rows):
        return True
    return len(fractions) > 3 and max(map(len, fractions)) == 1


def _mostly_numbers(cells: Sequence[str]) -> bool:
    present = [cell for cell in cells if cell not in MISSING]
    return 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in present) >= len(present)


def _headings(
    above: Sequence[str], separator: str, width: int
) -> tuple[int, list[str], int] | None:
    """Find the headings above the first whole row. Give their line, them, and the data's line.

    The data begin right below, so that a faulty first row is reported instead of passed over.
    """
    rows = {
        i: _fitted(fields(line.lstrip("#%/ "), separator), width)
        for i, line in enumerate(above)
        if line.strip(' \t,;"') and not _is_setting(line, width)
    }
    # Headings lie below the last key and value.
    below = max((i for i, line in enumerate(above) if _is_setting(line, width)), default=-1)
    rows = {i: row for i, row in rows.items() if i > below or is_comment(above[below])}
    textual = {i: row for i, row in rows.items() if len(row) == width and _is_text(row)}
    known = [i for i, row in textual.items() if any(map(is_known, row))]
    if not textual or (
        not known and (max(textual) != max(rows) or _is_title(textual[max(textual)]))
    ):
        return None
    at = last = max(known or textual)
    if not known and at - 1 in textual and _is_units(textual[at]):
        at -= 1
    headings = textual[at]
    for i in sorted(i for i in rows if i > at)[:3]:
        if i in textual and _is_units(textual[i]):
            pairs = zip(headings, (unit.strip("[]()") for unit in textual[i]), strict=True)
            headings, last = [f"{a} ({b})" if b.strip("-") else a for a, b in pairs], i
            break
    comments = [i for i, line in enumerate(above) if i > last and is_comment(line)]
    return at, headings, max(comments, default=last) + 1


def _is_setting(line: str, width: int) -> bool:
    return is_entry(line) or (width == 1 and bool(re.search(r"\w ?[:=]\s*\S", line)))


def _fitted(row: list[str], width: int) -> list[str]:
    """Allow for a separator that ends only the headings, or only the rows."""
    if len(row) == width + 1 and not row[-1]:
        return row[:-1]
    return [*row, ""] if len(row) == width - 1 and any(map(is_known, row)) and width > 2 else row


def _is_text(row: Sequence[str]) -> bool:
    return any(row) and not any(NUMBER.fullmatch(cell) or is_timestamp(cell) for cell in row)


def _is_title(row: Sequence[str]) -> bool:
    """Recognise a title above a single column, or one that is padded with empty cells."""
    if len(row) == 1:  # or someone's name
        return bool(re.search(r"\w[ ,]+[^\W\d]", names.split_unit(row[0])[0]))
    return not any(row[1:])


def _is_units(row: Sequence[str]) -> bool:
    return any(names.is_unit(cell) or is_per_minute(cell.strip("[]()")) for cell in row)
