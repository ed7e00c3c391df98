"""``dosetrace overdose``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dosetrace.cli._chirp import ChirpName
from dosetrace.cli._delivery import OF_EVENTS, Formats, deliver, format_for
from dosetrace.cli._options import DateOrder, Fs, Output, Plot, check_outputs
from dosetrace.cli._output import note
from dosetrace.cli._overdose_output import forms
from dosetrace.cli._overdose_sources import Settings, from_device, from_file, from_pipe
from dosetrace.cli._pictures import check_picture
from dosetrace.errors import InputError
from dosetrace.io._internal import parse_chirp, template_file
from dosetrace.overdose import Params


class Method(StrEnum):
    stillness = "stillness"
    paper = "paper"


class Pcm(StrEnum):
    s16le = "s16le"
    s32le = "s32le"
    f32le = "f32le"
    f64le = "f64le"


def overdose(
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
    fs: Fs = None,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="The channel's name, or number from 1.")
    ] = None,
    method: Annotated[
        Method, typer.Option(help="'paper' follows Nandakumar et al. (2019).")
    ] = Method.stillness,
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
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Find apnea, respiratory depression and overdose in sonar audio or a breathing trace."""
    if live == (file is not None):
        raise InputError("give either a FILE, - for standard input, or --live")
    check_outputs([output, plot], [file, template_file(chirp)])
    format_ = format_for(format_, output, "table", OF_EVENTS)
    check_picture(plot)
    params = Params(max_range_m=max_range)
    settings = Settings(parse_chirp(chirp), fs, channel, seconds, method.value, params)
    start, files = None, []
    if file is None:
        result, start = from_device(settings, device)
    elif str(file) == "-":
        result = from_pipe(settings, pcm.value, channels)
    else:
        files, (result, start) = [file], from_file(settings, file, date_order)

    deliver(forms(result, start), format_, output, files, plot)
    for each in result.notes:
        note(f"note: {each}")
