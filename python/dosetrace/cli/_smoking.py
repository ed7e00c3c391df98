"""``dosetrace smoking`` and ``dosetrace smoking train``."""

from datetime import UTC
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._feed import Reading, smoking_of
from dosetrace.cli._clock import Start, Timezone, local_start
from dosetrace.cli._delivery import OF_EVENTS, Formats, deliver, format_for
from dosetrace.cli._options import (
    DateOrder,
    Fs,
    ModelOutput,
    Output,
    Plot,
    Unit,
    check_outputs,
    labelled_groups,
)
from dosetrace.cli._output import emit, note
from dosetrace.cli._pictures import check_picture
from dosetrace.cli._smoking_output import Report, forms, scores_table
from dosetrace.errors import InputError
from dosetrace.io import Recording
from dosetrace.io._internal import Sensors, read_labels, wrist_sensors

PUFF_KINDS = ("puff", "smoking", "smoke")

smoking = typer.Typer(
    no_args_is_help=True, help="Find cigarettes in wrist motion: 'smoking FILE' runs detect."
)


class Method(StrEnum):
    posture = "posture"
    ensemble = "ensemble"
    edges = "edges"
    svm = "svm"


class Axis(StrEnum):
    x = "x"
    y = "y"


Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="The wrist's acceleration, and any further sensors."),
]
Forearm = Annotated[Axis, typer.Option(help="The axis that runs along the forearm.")]


@smoking.command()
def detect(
    files: Files,
    model: Annotated[
        Path | None, typer.Option(metavar="MODEL.npz", help="From 'smoking train'.")
    ] = None,
    method: Annotated[
        Method | None, typer.Option(help="By default posture, or ensemble with a model.")
    ] = None,
    puffs: Annotated[bool, typer.Option("--puffs", help="List the puffs too.")] = False,
    forearm: Forearm = Axis.x,
    timezone: Timezone = None,
    start: Start = None,
    fs: Fs = None,
    unit: Unit = None,
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """List the cigarettes in a recording, and count them by the day. See also 'smoking train'."""
    check_outputs([output, plot], [*files, model])
    check_picture(plot)
    format_ = format_for(format_, output, "table", OF_EVENTS)
    learned = dt.smoking.Model.load(model) if model else None
    recording = Reading(fs, unit, date_order).of(files)
    began = local_start(recording.start, start, timezone)
    sensors = _sensors(recording, unit, forearm)
    result = smoking_of(sensors, model=learned, method=method and method.value)

    deliver(forms(Report(result, began, puffs)), format_, output, files, plot)
    in_utc = began and began.tzinfo is UTC and not (timezone or start)
    for each in [*result.notes, *["Days are those of UTC; see --timezone."] * bool(in_utc)]:
        note(f"note: {each}")


@smoking.command()
def train(
    files: Files,
    labels: Annotated[
        list[Path],
        typer.Option(
            metavar="CSV",
            help="start_s and end_s of every puff, from the first sample. For several recordings, "
            "give one file and one --labels for each.",
        ),
    ],
    output: ModelOutput,
    forearm: Forearm = Axis.x,
    fs: Fs = None,
    unit: Unit = None,
    date_order: DateOrder = None,
) -> None:
    """Fit every method to marked puffs, and show how each does on those it has not seen."""
    check_outputs([output], [*files, *labels])
    sessions = [
        _session(group, table, Reading(fs, unit, date_order), forearm)
        for group, table in labelled_groups(files, labels)
    ]
    dt.smoking.train(sessions).save(output)
    note(f"Wrote {output}, from {sum(len(each.puffs_s) for each in sessions)} puffs.")
    try:
        emit(scores_table(dt.smoking.cross_validate(sessions)))
    except InputError as error:
        note(f"note: it could not be tested on puffs that it has not seen: {error}")


def _sensors(recording: Recording, unit: str | None, forearm: Axis) -> Sensors:
    sensors, notes = wrist_sensors(recording, forearm.value)
    for each in notes:
        note(f"note: {each}")
    return sensors


def _session(
    files: list[Path], table: Path, reading: Reading, forearm: Axis
) -> "dt.smoking.Session":
    sensors = _sensors(recording := reading.of(files), reading.unit, forearm)
    end_s = sensors.signal.start_s + sensors.signal.duration_s
    marked = read_labels(table, "puff", end_s, recording.start, reading.date_order)
    puffs_s = [(each.start_s, each.end_s) for each in marked if each.kind in PUFF_KINDS]
    if others := sorted({each.kind for each in marked} - set(PUFF_KINDS)):
        note(f"note: in {table}, these kinds count as no puff: {', '.join(others)}")
    accel, gyro = sensors.between(0, end_s)
    return dt.smoking.Session(accel, sensors.signal.fs, puffs_s, gyro=gyro)
