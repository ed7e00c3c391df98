"""Find cocaine use in an ECG or a heart rate: 'cocaine FILE' runs detect."""

from pathlib import Path
from typing import Annotated

import typer

from dosetrace._detectors.cocaine import CocaineOutput
from dosetrace.cli._detect import Run
from dosetrace.cli._detectors._cocaine_training import train
from dosetrace.cli._options import Files
from dosetrace.cocaine import Profile
from dosetrace.errors import InputError

__all__ = ["detect", "train"]


def detect(
    run: Run,
    files: Files,
    accel: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE...", help="Acceleration, in one file or three; counts; or steps."
        ),
    ] = None,
    accel_fs: Annotated[
        float | None, typer.Option(metavar="HZ", help="Its rate, if its file does not give it.")
    ] = None,
    profile: Annotated[
        Path | None,
        typer.Option(help="The person's profile; by default, learned from this recording."),
    ] = None,
    save_profile: Annotated[Path | None, typer.Option(help="Save the profile as JSON.")] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For the model: the person's ECG without cocaine."),
    ] = None,
    windows: Annotated[
        bool, typer.Option("--windows", help="List every candidate window, not only the events.")
    ] = False,
) -> None:
    """Find cocaine use in an ECG, in RR intervals, or in a watch's heart rate and steps.

    For a model, see 'cocaine train --help'.
    """
    if baseline and not run.model:
        raise InputError("--baseline is for a model of the ECG's shape; give --model as well")
    inputs = [*files, *(accel or ()), profile, baseline]
    settings = run.settings(
        inputs, [save_profile], accel_fs=accel_fs, profile=profile, baseline=baseline
    )
    result = run.detect(files, settings, accel)
    run.deliver(CocaineOutput(result, every_window=windows), files)
    if save_profile:
        (result.profile or Profile.fit(result.timeline)).save(save_profile)
