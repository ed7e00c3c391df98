"""Find cigarettes in wrist motion: 'smoking FILE' runs detect."""

from collections.abc import Mapping
from datetime import UTC
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._detectors.smoking import SmokingOutput
from dosetrace.cli._detect import Run
from dosetrace.cli._options import (
    Axis,
    DateOrder,
    Forearm,
    Fs,
    ModelOutput,
    Unit,
    check_outputs,
    labelled_groups,
)
from dosetrace.cli._output import as_table, emit, note
from dosetrace.errors import InputError
from dosetrace.evaluate import Score
from dosetrace.io import Recording, read
from dosetrace.io._internal import read_labels, wrist_sensors

PUFF_KINDS = ("puff", "smoking", "smoke")

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="The acceleration of one wrist or both, and any further sensors."
    ),
]


def detect(
    run: Run,
    files: Files,
    puffs: Annotated[bool, typer.Option("--puffs", help="List the puffs too.")] = False,
    forearm: Forearm = Axis.auto,
) -> None:
    """List the cigarettes in a recording, and count them by the day. See also 'smoking train'."""
    result = run.detect(files, run.settings(files, forearm=forearm.value))
    run.deliver(SmokingOutput(result, with_puffs=puffs), files)
    if result.start and result.start.tzinfo is UTC and not run.start:
        note("note: Days are those of UTC; see --timezone.")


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
    forearm: Forearm = Axis.auto,
    fs: Fs = None,
    unit: Unit = None,
    date_order: DateOrder = None,
) -> None:
    """Fit every method to marked puffs, and show how each does on those it has not seen."""
    check_outputs([output], [*files, *labels])
    sessions = [
        _session(read(group, fs=fs, unit=unit, date_order=date_order), table, forearm, date_order)
        for group, table in labelled_groups(files, labels)
    ]
    dt.smoking.train(sessions).save(output)
    note(f"Wrote {output}, from {sum(len(each.puffs_s) for each in sessions)} puffs.")
    try:
        emit(_scores_table(dt.smoking.cross_validate(sessions)))
    except InputError as error:
        note(f"note: it could not be tested on puffs that it has not seen: {error}")


def _session(
    recording: Recording, table: Path, forearm: Axis, date_order: str | None
) -> "dt.smoking.Session":
    sensors, notes = wrist_sensors(recording)
    for each in notes:
        note(f"note: {each}")
    end_s = sensors.signal.start_s + sensors.signal.duration_s
    marked = read_labels(table, "puff", end_s, recording.start, date_order)
    puffs_s = [(each.start_s, each.end_s) for each in marked if each.kind in PUFF_KINDS]
    if others := sorted({each.kind for each in marked} - set(PUFF_KINDS)):
        note(f"note: in {table}, these kinds count as no puff: {', '.join(others)}")
    accel, gyro = sensors.between(0, end_s)
    other = accel[:, 3:] if sensors.accel_columns == 6 else None
    return dt.smoking.Session(
        accel, sensors.signal.fs, puffs_s, gyro=gyro, forearm=forearm.value, other_wrist=other
    )


def _scores_table(scores: Mapping[str, Score]) -> str:
    rows = [
        f"{name} {s.hits} {s.misses} {s.false_alarms} {s.precision:.2f} {s.sensitivity:.2f}".split()
        for name, s in scores.items()
    ]
    return as_table(["held-out puffs", "found", "missed", "false", "precision", "recall"], rows)
