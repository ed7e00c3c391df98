"""A speaker and a microphone, through sounddevice."""

import queue
import time
from collections.abc import Generator
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace.errors import InputError

LEVEL = 0.5
BLOCK_S = 0.1
# A device that has given nothing for this long has stalled.
STALL_S = 1.0
BEEP_HZ = 880
BEEP_LEVEL = 0.4


class Device:
    """Plays one period of the chirp in a loop, and records.

    Attributes
    ----------
    beeping : bool
        While set, an audible beep is played as well. It lies far below the chirp's band.
    """

    def __init__(self, period: Floats, fs: float, name: str | None) -> None:
        self.beeping = False
        self._fs = fs
        self._name = int(name) if name and name.isdecimal() else name
        self._chirp = (LEVEL * period).astype(np.float32)
        times_s = np.arange(round(fs)) / fs
        envelope = np.maximum(np.sin(4 * np.pi * times_s), 0) ** 2
        self._beep = (BEEP_LEVEL * envelope * np.sin(2 * np.pi * BEEP_HZ * times_s)).astype(
            np.float32
        )
        self._played = 0
        self._recorded: queue.SimpleQueue[Reals] = queue.SimpleQueue()

    def record(self) -> Generator[Reals, None, None]:
        """Yield what is heard until closed, and NaN for the time that the device stalls."""
        sounddevice = _import_sounddevice()
        try:
            with sounddevice.Stream(
                samplerate=self._fs,
                blocksize=round(BLOCK_S * self._fs),
                device=self._name,
                channels=1,
                dtype="float32",
                callback=self._callback,
            ):
                while True:
                    yield self._next()
        except (sounddevice.PortAudioError, ValueError) as error:
            raise InputError(
                f"cannot play and record at {self._fs:g} Hz: {error}. "
                "'python -m sounddevice' lists the devices for --device"
            ) from error

    def _next(self) -> Reals:
        since = time.monotonic()
        try:
            return self._recorded.get(timeout=STALL_S)
        except queue.Empty:
            waited_s = min(time.monotonic() - since, 2 * STALL_S)
            return np.full(round(waited_s * self._fs), np.nan, np.float32)

    def _callback(self, recorded: Reals, played: Reals, count: int, *_: object) -> None:
        """Copy one block in and one out. This runs on the audio thread, and must never block."""
        self._recorded.put(recorded[:, 0].copy())
        samples = self._played + np.arange(count)
        played[:, 0] = self._chirp[samples % len(self._chirp)]
        if self.beeping:
            played[:, 0] += self._beep[samples % len(self._beep)]
        self._played += count


def _import_sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError as error:
        raise InputError("--live needs sounddevice: pip install 'dosetrace[live]'") from error
    except OSError as error:
        raise InputError(
            f"--live needs the system's PortAudio, such as Debian's libportaudio2: {error}"
        ) from error
    return sounddevice
