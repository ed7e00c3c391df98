"""Signals that pickle as references to their files."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

from dosetrace._base.warn import collecting
from dosetrace.errors import InputError
from dosetrace.io._channels._heart_rate import SampledHeartRate
from dosetrace.io._formats._wfdb import header_of, record_files
from dosetrace.io._recording import Recording
from dosetrace.io._signal import Signal


def by_reference(
    recording: Recording, paths: Sequence[Path], reopen: Callable[[], Recording]
) -> Recording:
    """Make every signal read through one `_Files`, which is all that a pickle needs to hold."""
    files = _Files(paths, reopen)
    files.signals = _signals_of(recording)
    referring = {
        signal: replace(
            signal,
            _read=partial(files.read, place, "_read"),
            _coded=partial(files.read, place, "_coded"),
        )
        for place, signal in enumerate(files.signals)
    }
    roles: dict[str, Any] = {
        role: referring[each] for role, each in vars(recording).items() if isinstance(each, Signal)
    }
    channels = {name: referring[signal] for name, signal in recording.channels.items()}
    if isinstance(recording.heart_rate, SampledHeartRate):
        roles["heart_rate"] = SampledHeartRate(referring[recording.heart_rate.channel])
    return replace(recording, channels=channels, **roles)


class _Files:
    """A recording's open signals. An unpickled copy opens the files again at its first read."""

    def __init__(self, paths: Sequence[Path], reopen: Callable[[], Recording]) -> None:
        self._fingerprints = {path: _fingerprint(path) for path in paths}
        self._reopen = reopen

    @cached_property
    def signals(self) -> list[Signal]:
        for path, fingerprint in self._fingerprints.items():
            if _fingerprint(path) != fingerprint:
                raise InputError(
                    f"{path} is missing here, or has changed since it was read. A pickled "
                    "recording only refers to its files; read them again"
                )
        with collecting():  # whoever first read the files has had their warnings
            return _signals_of(self._reopen())

    def read(self, place: int, reader: str, start: int, stop: int) -> Any:
        return getattr(self.signals[place], reader)(start, stop)

    def __getstate__(self) -> dict[str, object]:
        for path, fingerprint in self._fingerprints.items():
            if not fingerprint:
                raise InputError(f"{path} cannot be read twice; save it as a file to pickle it")
        return {name: value for name, value in vars(self).items() if name != "signals"}

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _signals_of(recording: Recording) -> list[Signal]:
    roles = (each for each in vars(recording).values() if isinstance(each, Signal))
    return [*dict.fromkeys([*recording.channels.values(), *roles])]


def _fingerprint(path: Path) -> list[tuple[int, int]]:
    """Give the size and time of a file, or of a WFDB record's files; nothing for a pipe."""
    path, found = header_of(path) or path, []
    for each in [path, *(path.parent / name for name in record_files(path))]:
        with contextlib.suppress(OSError, ValueError):
            status = each.stat()
            found += [(status.st_size, status.st_mtime_ns)] if each.is_file() else []
    return found
