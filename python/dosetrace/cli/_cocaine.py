"""``dosetrace cocaine``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._feed import cocaine_timeline, morphology_of
from dosetrace.cli._cocaine_output import forms
from dosetrace.cli._cocaine_training import train
from dosetrace.cli._delivery import OF_EVENTS, Formats, deliver, format_for
from dosetrace.cli._options import (
    Channel,
    DateOrder,
    Files,
    Fs,
    Output,
    Plot,
    Unit,
    check_outputs,
)
from dosetrace.cli._output import note
from dosetrace.cli._pictures import check_picture
from dosetrace.cocaine import Profile, detect_from_timeline
from dosetrace.cocaine._internal import stream_for, with_shape
from dosetrace.errors import InputError
from dosetrace.io import read
from dosetrace.io._internal import read_together, require_ecg

cocaine = typer.Typer(
    no_args_is_help=True, help="Find cocaine use in an ECG: 'cocaine FILE' runs detect."
)
cocaine.command()(train)


class Method(StrEnum):
    rise = "rise"
    paper = "paper"


@cocaine.command()
def detect(
    files: Files,
    accel: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE...", help="Acceleration: one file, or one for each axis."),
    ] = None,
    fs: Fs = None,
    accel_fs: Annotated[
        float | None, typer.Option(metavar="HZ", help="Its rate, if its file does not give it.")
    ] = None,
    channel: Channel = None,
    unit: Unit = None,
    method: Annotated[
        Method, typer.Option(help="'paper' follows Hossain et al. (2014).")
    ] = Method.rise,
    profile: Annotated[
        Path | None,
        typer.Option(help="The person's profile; by default, learned from this recording."),
    ] = None,
    save_profile: Annotated[Path | None, typer.Option(help="Save the profile as JSON.")] = None,
    model: Annotated[
        Path | None,
        typer.Option(metavar="MODEL.npz", help="From 'cocaine train': weigh the ECG's shape too."),
    ] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For the model: the person's ECG without cocaine."),
    ] = None,
    windows: Annotated[
        bool, typer.Option("--windows", help="List every candidate window, not only the events.")
    ] = False,
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Find cocaine use in an ECG or in RR intervals. For a model, see 'cocaine train --help'."""
    check_outputs([output, plot, save_profile], [*files, *(accel or ()), profile, model, baseline])
    format_ = format_for(format_, output, "table", OF_EVENTS)
    check_picture(plot)
    person = Profile.load(profile) if profile else None
    learned = dt.cocaine.MorphologyClassifier.load(model) if model else None
    if baseline and not model:
        raise InputError("--baseline is for a model of the ECG's shape; give --model as well")
    recording = read_together(
        files,
        accel or (),
        fs=fs,
        accel_fs=accel_fs,
        channel=channel,
        unit=unit,
        date_order=date_order,
    )
    timeline = cocaine_timeline(recording)
    result = detect_from_timeline(timeline, profile=person, method=method.value)
    if learned:
        if recording.rr and not recording.ecg:
            raise InputError("--model needs an ECG, and the recording holds only RR intervals")
        recordings = [
            recording,
            *([read(baseline, fs=fs, channel=channel, date_order=date_order)] if baseline else []),
        ]
        found, *drug_free = (
            morphology_of(ecg, stream_for(learned, ecg.fs)) for ecg in map(require_ecg, recordings)
        )
        result = with_shape(result, found, learned, drug_free[0] if drug_free else None)

    deliver(forms(result, recording.start, windows), format_, output, files, plot)
    for each in (*recording.notes, *result.notes):
        note(f"note: {each}")
    if save_profile:
        (result.profile or Profile.fit(timeline)).save(save_profile)
