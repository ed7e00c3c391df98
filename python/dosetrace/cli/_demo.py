"""``dosetrace demo``."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import dosetrace as dt
from dosetrace._base.tables import elapsed
from dosetrace.cli import _cocaine_output, _overdose_output, _smoking_output
from dosetrace.cli._options import check_outputs
from dosetrace.cli._output import emit, note
from dosetrace.cli._pictures import check_picture, save_picture
from dosetrace.report._internal import require_html

Shown = tuple[str, Any, str]  # what was simulated, the result, and its table


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.html", help="Where to write the report.")
    ] = Path("dosetrace-demo.html"),
    plot: Annotated[Path, typer.Option(help="Where to draw the day with cocaine.")] = Path(
        "dosetrace-demo.png"
    ),
    seed: Annotated[int, typer.Option(min=0, help="Other people, on another day.")] = 0,
) -> None:
    """Run all four detectors on simulated recordings, and write a report with their pictures."""
    check_outputs([output, plot], [])
    check_picture(plot)
    require_html(output)
    scenes: list[Callable[[int], Shown]] = [_cocaine, _overdose, _smoking, _pills]
    results = {}
    for scene in scenes:
        truth, result, table = scene(seed)
        results[truth] = result
        emit(f"{scene.__name__[1:].capitalize()}. Simulated: {truth}.\n\n{table}\n\n")
    first = next(iter(results.values()))
    save_picture(dt.report.plot(first, title="Simulated day"), plot)
    dt.report.write(results, output, data="simulated", title="dosetrace demo")
    note(f"Found on the {dt.kernels.simd_target()} kernels. Open {output} in a browser to see why.")


def _cocaine(seed: int) -> Shown:
    dose = dt.simulate.Dose(10.5 * 3600)
    day = dt.simulate.day(14, doses=[dose], fs=64, seed=seed)
    result = dt.cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=day.accel_fs)
    exercise = next(episode for episode in day.episodes if episode.kind == "exercise")
    moments = f"exercise at {elapsed(exercise.start_s)} and a dose at {elapsed(dose.onset_s)}"
    truth = f"14 h of ECG, with {moments}"
    return truth, result, _cocaine_output.table(result, None, True)


def _overdose(seed: int) -> Shown:
    chest_mm = dt.simulate.breathing(150, 20, holds=[(65, 14), (100, 36)], seed=seed)
    result = dt.overdose.detect(dt.simulate.sonar(chest_mm, 20, distance_m=0.6, seed=seed), 48_000)
    truth = "150 s of phone sonar, with pauses of 14 s and 36 s"
    return truth, result, _overdose_output.table(result, None)


def _smoking(seed: int) -> Shown:
    others, lit_s = ["meal", "call", "walk", "reach"], [1200, 4800]
    made = dt.simulate.smoking(
        7200, 25, cigarettes_s=lit_s, others=others, person=seed + 1, seed=seed
    )
    result = dt.smoking.detect(made.accel, made.fs)
    truth = "2 h of meals, calls and walks, with cigarettes at 0:20:00 and 1:20:00"
    return truth, result, _smoking_output.table(_smoking_output.Report(result, None, False))


def _pills(seed: int) -> Shown:
    from dosetrace.cli._pills_output import Report, table

    known = dt.simulate.gestures(people=1, repeats=5, seed=seed)
    model = dt.pills.PillClassifier(fs=known.fs).fit(known.samples, known.kinds)
    made = dt.simulate.wrists(1800, pills_s=[300, 900, 1500], person=seed, seed=seed + 1)
    result = dt.pills.detect(made.accel, made.fs, model=model)
    truth = "30 min of both wrists, with pills at 0:05:00, 0:15:00 and 0:25:00"
    return truth, result, table(Report(result, None, None))
