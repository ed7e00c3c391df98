"""Find pill taking in wrist motion."""

from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._base.checks import Floats, number
from dosetrace._detectors import open_recording
from dosetrace._detectors.pills import SPEC, PillOutput
from dosetrace.cli._detect import Run
from dosetrace.cli._detectors._pills_examples import (
    Examples,
    Marked,
    cut_examples,
    example_files,
    marked_examples,
)
from dosetrace.cli._options import DateOrder, Fs, ModelOutput, Unit, check_outputs
from dosetrace.cli._output import note
from dosetrace.errors import InputError
from dosetrace.pills._internal import Templates, enrol_marks, learn, likely_pills

Method = StrEnum("Method", [*SPEC.methods])  # type: ignore[misc]
MethodName = Annotated[Method, typer.Option(help="'paper' follows Wang et al. (2014).")]


def train(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="With --labels, a recording: one file, or one for each wrist. Otherwise cut "
            "examples of a pill, or a folder of them with a subfolder for each kind of gesture.",
        ),
    ],
    output: ModelOutput,
    labels: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV", help="start_s and end_s from the first sample; kind, if wanted."
        ),
    ] = None,
    pill_label: Annotated[
        str | None, typer.Option(metavar="KIND", help="The kind to look for, if not 'pill'.")
    ] = None,
    method: MethodName = Method(SPEC.methods[0]),
    fs: Fs = None,
    unit: Unit = None,
    date_order: DateOrder = None,
) -> None:
    """Make a model from a few examples of a pill, and of gestures that are not one."""
    found = {} if labels else example_files(files)
    check_outputs([output], [*files, *found, labels])
    read = partial(dt.read, fs=fs, unit=unit, date_order=date_order)
    examples: Examples | Marked
    if labels:
        examples = marked_examples(read(files), labels, date_order)
    else:
        examples = cut_examples(found, read)
    wanted = pill_label and pill_label.lower()
    kinds = sorted(set(examples.kinds))
    if wanted not in kinds if wanted else len(likely_pills(kinds)) != 1:
        raise InputError(f"give --pill-label as one of the examples' kinds: {', '.join(kinds)}")
    model = dt.pills.PillClassifier(method.value, fs=examples.fs, pill_label=wanted)
    if isinstance(examples, Marked):
        enrol_marks(model, examples.rows, examples.marks_s, examples.kinds)
    else:
        learn(model.fit(examples.samples, examples.kinds), examples.fs)
    templates = Templates(model, examples.fs, dt.pills.Params())
    model.save(output)
    counts = ", ".join(f"{examples.kinds.count(kind)} of {kind}" for kind in kinds)
    wrists = "one wrist" if templates.channels == 3 else "two wrists"
    note(f"Wrote {output}: {counts}; {wrists}; a pill takes {templates.duration_s:.1f} s.")
    note(str(model.enrolment_))
    if isinstance(examples, Marked):
        parts_s = [x for x in model.enrolment_.spans_s or [] if x not in examples.marks_s]
        if parts_s:
            places = ", ".join(f"{start_s:.1f}-{end_s:.1f}" for start_s, end_s in parts_s)
            note(f"The gesture that the marked routines share is at {places} s.")
    for each in templates.notes:
        note(f"note: {each}")


def detect(
    run: Run,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Acceleration: one file, or one for each wrist."),
    ],
    schedule: Annotated[
        str | None, typer.Option(metavar="08:00,20:00", help="Report adherence to these times.")
    ] = None,
    on_time: Annotated[float, typer.Option(metavar="MIN", help="On time, either way.")] = 60,
    late: Annotated[float, typer.Option(metavar="MIN", help="Late up to this.")] = 240,
    max_misfit: Annotated[
        float | None, typer.Option(help="Decide by the misfit alone; higher finds more.")
    ] = None,
) -> None:
    """Find a model's pills in a recording, and hold them against a schedule."""
    settings = run.settings(files, params={"max_misfit": max_misfit})
    on_time_s = 60 * number("--on-time (min)", on_time, 1 / 60, 1e5)
    late_s = 60 * number("--late (min)", late, on_time, 1e5)
    recording = open_recording(files, settings)
    if schedule is None:
        run.deliver(PillOutput(SPEC.run(recording, settings)), files)
        return

    start = settings.start or recording.start
    if start is None:
        raise InputError("the recording has no wall clock, so --schedule needs --start")
    if start.tzinfo is UTC and not (run.timezone or run.start):
        raise InputError("the recording is in UTC, so --schedule needs --timezone, such as UTC")
    _due_s(schedule, start, 0)  # refuses a bad schedule before the work

    result = SPEC.run(recording, settings)
    due_s = _due_s(schedule, result.start or start, result.duration_s)
    intakes = dt.pills.adherence(result, due_s, on_time_s=on_time_s, late_s=late_s).intakes
    within = [
        each
        for each in intakes
        if each.taken_s is not None or 0 <= (each.due_s or 0) <= result.duration_s
    ]
    run.deliver(PillOutput(result, dt.pills.Adherence(within)), files)


def _due_s(schedule: str, start: datetime, duration_s: float) -> Floats:
    """Add a day on each side, since a pill may belong to a dose just outside the recording."""
    before = start - timedelta(days=1)
    before_s = start.timestamp() - before.timestamp() if start.tzinfo else 86_400
    return dt.pills.daily(schedule.split(","), before, duration_s + 2 * before_s) - before_s
