"""``dosetrace demo``."""

from pathlib import Path
from typing import Annotated

import typer

from dosetrace import simulate
from dosetrace.cli._cocaine_output import table
from dosetrace.cli._options import check_outputs
from dosetrace.cli._output import elapsed, emit, note
from dosetrace.cli._pictures import check_picture, save_picture
from dosetrace.cocaine import detect
from dosetrace.kernels import simd_target
from dosetrace.report import plot_cocaine

DOSE_AT_S = 10.5 * 3600


def demo(
    plot: Annotated[Path, typer.Option(help="Where to draw the result.")] = Path(
        "dosetrace-demo.png"
    ),
    seed: Annotated[int, typer.Option(min=0, help="Another person, on another day.")] = 0,
) -> None:
    """Simulate a day with exercise and a dose of cocaine, and find the dose in its ECG."""
    check_outputs([plot], [])
    check_picture(plot)
    dose = simulate.Dose(DOSE_AT_S)
    day = simulate.day(14, doses=[dose], seed=seed)
    result = detect(day.ecg, day.fs, accel=day.accel, accel_fs=day.accel_fs)

    exercise = next(episode for episode in day.episodes if episode.kind == "exercise")
    emit(
        f"Simulated: 14 h of ECG and acceleration, with exercise at {elapsed(exercise.start_s)} "
        f"and a dose of {dose.peak_bpm:.0f} bpm at {elapsed(dose.onset_s)}.\n"
        f"Found, on the {simd_target()} kernels:\n\n{table(result, None, True)}"
    )
    save_picture(plot_cocaine(result, title="Simulated day"), plot)
    note(f"The picture is in {plot}")
