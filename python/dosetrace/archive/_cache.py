"""Finished work, under the digest of all that went into it.

An entry is whole or absent. One that a power cut has spoiled fails to load, and is made again.
"""

import contextlib
import json
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from dosetrace._base.files import replacing
from dosetrace.cocaine import Timeline
from dosetrace.errors import DosetraceError, InputError

FOLDER = "_cache"


class StopError(DosetraceError):
    """No file is at fault, so the run cannot go on with the next."""


def load(cache: Path, key: str) -> Any:
    try:
        return json.loads((cache / f"{key}.json").read_bytes())
    except (OSError, ValueError):
        return None


def save(cache: Path, key: str, content: object) -> None:
    with storing(cache / f"{key}.json", durable=False) as file:
        file.write(json.dumps(content).encode())


def has_timeline(cache: Path, key: str) -> bool:
    return (cache / f"{key}.npz").is_file()


def load_timeline(cache: Path, key: str) -> tuple[Timeline, list[Any]] | None:
    with (
        contextlib.suppress(OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile),
        (cache / f"{key}.npz").open("rb") as file,
        np.load(file) as arrays,
    ):
        unit, duration_s, *remarks = json.loads(arrays["about"].tobytes())
        series = (arrays["rr_s"], arrays["heart_rate_bpm"], arrays["movement"])
        return Timeline(*series, unit, duration_s), remarks
    return None


def save_timeline(cache: Path, key: str, timeline: Timeline, remarks: list[Any]) -> None:
    about = json.dumps([timeline.movement_unit, timeline.duration_s, *remarks]).encode()
    with storing(cache / f"{key}.npz", durable=False) as file:
        np.savez(
            file,
            about=np.frombuffer(about, np.uint8),
            rr_s=timeline.rr_s,
            heart_rate_bpm=timeline.heart_rate_bpm,
            movement=timeline.movement,
        )


def keep_only(cache: Path, keys: Collection[str]) -> None:
    """Also remove the drafts that a killed run has left."""
    for path in [*cache.iterdir(), *cache.parent.glob(".*.part")]:
        if path.suffix in (".json", ".npz", ".part") and path.stem not in keys:
            path.unlink(missing_ok=True)


@contextlib.contextmanager
def storing(path: Path, durable: bool) -> Iterator[BinaryIO]:
    try:
        with replacing(path, durable=durable) as file:
            yield file
    except InputError as error:
        raise StopError(f"{error}. What was finished is kept; run again to go on") from error
