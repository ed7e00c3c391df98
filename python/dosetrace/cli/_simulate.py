"""``dosetrace simulate``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._base.progress import bar
from dosetrace.cli._output import note
from dosetrace.errors import InputError

simulate = typer.Typer(no_args_is_help=True, help="Write simulated recordings.")


class Format(StrEnum):
    wfdb = "wfdb"
    edf = "edf"


@simulate.command()
def archive(
    folder: Annotated[Path | None, typer.Argument(metavar="OUT", help="A new folder.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Or name it here.")] = None,
    hours: Annotated[float, typer.Option(help="In all.")] = 100,
    participants: Annotated[int | None, typer.Option(help="By default one for each 280 h.")] = None,
    format_: Annotated[Format, typer.Option("--format", help="16-bit, either way.")] = Format.wfdb,
    day_hours: Annotated[float, typer.Option(help="Worn each day; 24 leaves no pause.")] = 12,
    file_hours: Annotated[float | None, typer.Option(help="The longest file.")] = None,
    seed: int = 0,
) -> None:
    """Write a study's ECG and acceleration, with dropouts and doses, to try 'archive' on."""
    if not (out := folder or output) or (folder and output):
        raise InputError("name one folder to write to")
    with bar(hours >= 50, "Writing", hours, "h") as advance:
        doses = dt.simulate.archive(
            out,
            hours,
            participants=participants,
            format=format_.value,
            day_hours=day_hours,
            file_hours=file_hours,
            seed=seed,
            on_progress=advance,
        )
    note(f"Wrote {hours:,g} simulated hours to {out}. _doses.csv lists the doses: {len(doses):,}.")
