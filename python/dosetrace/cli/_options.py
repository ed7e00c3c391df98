"""The arguments that commands share."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from dosetrace.errors import InputError
from dosetrace.io._internal import header_of

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="A device's export, or several that were recorded together.",
    ),
]
Fs = Annotated[
    float | None, typer.Option("--fs", metavar="HZ", help="The rate, if the file does not give it.")
]
Channel = Annotated[str | None, typer.Option(metavar="NAME", help="The channel to judge.")]
Unit = Annotated[
    str | None, typer.Option(metavar="g|mg|m/s2|rad/s", help="In place of the file's unit.")
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write here instead of to standard output.")
]
ModelOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="MODEL.npz", help="Write here.")
]
Plot = Annotated[Path | None, typer.Option(help="Draw the result, as PNG, SVG or PDF.")]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="For dates such as 01/02/2024.")
]
Param = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="One of the detector's Params; may be repeated."),
]
Sensitivity = Annotated[
    float | None,
    typer.Option(metavar="0.25..4", help="Higher finds more events, true and false; by default 1."),
]
Timezone = Annotated[
    str | None, typer.Option(metavar="Europe/Oslo", help="The wearer's, for clock times and days.")
]


class Axis(StrEnum):
    auto = "auto"
    x = "x"
    y = "y"


Forearm = Annotated[
    Axis,
    typer.Option(help="The axis that runs along the forearm; auto finds it from the movement."),
]


def choices(names: Iterable[str]) -> Any:
    """Make the type of a flag that takes one of these names."""
    return StrEnum("Choice", {name: name for name in names})


def parsed_params(texts: Iterable[str] | None, sensitivity: float | None) -> dict[str, float]:
    params = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        try:
            params[name] = int(value) if value.isdecimal() else float(value)
        except ValueError:
            raise InputError(f"--param must be like NAME=1.5; received {text!r}") from None
    if sensitivity is None:
        return params
    if "sensitivity" in params:
        raise InputError("give the sensitivity once: with --sensitivity or with --param")
    return {**params, "sensitivity": sensitivity}


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace another file."""
    taken = {path.resolve() for path in inputs if path}
    headers = [header for path in taken if (header := header_of(path))]
    taken |= {header.with_suffix(suffix) for header in headers for suffix in (".hea", ".dat")}
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise InputError(f"{output} is also an input or another output; choose another name")
        if not output.parent.is_dir():
            raise InputError(f"cannot write {output}: there is no folder {output.parent}")
        taken.add(output.resolve())


def labelled_groups(files: list[Path], labels: list[Path]) -> list[tuple[list[Path], Path]]:
    """Pair one table of labels with all files, or each of several with its own."""
    if len(labels) not in (1, len(files)):
        raise InputError(f"give one --labels, or one for each file; received {len(labels)}")
    groups = [files] if len(labels) == 1 else [[file] for file in files]
    return list(zip(groups, labels, strict=True))
