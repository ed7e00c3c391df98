"""``dosetrace chirp``, and the option that names a chirp."""

import wave
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from dosetrace._base.checks import Floats, number
from dosetrace._base.chirp import Chirp
from dosetrace._base.files import replacing
from dosetrace._base.tables import elapsed
from dosetrace.cli._options import check_outputs
from dosetrace.cli._output import note
from dosetrace.errors import InputError
from dosetrace.io._internal import parse_chirp, template_file

MAX_WAV_SAMPLES = 2**31 - 64
WRITTEN_PERIODS = 200

ChirpName = Annotated[
    str | None,
    typer.Option(
        "--chirp",
        metavar="CHIRP",
        help="'default', 'paper', START_HZ,STOP_HZ,DURATION_S[,GAP_S], or a WAV of one period.",
    ),
]


def chirp(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.wav", help="Write here.")
    ] = Path("chirp.wav"),
    name: ChirpName = None,
    fs: Annotated[int, typer.Option(metavar="HZ", help="The file's rate.")] = 48_000,
    seconds: Annotated[float, typer.Option(help="Its length, in whole periods.")] = 600,
    level: Annotated[float, typer.Option(help="Its peak, as a share of full scale.")] = 0.5,
) -> None:
    """Write the sonar's chirp as a WAV file, to play on a phone."""
    if output.suffix.lower() != ".wav":
        raise InputError(f"the output must end in .wav; received {output}")
    check_outputs([output], [template_file(name)])
    period = playable_period(parse_chirp(name) or Chirp.default(), fs)
    count = max(
        1, round(number("--seconds", seconds, 0, MAX_WAV_SAMPLES / fs - 1) * fs / len(period))
    )
    frames = np.rint(32767 * number("--level", level, 0.001, 1) * period).astype(np.int16).tobytes()
    with replacing(output) as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, fs, count * len(period), "NONE", ""))
        for done in range(0, count, WRITTEN_PERIODS):
            sound.writeframesraw(frames * min(WRITTEN_PERIODS, count - done))
    note(f"Wrote {elapsed(count * len(period) / fs)} of chirps to {output}.")


def playable_period(chirp: Chirp, fs: float) -> Floats:
    if (period := chirp._period(fs)) % 1:
        raise InputError(
            f"to be played in a loop, the period must be whole samples; at {fs:g} Hz it is {period}"
        )
    return chirp.samples(fs)
