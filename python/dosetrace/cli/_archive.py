"""``dosetrace archive``."""

import logging
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._base.charts import counted
from dosetrace._detectors import detector_names
from dosetrace.cli._chirp import ChirpName
from dosetrace.cli._options import (
    Axis,
    Channel,
    DateOrder,
    Forearm,
    Param,
    Plot,
    Sensitivity,
    Timezone,
    Unit,
    check_outputs,
    parsed_params,
)
from dosetrace.cli._output import emit, note
from dosetrace.cli._pictures import check_picture, save_picture
from dosetrace.io._internal import parse_chirp

MAX_LISTED = 10
INTERRUPTED = 130

Detector = StrEnum("Detector", detector_names())  # type: ignore[misc]


def archive(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="With a subfolder for each participant; or a manifest of participant, files, fs.",
        ),
    ],
    detector: Annotated[Detector, typer.Option(help="Which to run.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A folder.")],
    method: Annotated[str | None, typer.Option(help="As for the detector's command.")] = None,
    sensitivity: Sensitivity = None,
    param: Param = None,
    model: Annotated[
        Path | None, typer.Option(help="MODEL.npz, or a folder with PARTICIPANT.npz for each.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler's workers.")
    ] = None,
    fs: Annotated[
        float | None, typer.Option("--fs", metavar="HZ", help="For files that give no rate.")
    ] = None,
    accel_fs: Annotated[
        float | None, typer.Option(metavar="HZ", help="For those of them named for acceleration.")
    ] = None,
    channel: Channel = None,
    unit: Unit = None,
    date_order: DateOrder = None,
    timezone: Timezone = None,
    chirp: ChirpName = None,
    forearm: Forearm = Axis.auto,
    plot: Plot = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Draw no progress bar.")] = False,
) -> None:
    """Run a detector over a whole study. It resumes, and exits with 1 if a file has failed."""
    check_picture(plot)
    check_outputs([plot] if plot and plot.parent != output else [], [source, model])
    if scheduler:
        logging.disable(logging.ERROR)  # dask logs tracebacks of what is then reported in a line
    try:
        result = dt.archive.run(
            source,
            output,
            detector=detector.value,
            method=method,
            params=parsed_params(param, sensitivity),
            model=model,
            chirp=parse_chirp(chirp),
            forearm=forearm.value,
            timezone=timezone,
            fs=fs,
            accel_fs=accel_fs,
            channel=channel,
            unit=unit,
            date_order=date_order,
            workers=workers,
            scheduler=scheduler,
            progress=not quiet,
        )
    except KeyboardInterrupt:
        note("Stopped. What was finished is kept; run the same command to go on.")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        logging.disable(logging.NOTSET)
    _summarise(result, output)
    if plot:
        save_picture(dt.report.plot(result, title=source.name), plot)
    if result.failures:
        raise typer.Exit(1)


def _summarise(result: "dt.archive.Result", output: Path) -> None:
    emit(
        f"{counted(result.events, 'event')} in {counted(result.recordings, 'recording')} of "
        f"{counted(result.participants, 'participant')}. Of {result.hours:,.1f} h, "
        f"{result.usable_hours:,.1f} h are usable; {result.hours_read:,.1f} h were read now.\n"
    )
    note(f"The tables are in {output}; 'dosetrace report' makes a page of them.")
    if result.unused_files:
        note(f"note: {counted(result.unused_files, 'file')} went unused; inputs.parquet says why")
    for each in result.failures[:MAX_LISTED]:
        named = each.reason if each.file in each.reason else f"{each.file}: {each.reason}"
        note(f"{'used in part' if each.partial else 'failed'}: {named}")
    if result.failures:
        note(f"{counted(len(result.failures), 'file')} failed; failures.parquet lists them.")
