"""A spreadsheet's sheets, as text for the reader of delimited files."""

import contextlib
import csv
import warnings
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path

from dosetrace.errors import InputError
from dosetrace.io._formats._faults import reading
from dosetrace.io._text._layout import MAX_COLUMNS

MAX_ROWS = 1 << 20  # as in Excel


def sheets(path: Path, name: str, folder: Path) -> Iterator[tuple[str, Path]]:
    """Write each sheet into `folder` as text, one at a time, and yield its title and path."""
    import openpyxl

    with reading(name, "a workbook"), path.open("rb") as file:
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with contextlib.closing(book):
            for number, sheet in enumerate(book.worksheets):
                sheet.reset_dimensions()  # some programs state them wrongly
                text = folder / f"{number}.csv"
                with text.open("w", encoding="utf-8", newline="") as out:
                    writer, width = csv.writer(out, delimiter="\t"), 0
                    for count, row in enumerate(sheet.iter_rows(values_only=True)):
                        cells = [_text(value) for value in row]
                        while cells and not cells[-1]:
                            cells.pop()
                        if (width := max(width, len(cells))) > MAX_COLUMNS or count > MAX_ROWS:
                            raise InputError(
                                f"{name} has over {MAX_COLUMNS:,} columns or {MAX_ROWS:,} rows"
                            )
                        writer.writerow(cells and cells + [""] * (width - len(cells)))
                yield sheet.title, text


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00" if type(value) is date else "Z")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).split())
