"""Printing: data to standard output or a file, everything else to standard error."""

import io
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from dosetrace._base.tables import Columns, as_lists
from dosetrace._detectors import Output


def printable(text: str) -> str:
    """Escape the control characters with which a name from a file could drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def note(message: str) -> None:
    print(printable(message), file=sys.stderr)


def emit(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(text.encode(encoding, "replace").decode(encoding))


def as_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(*headings, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    text = io.StringIO()
    Console(file=text, width=1000, color_system=None, force_terminal=False).print(table)
    return "".join(f"{line.rstrip()}\n" for line in text.getvalue().splitlines())


def columns_as_table(columns: Columns) -> str:
    rows = zip(*as_lists(columns).values(), strict=True)
    return as_table(list(columns), (["-" if x is None else str(x) for x in row] for row in rows))


def as_text(output: Output[Any]) -> str:
    tables = (f"{as_table(*table)}\n" for table in output.tables() if table.rows)
    return f"{''.join(tables)}{output.summary()}\n"
