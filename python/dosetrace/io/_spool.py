"""Columns of numbers that are kept on disk once they outgrow a little memory."""

import bisect
import mmap
import tempfile
import weakref
from collections.abc import Callable
from typing import IO

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError

MAX_HELD_BYTES = 1 << 25

Piece = Callable[[], Floats]


class Spool:
    """Storage that a table's columns share. Its temporary file is deleted with the process."""

    def __init__(self) -> None:
        self._held = self._written = 0
        self._file: IO[bytes] | None = None

    def keep(self, values: Floats) -> Piece:
        if self._held + values.nbytes <= MAX_HELD_BYTES:
            self._held += values.nbytes
            return lambda: values
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.write(np.ascontiguousarray(values).data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot keep a long table in {tempfile.gettempdir()}: {error.strerror}; set "
                "TMPDIR to a folder with more room"
            ) from error
        offset, count, descriptor = self._written, len(values), self._file.fileno()
        self._written += values.nbytes
        return lambda: self._mapped(descriptor, offset, count)

    def _mapped(self, descriptor: int, offset: int, count: int) -> Floats:
        lead = offset % mmap.ALLOCATIONGRANULARITY
        length = lead + 8 * count
        pages = mmap.mmap(descriptor, length, offset=offset - lead, access=mmap.ACCESS_READ)
        return np.frombuffer(pages, np.float64, count, lead)


class SpooledColumn:
    """One column, stored as a sequence of pieces."""

    def __init__(self) -> None:
        self._edges = [0]
        self._pieces: list[Piece] = []

    def __len__(self) -> int:
        return self._edges[-1]

    def append(self, piece: Piece, count: int) -> None:
        self._pieces.append(piece)
        self._edges.append(len(self) + count)

    def read(self, start: int, stop: int) -> Floats:
        out = np.empty(stop - start)
        at = bisect.bisect_right(self._edges, start) - 1
        while at < len(self._pieces) and (edge := self._edges[at]) < stop:
            part = self._pieces[at]()[max(start - edge, 0) : stop - edge]
            out[max(edge - start, 0) :][: len(part)] = part
            at += 1
        return out
