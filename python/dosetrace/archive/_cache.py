"""Finished work, under the digest of all that went into it.

An entry is whole or absent. One that a power cut has spoiled fails to load, and is made again.
"""

import contextlib
import json
import zipfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from dosetrace._base.checks import Reals
from dosetrace._base.files import replacing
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


def has_arrays(cache: Path, key: str) -> bool:
    return (cache / f"{key}.npz").is_file()


def load_arrays(cache: Path, key: str) -> tuple[dict[str, Reals], Any] | None:
    with (
        contextlib.suppress(OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile),
        (cache / f"{key}.npz").open("rb") as file,
        np.load(file) as stored,
    ):
        arrays = dict(stored)
        return arrays, json.loads(arrays.pop("about").tobytes())
    return None


def save_arrays(cache: Path, key: str, arrays: Mapping[str, Any], about: object) -> None:
    with storing(cache / f"{key}.npz", durable=False) as file:
        np.savez(file, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)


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
