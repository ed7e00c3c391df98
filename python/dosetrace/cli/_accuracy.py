"""``dosetrace accuracy``."""

import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dosetrace.cli._output import as_table, emit, note, printable
from dosetrace.errors import InputError
from dosetrace.report._internal import REPORT_FILE, prepare_folder, write_folder

if TYPE_CHECKING:
    from dosetrace.report._internal import Table


def accuracy(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="A data set, such as MIT-BIH unpacked, or a folder of several."
        ),
    ],
    # The parser gives an option one value, so the other parts arrive as arguments.
    further: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="--only PART")] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PART...",
            help="Of beats, cocaine, waves, shape, overdose, smoking, dtw and pills.",
        ),
    ] = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Add the tables that rest on no recording.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="Also write CSV and HTML files here."),
    ] = None,
) -> None:
    """Measure the accuracy figures of the docs on the public data sets in a folder."""
    from dosetrace._validation import page_of, plan

    if further and not only:
        raise InputError(f"give one folder, and any parts after --only; received {further[0]!r}")
    parts, notes = plan(folder, [*(only or ()), *(further or ())], simulated)
    if output:
        prepare_folder(output, "accuracy")
    for each in notes:
        note(f"note: {each}")
    found = []
    for number, (name, part) in enumerate(parts.items(), 1):
        note(f"Measuring {name} ({number} of {len(parts)})")
        for figures in part.tables(folder, simulated):
            found.append(figures)
            _show(figures.table)
    if output:
        write_folder(output, "accuracy", page_of(found, notes))
        note(f"Wrote the tables and {output / REPORT_FILE}")


def _show(table: "Table") -> None:
    rows = as_table(list(table.headings.values()), table.texts())
    emit(f"{table.title}\n{textwrap.fill(printable(table.caption), 100)}\n\n{rows}\n")
    sys.stdout.flush()
