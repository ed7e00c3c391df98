"""``dosetrace demo``."""

from pathlib import Path
from typing import Annotated

import typer

import dosetrace as dt
from dosetrace._detectors import all_specs
from dosetrace.cli._options import check_outputs
from dosetrace.cli._output import as_text, emit, note
from dosetrace.cli._pictures import check_picture, save_picture
from dosetrace.report._internal import require_html


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.html", help="Where to write the report.")
    ] = Path("dosetrace-demo.html"),
    plot: Annotated[Path, typer.Option(help="Where to draw the first result.")] = Path(
        "dosetrace-demo.png"
    ),
    seed: Annotated[int, typer.Option(min=0, help="Other people, on another day.")] = 0,
) -> None:
    """Run every detector on simulated recordings, and write a report with their pictures."""
    check_outputs([output, plot], [])
    check_picture(plot)
    require_html(output)
    results = {}
    for spec in all_specs():
        if shown := spec.demo(seed):
            truth, found = shown
            results[truth] = found.result
            emit(f"{spec.name.capitalize()}. Simulated: {truth}.\n\n{as_text(found)}\n\n")
    first = next(iter(results.values()))
    save_picture(dt.report.plot(first, title="Simulated day"), plot)
    dt.report.write(results, output, data="simulated", title="dosetrace demo")
    note(f"Found on the {dt.kernels.simd_target()} kernels. Open {output} in a browser to see why.")
