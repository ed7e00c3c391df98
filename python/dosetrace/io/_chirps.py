"""A chirp from its name, its parameters or its file."""

from pathlib import Path

from dosetrace._base.chirp import MAX_PERIOD_S, Chirp
from dosetrace.errors import InputError
from dosetrace.io._read import read

NAMED = {"default": Chirp.default, "paper": Chirp.paper}


def template_file(name: str | None) -> Path | None:
    return Path(name) if name and name.lower().endswith((".wav", ".flac")) else None


def parse_chirp(name: str | None, folder: Path = Path()) -> Chirp | None:
    if name is None:
        return None
    if name in NAMED:
        return NAMED[name]()
    if path := template_file(name):
        signal = next(iter(read(folder / path).channels.values()))
        if signal.duration_s > MAX_PERIOD_S:
            raise InputError(
                f"a chirp needs a file of exactly one period; {path} lasts {signal.duration_s:g} s"
            )
        return Chirp.from_samples(signal.values, signal.fs)
    try:
        figures = [float(part) for part in name.split(",")]
    except ValueError:
        figures = []
    if len(figures) not in (3, 4):
        raise InputError(
            "the chirp must be 'default', 'paper', figures such as 18000,20500,0.04,0.04 or a WAV "
            f"file of one period; received {name!r}"
        )
    return Chirp(*figures)
