"""``dosetrace overdose``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dosetrace.cli._chirp import ChirpName
from dosetrace.cli._detect import Run
from dosetrace.cli._detectors._overdose_live import from_device, from_pipe
from dosetrace.errors import InputError
from dosetrace.io._internal import parse_chirp, template_file
from dosetrace.overdose import Params


class Pcm(StrEnum):
    s16le = "s16le"
    s32le = "s32le"
    f32le = "f32le"
    f64le = "f64le"


def detect(
    run: Run,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="Sonar as WAV or FLAC, a breathing trace in any format, or - for raw PCM.",
        ),
    ] = None,
    live: Annotated[
        bool,
        typer.Option("--live", help="Play the chirp and listen, with the alarm, until Ctrl-C."),
    ] = False,
    chirp: ChirpName = None,
    max_range: Annotated[
        float, typer.Option(metavar="M", help="People farther off than this are ignored.")
    ] = Params.max_range_m,
    seconds: Annotated[float | None, typer.Option(help="Stop after this long.")] = None,
    pcm: Annotated[Pcm, typer.Option(help="With -: the samples' encoding.")] = Pcm.s16le,
    channels: Annotated[
        int, typer.Option(min=1, max=64, help="With -: how many are interleaved.")
    ] = 1,
    device: Annotated[
        str | None, typer.Option(metavar="NAME", help="With --live: the sound device.")
    ] = None,
) -> None:
    """Find apnea, respiratory depression and overdose in sonar audio or a breathing trace."""
    if live == (file is not None):
        raise InputError("give either a FILE, - for standard input, or --live")
    settings = run.settings(
        [file, template_file(chirp)],
        params={"max_range_m": max_range},
        chirp=parse_chirp(chirp),
        seconds=seconds,
    )
    files = [] if file is None or str(file) == "-" else [file]
    if files:
        result = run.detect(files, settings)
    else:
        result = from_device(settings, device) if live else from_pipe(settings, pcm.value, channels)
    run.deliver(run.spec.output(result), files)
