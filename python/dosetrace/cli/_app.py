"""The command's entry point."""

import importlib.util
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

import dosetrace
from dosetrace._detectors import DetectorSpec, all_specs
from dosetrace.cli._accuracy import accuracy
from dosetrace.cli._archive import archive
from dosetrace.cli._beats import beats
from dosetrace.cli._chirp import chirp
from dosetrace.cli._demo import demo
from dosetrace.cli._detect import command_for, plain_detect
from dosetrace.cli._info import info
from dosetrace.cli._morphology import morphology
from dosetrace.cli._output import note
from dosetrace.cli._report import report
from dosetrace.cli._simulate import simulate
from dosetrace.cli._study import study
from dosetrace.errors import DosetraceError, DosetraceWarning

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
GROUPS_WITH_DEFAULT: list[str] = []  # for which 'NAME FILE' stands for 'NAME detect FILE'


def _add_detector(spec: DetectorSpec[Any]) -> None:
    """Register a detector's command: that of its module in `cli._detectors`, or the default."""
    module = f"dosetrace.cli._detectors.{spec.name}"
    own = importlib.import_module(module) if importlib.util.find_spec(module) else None
    detect = command_for(spec, getattr(own, "detect", plain_detect))
    if not hasattr(own, "train"):
        app.command(spec.name)(detect)
        return
    group = typer.Typer(no_args_is_help=True, help=own.__doc__)
    group.command("detect")(detect)
    group.command("train")(own.train)  # type: ignore[union-attr]
    app.add_typer(group, name=spec.name)
    if not spec.needs_model:
        GROUPS_WITH_DEFAULT.append(spec.name)


for command in (demo, info, beats, morphology, chirp, archive, study, report, accuracy):
    app.command()(command)
for spec in all_specs():
    _add_detector(spec)
app.add_typer(simulate, name="simulate")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dosetrace {dosetrace.__version__} ({dosetrace.kernels.simd_target()})")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, help="Show the version and SIMD target."),
    ] = False,
) -> None:
    """Find substance-use events in sensor recordings."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command and exit. Bad input gives one message and status 2."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", DosetraceWarning)
        warnings.showwarning = lambda message, *_: note(f"warning: {message}")
        try:
            given = sys.argv[1:] if arguments is None else arguments
            app(_with_subcommand(_spread_accel(given)), prog_name="dosetrace")
        except DosetraceError as error:
            note(f"dosetrace: {error}")
            sys.exit(2)


def _with_subcommand(arguments: list[str]) -> list[str]:
    group, rest = arguments[:1], arguments[1:]
    if not {*group} & {*GROUPS_WITH_DEFAULT} or rest[:1] in ([], ["detect"], ["train"]):
        return arguments
    return [*group, "detect", *rest]


def _spread_accel(arguments: Sequence[str]) -> list[str]:
    """Let ``--accel`` take several files, which the parser only knows as a repeated option."""
    spread: list[str] = []
    for argument in arguments:
        if spread[-2:-1] == ["--accel"] and not argument.startswith("-"):
            spread.append("--accel")
        spread.append(argument)
    return spread
