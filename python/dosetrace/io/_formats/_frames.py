"""A file of 16-bit frames, as both WFDB and EDF have, read straight into physical values."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace.errors import InputError
from dosetrace.io._formats._faults import reading
from dosetrace.io._time._runs import Reader
from dosetrace.kernels._internal import Coded, decode

MAX_READ_BYTES = 1 << 23


class Channel(NamedTuple):
    read: Reader
    coded: Callable[[int, int], Coded]


class Frames:
    """Reads frames, and caches the last ones, as the next channel usually needs the same."""

    def __init__(self, path: Path, offset: int, width: int, count: int) -> None:
        self._path, self._offset, self._width, self._count = path.absolute(), offset, width, count
        self._cached: tuple[int, Reals] = (0, np.empty((0, width), "<i2"))

    def channel(self, first: int, width: int, physical: Callable[[], Floats]) -> Channel:
        """Give the channel in `width` columns from `first`. `physical` gives each code's value."""
        table, step = cache(physical), max(MAX_READ_BYTES // (2 * self._width), 1)

        def coded(start: int, stop: int) -> Coded:
            begin, end = start // width, -(-stop // width)
            parts = [
                self._between(at, min(at + step, end))[:, first : first + width].ravel()
                for at in range(begin, max(end, begin + 1), step)
            ]
            codes = parts[0] if len(parts) == 1 else np.concatenate(parts)
            within = np.asarray(codes[start - begin * width :][: stop - start], np.int16)
            return Coded(within.view(np.uint16), table())

        return Channel(lambda start, stop: decode(coded(start, stop))[:, 0], coded)

    def _between(self, begin: int, end: int) -> Reals:
        first, frames = self._cached
        if not first <= begin <= end <= first + len(frames):
            first, last = max(begin - 1, 0), min(end + 1, self._count)
            frames = np.empty((last - first, self._width), "<i2")
            with reading(self._path, "samples"), self._path.open("rb") as file:
                file.seek(self._offset + 2 * self._width * first)
                if file.readinto(frames.data) < frames.nbytes:
                    raise InputError(f"{self._path} has become shorter since it was opened")
                if hasattr(os, "posix_fadvise"):  # the disk fetches the next while these are used
                    advice = os.POSIX_FADV_WILLNEED
                    os.posix_fadvise(file.fileno(), file.tell(), frames.nbytes, advice)
            self._cached = first, frames
        return frames[begin - first : end - first]
