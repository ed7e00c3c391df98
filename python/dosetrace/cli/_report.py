"""``dosetrace report``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dosetrace.cli._options import check_outputs
from dosetrace.cli._output import note
from dosetrace.errors import InputError
from dosetrace.report import write


class Data(StrEnum):
    real = "real"
    semi_synthetic = "semi-synthetic"
    simulated = "simulated"


StatedData = Annotated[
    Data | None,
    typer.Option(help="By default, simulated if its files are marked so, or else real."),
]


def report(
    results: Annotated[
        list[Path],
        typer.Argument(
            metavar="RESULT...",
            help="A study's or an archive's output folder, or a command's JSON or Parquet file.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.html", help="By default beside the result."),
    ] = None,
    data: StatedData = None,
    title: Annotated[str, typer.Option(help="The report's heading.")] = "",
) -> None:
    """Turn results into one HTML file that works offline."""
    if output is None:
        if len(results) > 1:
            raise InputError("several results need -o OUT.html")
        first = results[0]
        output = first / "report.html" if first.is_dir() else first.with_suffix(".html")
    check_outputs([output], results)
    write(results, output, data=data and data.value, title=title)
    note(f"The report is in {output}")
