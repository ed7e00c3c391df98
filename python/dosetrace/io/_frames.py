"""A file of 16-bit frames, as both WFDB and EDF have, read straight into physical values."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from dosetrace._checks import Floats, Reals
from dosetrace.errors import InputError
from dosetrace.io._faults import reading
from dosetrace.io._runs import Reader
from dosetrace.kernels._passes import decode

MOST_READ_BYTES = 1 << 23


class Frames:
    """It keeps the frames read last, as the next channel usually wants the same."""

    def __init__(self, path: Path, offset: int, width: int, count: int) -> None:
        self._path, self._offset, self._width, self._count = path.absolute(), offset, width, count
        self._held: tuple[int, Reals] = (0, np.empty((0, width), "<i2"))

    def reader(self, first: int, width: int, physical: Callable[[], Floats]) -> Reader:
        """Read the channel with `width` places from the `first` on, and these values of `CODES`."""
        table = cache(physical)
        step = max(MOST_READ_BYTES // (2 * self._width), 1)

        def read(start: int, stop: int) -> Floats:
            begin, end = start // width, -(-stop // width)
            if end - begin <= step:
                values = decode(self._between(begin, end), first, width, table())
            else:
                values = np.empty((end - begin) * width)
                for at in range(begin, end, step):
                    part = decode(self._between(at, min(at + step, end)), first, width, table())
                    values[(at - begin) * width :][: len(part)] = part
            return values[start - begin * width :][: stop - start]

        return read

    def _between(self, begin: int, end: int) -> Reals:
        first, frames = self._held
        if not first <= begin <= end <= first + len(frames):
            first, last = max(begin - 1, 0), min(end + 1, self._count)
            frames = np.empty((last - first, self._width), "<i2")
            with reading(self._path, "samples"), self._path.open("rb") as file:
                file.seek(self._offset + 2 * self._width * first)
                if file.readinto(frames.data) < frames.nbytes:
                    raise InputError(f"{self._path} has become shorter since it was opened")
            self._held = first, frames
        return frames[begin - first : end - first]
