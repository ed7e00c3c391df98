"""``dosetrace study``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace.cli._options import DateOrder, check_outputs
from dosetrace.cli._output import as_table, emit, note
from dosetrace.cli._pictures import check_picture, save_picture
from dosetrace.cli._report import StatedData
from dosetrace.report._internal import DATA


class Name(StrEnum):
    cocaine_recovery = "cocaine-recovery"
    cocaine_morphology = "cocaine-morphology"
    overdose = "overdose"
    smoking = "smoking"
    pills = "pills"


def study(
    name: Annotated[Name, typer.Argument(help="Whose protocol.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A folder.")],
    cohort: Annotated[
        Path | None,
        typer.Argument(help="A folder with recordings.csv. --simulated shows the layout."),
    ] = None,
    simulated: Annotated[
        bool,
        typer.Option(
            "--simulated", help="First write a simulated cohort, by default in OUT/cohort."
        ),
    ] = False,
    participants: Annotated[int | None, typer.Option(min=2, help="How many to simulate.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the simulation and the split.")] = 0,
    data: StatedData = None,
    date_order: DateOrder = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the first picture here too.")] = None,
) -> None:
    """Run a paper's whole study on a cohort, and write its tables, pictures and a report."""
    check_picture(plot)
    check_outputs([plot] if plot and plot.parent != output else [], [])
    result = dt.studies.run(
        name.value,
        cohort,
        output,
        simulated=simulated,
        participants=participants,
        seed=seed,
        data=data and data.value,
        date_order=date_order,
        progress=sys.stderr.isatty(),
    )
    page, main = result._page, result._page.tables[0]
    table = as_table([*main.headings.values()], main.texts())
    emit(f"{page.title}\n{DATA[page.data]}\n\n{table}\n{main.caption}\n")
    for each in result.notes:
        note(f"note: {each}")
    if plot:
        save_picture(dt.report.plot(result, title=f"{page.title} ({page.data} data)"), plot)
    note(f"The tables and pictures are in {output}. Open {result.report} to see them all.")
