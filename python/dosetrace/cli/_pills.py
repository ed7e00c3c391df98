"""``dosetrace pills train`` and ``dosetrace pills detect``."""

from datetime import UTC, datetime, timedelta
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._base.checks import Floats, number
from dosetrace._feed import Reading, pills_of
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
)
from dosetrace.cli._output import note
from dosetrace.cli._pictures import check_picture
from dosetrace.errors import InputError
from dosetrace.io import read
from dosetrace.io._internal import accelerometers

# The modules that need scikit-learn are imported within the commands, so that no other waits.
pills = typer.Typer(no_args_is_help=True, help="Find pill taking in wrist motion.")


class Method(StrEnum):
    similarity = "similarity"
    paper = "paper"


MethodName = Annotated[Method, typer.Option(help="'paper' follows Wang et al. (2014).")]


@pills.command()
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
    method: MethodName = Method.similarity,
    fs: Fs = None,
    unit: Unit = None,
    date_order: DateOrder = None,
) -> None:
    """Make a model from a few examples of a pill, and of gestures that are not one."""
    from dosetrace.cli._pills_examples import cut_examples, example_files, marked_examples
    from dosetrace.pills._internal import Templates, likely_pills

    found = {} if labels else example_files(files)
    check_outputs([output], [*files, *found, labels])
    reading = Reading(fs, unit, date_order)
    examples = marked_examples(files, labels, reading) if labels else cut_examples(found, reading)
    wanted = pill_label and pill_label.lower()
    kinds = sorted(set(examples.kinds))
    if wanted not in kinds if wanted else len(likely_pills(kinds)) != 1:
        raise InputError(f"give --pill-label as one of the examples' kinds: {', '.join(kinds)}")
    model = dt.pills.PillClassifier(method.value, fs=examples.fs, pill_label=wanted)
    templates = Templates(
        model.fit(examples.samples, examples.kinds), examples.fs, dt.pills.Params()
    )
    model.save(output)
    counts = ", ".join(f"{examples.kinds.count(kind)} of {kind}" for kind in kinds)
    wrists = "one wrist" if templates.channels == 3 else "two wrists"
    note(f"Wrote {output}: {counts}; {wrists}; a pill takes {templates.duration_s:.1f} s.")
    for each in templates.notes:
        note(f"note: {each}")


@pills.command()
def detect(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Acceleration: one file, or one for each wrist."),
    ],
    model: Annotated[Path, typer.Option(metavar="MODEL.npz", help="From 'pills train'.")],
    schedule: Annotated[
        str | None, typer.Option(metavar="08:00,20:00", help="Report adherence to these times.")
    ] = None,
    timezone: Timezone = None,
    start: Start = None,
    on_time: Annotated[float, typer.Option(metavar="MIN", help="On time, either way.")] = 60,
    late: Annotated[float, typer.Option(metavar="MIN", help="Late up to this.")] = 240,
    max_misfit: Annotated[
        float | None, typer.Option(help="Higher finds more; by default from the examples.")
    ] = None,
    method: MethodName = Method.similarity,
    fs: Fs = None,
    unit: Unit = None,
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Find a model's pills in a recording, and hold them against a schedule."""
    from dosetrace.cli._pills_output import Report, forms

    check_outputs([output, plot], [*files, model])
    check_picture(plot)
    format_ = format_for(format_, output, "table", OF_EVENTS)
    learned, params = dt.pills.PillClassifier.load(model), dt.pills.Params(max_misfit=max_misfit)
    recording = read(files, fs=fs, unit=unit, date_order=date_order)
    accel, notes = accelerometers(recording)
    began, due_s = local_start(recording.start, start, timezone), None
    on_time_s = 60 * number("--on-time (min)", on_time, 1 / 60, 1e5)
    late_s = 60 * number("--late (min)", late, on_time, 1e5)
    if schedule is not None:
        if began is None:
            raise InputError("the recording has no wall clock, so --schedule needs --start")
        if began.tzinfo is UTC and not (timezone or start):
            raise InputError("the recording is in UTC, so --schedule needs --timezone, such as UTC")
        due_s = _due_s(schedule, began, accel.start_s + accel.duration_s)
    result, kept = pills_of(accel, learned, method=method.value, params=params), None
    if due_s is not None:
        kept = dt.pills.adherence(result, due_s, on_time_s=on_time_s, late_s=late_s)
        within = [
            i
            for i in kept.intakes
            if i.taken_s is not None or 0 <= (i.due_s or 0) <= result.duration_s
        ]
        kept = dt.pills.Adherence(within)

    deliver(forms(Report(result, kept, began)), format_, output, files, plot)
    for each in dict.fromkeys([*recording.notes, *notes, *result.notes]):
        note(f"note: {each}")


def _due_s(schedule: str, start: datetime, duration_s: float) -> Floats:
    """Add a day on each side, since a pill may belong to a dose just outside the recording."""
    before = start - timedelta(days=1)
    before_s = start.timestamp() - before.timestamp() if start.tzinfo else 86_400
    return dt.pills.daily(schedule.split(","), before, duration_s + 2 * before_s) - before_s
