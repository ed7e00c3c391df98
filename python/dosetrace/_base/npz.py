"""A model's file: an npz of float arrays and a JSON header, of which nothing is ever run."""

import json
import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace._base.files import PathLike, as_path, replacing
from dosetrace.errors import InputError

MAX_BYTES = 1 << 30
MAX_HEADER_BYTES = 32 << 20

Header = dict[str, Any]
Arrays = Mapping[str, Floats]
T = TypeVar("T")


@dataclass(frozen=True)
class ModelFormat:
    name: str
    version: int
    writer: str  # as users know it

    def write(self, path: PathLike, header: Header, arrays: Arrays) -> None:
        try:
            text = json.dumps(
                {"format": self.name, "version": self.version, **header},
                allow_nan=False,
                default=lambda value: np.asarray(value).tolist(),
            )
        except ValueError as error:
            raise InputError(f"the model's settings cannot be stored: {error}") from error
        if (size := len(text) + sum(x.nbytes for x in arrays.values())) > MAX_BYTES - 4096:
            raise InputError(f"a model holds at most 1 GB; this one has {size:,} bytes")
        if len(text) > MAX_HEADER_BYTES - 4096:
            raise InputError(f"a model's header holds at most 32 MB; this has {len(text):,} bytes")
        entries: dict[str, Any] = {"header": np.frombuffer(text.encode(), np.uint8), **arrays}
        with replacing(path) as file:
            np.savez_compressed(file, **entries)

    def read(self, path: PathLike, build: Callable[[Header, Arrays], T]) -> T:
        """Call `build`, any failure of which means that the file is damaged."""
        name = as_path(path)
        try:
            with zipfile.ZipFile(name) as archive:
                arrays = _arrays(archive)
            header = json.loads(arrays.pop("header").tobytes())
            self._check(header)
            return build(header, {k: x.astype(float, casting="safe") for k, x in arrays.items()})
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror or error}") from error
        except (
            zipfile.BadZipFile, zlib.error, EOFError, LookupError, MemoryError, OverflowError,
            RuntimeError, SyntaxError, tokenize.TokenError, TypeError, ValueError,
        ) as error:  # fmt: skip
            raise InputError(
                f"{name} is damaged, or not a model that {self.writer} wrote: {error}"
            ) from error

    def _check(self, header: Any) -> None:
        if not isinstance(header, dict) or header.get("format") != self.name:
            raise InputError(f'its "format" is not "{self.name}"')
        if header["version"] != self.version:
            raise InputError(
                f"it has version {header['version']!r}, and this dosetrace reads {self.version}; "
                "a newer dosetrace may read it"
            )


def _arrays(archive: zipfile.ZipFile) -> dict[str, Reals]:
    entries = archive.infolist()
    if (
        sum(entry.file_size for entry in entries) > MAX_BYTES
        or sum(_loaded_bytes(archive, entry) for entry in entries) > MAX_BYTES
    ):
        raise InputError("it would take over 1 GB")
    arrays = {}
    for entry in entries:
        with archive.open(entry) as file:
            array = np.lib.format.read_array(file, allow_pickle=False)
        arrays[entry.filename.removesuffix(".npy")] = array
    return arrays


def _loaded_bytes(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> int:
    """Validate an array's header, since NumPy allocates the stated size before it reads."""
    npy = np.lib.format
    with archive.open(entry) as file:
        is_short = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_short else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    count = math.prod(max(abs(each), 1) for each in shape)
    if dtype.kind not in "biuf" or count * dtype.itemsize > entry.file_size:
        raise InputError(f"{entry.filename} does not hold real numbers of shape {shape}")
    if entry.filename.removesuffix(".npy") != "header":
        return 8 * count
    if entry.file_size > MAX_HEADER_BYTES:
        raise InputError("its header is over 32 MB")
    return entry.file_size
