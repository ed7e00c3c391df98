"""WAV and FLAC files, through soundfile."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.warn import warn
from dosetrace.errors import DamagedFileWarning, InputError
from dosetrace.io._recording import Source
from dosetrace.io._signal import MAX_VALUES, Signal

SUFFIXES = (".wav", ".flac")
SIGNATURES = (b"RIFF", b"RF64", b"fLaC")
LOSSY_SUFFIXES = (".mp3", ".m4a", ".aac", ".ogg", ".opus", ".amr", ".3gp", ".wma")
# A slower WAV file holds a sensor's signal, not sound.
MIN_AUDIO_HZ = 8000
# A damaged FLAC file is read in steps of this many samples, so that little is lost around a fault.
SALVAGE_SAMPLES = 4096
HEADER_BYTES = 1 << 16


def is_sound_file(path: Path) -> bool:
    if path.suffix.lower() in (*SUFFIXES, *LOSSY_SUFFIXES):
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in SIGNATURES
    except OSError:
        return False


def read_sound(path: Path, fs: float | None) -> Source:
    import soundfile

    if path.suffix.lower() in LOSSY_SUFFIXES:
        raise InputError(
            f"{path} is compressed with loss, which removes or distorts a chirp; record WAV or FLAC"
        )
    try:
        with _opened(path) as sound:
            frames, count, rate_hz = sound.frames, sound.channels, float(fs or sound.samplerate)
            log = sound.extra_info
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except soundfile.LibsndfileError as error:
        raise InputError(f"cannot read {path} as WAV or FLAC: {error.error_string}") from error
    if not 0 < frames < MAX_VALUES << 16:
        raise InputError(f"{path} holds no samples, or does not say how many; save it again")
    if any(line.startswith("data") and "should be" in line for line in log.splitlines()):
        message = f"{path} was cut short or never closed; reading the {frames / rate_hz:.1f} s"
        warn(DamagedFileWarning(f"{message} that it holds"))

    stem = "audio" if rate_hz >= MIN_AUDIO_HZ else "signal"
    names = [stem] if count == 1 else [f"{stem} {channel + 1}" for channel in range(count)]
    reader = _Reader(path.absolute())
    signals = [
        Signal(name, rate_hz, None, 0.0, frames, partial(reader.read, channel), [(0, frames)])
        for channel, name in enumerate(names)
    ]
    return Source(str(path), None, signals)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    with (
        _UnclosedWav(path) as file,
        soundfile.SoundFile(file if file.length_at else file.fileno(), closefd=False) as sound,
    ):
        yield sound


class _UnclosedWav(io.FileIO):
    """A file in which a WAV length of zero reads as "to the end".

    A recorder fills in the length when it stops, and so never does if the phone dies.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        header = self.read(HEADER_BYTES)
        self.seek(0)
        self.length_at = 0
        at = 12
        while header.startswith(b"RIFF") and at < len(header) and header[at : at + 4] != b"data":
            at += 8 + (int.from_bytes(header[at + 4 : at + 8], "little") + 1) // 2 * 2
        if header[at : at + 8] == b"data\0\0\0\0" and len(header) == HEADER_BYTES:
            self.length_at = at + 4

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        for at in range(max(start, self.length_at), min(start + count, self.length_at + 4)):
            memoryview(buffer)[at - start] = 0xFF
        return count


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._warned = False

    def read(self, channel: int, start: int, stop: int) -> Floats:
        """Read samples scaled to the range -1 to 1, with NaN where the file is damaged."""
        values = np.empty(stop - start)
        if self._fill(values, channel, start):
            return values
        if not self._warned:
            self._warned = True
            message = f"{self._path} is damaged or cut short; what cannot be read counts as missing"
            warn(DamagedFileWarning(message))
        for first in range(0, len(values), SALVAGE_SAMPLES):
            part = values[first : first + SALVAGE_SAMPLES]
            if not self._fill(part, channel, start + first):
                part[:] = np.nan
        return values

    def _fill(self, values: Floats, channel: int, start: int) -> bool:
        import soundfile

        try:
            with _opened(self._path) as sound:
                sound.seek(start)
                if sound.channels == 1:
                    return len(sound.read(out=values)) == len(values)
                step = 1 + (1 << 18) // sound.channels
                for first in range(0, len(values), step):
                    part = values[first : first + step]
                    rows = sound.read(len(part))
                    if len(rows) < len(part):
                        return False
                    part[:] = rows[:, channel]
                return True
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from error
        except soundfile.LibsndfileError:
            return False
