"""The sonar's first transform: from audio to echoes by range."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace import _core
from dosetrace._base.checks import (
    SAMPLE_TYPES,
    Floats,
    Reals,
    blocks,
    number,
    one_channel,
    positive,
)
from dosetrace._base.chirp import SOUND_M_PER_S, Chirp, require_chirp
from dosetrace._base.streams import StreamLock
from dosetrace.errors import InputError

Echoes = NDArray[np.complex64]

AUDIO_BLOCK_SAMPLES = 1 << 20
# A search of all delays costs the square of the bins. A period with large prime factors needs a
# twiddle table of about its samples times the bins.
MAX_BINS, MAX_TWIDDLES = 1 << 13, 1 << 27
MAX_RANGES = 4096


@dataclass(frozen=True, eq=False)
class RangeProfiles:
    """The result of `range_profiles`.

    Attributes
    ----------
    values : ndarray of complex64, shape (frames, ranges)
        Each echo over the direct path, so 1 at range 0. The phase grows as a reflector nears, by a
        turn for each half wavelength. A frame in which the chirp was not locked is NaN.
    range_m : ndarray
        Half of the distance that an echo travelled beyond the direct path.
    frame_rate_hz : float
    start_s : float
        When the first frame starts, to within about half a period.
    """

    values: Echoes
    range_m: Floats
    frame_rate_hz: float
    start_s: float = 0.0

    @property
    def times_s(self) -> Floats:
        """The middle of each frame, from the recording's start."""
        return self.start_s + (np.arange(len(self.values)) + 0.5) / self.frame_rate_hz


class Frames:
    """Gives a range profile for every frame from the stream's start, locked or not."""

    def __init__(self, fs: float, chirp: Chirp, frame_s: float, max_range_m: float) -> None:
        period = require_chirp(chirp)._period(fs)
        chirps = max(1, round(number("frame_s", frame_s, 1e-3, 10) / chirp.period_s))
        first_bin, window = band_of(chirp, period)
        if len(window) > MAX_BINS or len(window) * period > MAX_TWIDDLES:
            raise InputError(
                f"a chirp may span {MAX_BINS:,} frequencies, and these times its period's samples "
                f"may be {MAX_TWIDDLES:,}; this has {len(window):,} and {period:,.0f}, so take a "
                "narrower or shorter one"
            )
        step_m = chirp.unambiguous_range_m / (2 * (len(window) - 1))
        ranges = int(min(positive("max_range_m", max_range_m) / step_m + 1e-6, MAX_RANGES)) + 1
        self.range_m: Floats = step_m * np.arange(min(ranges, 2 * (len(window) - 1)), dtype=float)
        self.rate_hz = 1 / round(chirps * chirp.period_s, 12)
        self.wavelength_m = SOUND_M_PER_S * chirp.period_s / (first_bin + len(window) // 2)

        bins = first_bin + np.arange(len(window))
        sent = chirp._harmonics(fs)[bins] / period
        # Loud music would leak into the band through the frame's edges.
        high_pass = first_bin / period > 1 / 8
        gain = (2 * np.sin(np.pi * bins / period)) ** 4 if high_pass else 1.0
        power = np.abs(sent) ** 2
        inverse = window * sent.conj() / (power + 0.01 * power.max()) / gain / (period * chirps)
        # `ideal` is a single path's peak power over the mean power of all delays. Noise rarely
        # reaches 7.
        ideal = window.sum() ** 2 / (window**2).sum()
        contrast = min(max(7, 0.17 * ideal), 0.45 * ideal)
        self._stream = _core.ProfileStream(
            period,
            chirps,
            first_bin,
            inverse / window.sum(),
            high_pass,
            contrast,
            len(self.range_m),
        )

    def push(self, audio: Reals) -> Echoes:
        parts = [self._stream.push(b) for b in blocks(audio, SAMPLE_TYPES, AUDIO_BLOCK_SAMPLES)]
        if not parts:
            return np.empty((0, len(self.range_m)), np.complex64)
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def flush(self) -> Echoes:
        return self._stream.flush()


class ProfileStream:
    """`range_profiles` for audio that arrives in chunks, in constant memory.

    However the audio is cut, the profiles are exactly those of `range_profiles`. Each is returned
    one frame and one period after its end.

    Attributes
    ----------
    range_m : ndarray
    frame_rate_hz : float

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> second = np.tile(dt.Chirp.paper().samples(48_000), 100)
    >>> stream = dt.kernels.ProfileStream(48_000, dt.Chirp.paper())
    >>> [len(stream.push(second).values) for _ in range(3)]
    [4, 7, 6]
    """

    def __init__(
        self, fs: float, chirp: Chirp, *, frame_s: float = 0.15, max_range_m: float = 1.5
    ) -> None:
        self._frames = Frames(fs, chirp, frame_s, max_range_m)
        self._lock = StreamLock()
        self._count = 0
        self._started = False
        self.range_m = self._frames.range_m
        self.frame_rate_hz = self._frames.rate_hz

    def push(self, chunk: ArrayLike) -> RangeProfiles:
        """Take the next samples, and return the new frames."""
        audio = one_channel("audio", chunk)
        with self._lock:
            return self._profiles(self._frames.push(audio))

    def flush(self) -> RangeProfiles:
        """End the stream, and return its last frames."""
        frames = self._frames
        return self._profiles(frames.flush() if self._lock.end() else frames.push(np.empty(0)))

    def _profiles(self, values: Echoes) -> RangeProfiles:
        self._count += len(values)
        if not self._started:
            values = values[first_locked(values) :]
            self._started = len(values) > 0
        start_s = (self._count - len(values)) / self.frame_rate_hz
        return RangeProfiles(values, self.range_m, self.frame_rate_hz, start_s)


def range_profiles(
    audio: ArrayLike, fs: float, chirp: Chirp, *, frame_s: float = 0.15, max_range_m: float = 1.5
) -> RangeProfiles:
    """Turn a recording of repeated chirps into a complex echo for each range and frame.

    This is the first transform of Nandakumar et al. (2019), doi:10.1126/scitranslmed.aau8914. A
    frame's chirps are added and transformed once, which equals one long transform at the harmonics
    of the period. The chirp's own spectrum is divided out under a Hann window, and the inverse
    transform is taken from the direct path onwards. That path is found, followed through clock
    drift, and found again after lost samples.

    Parameters
    ----------
    audio : array_like, shape (n,)
        At any level. NaN marks missing samples.
    fs : float
        Sampling rate in Hz; at least twice the chirp's highest frequency.
    chirp : dosetrace.Chirp
    frame_s : float, optional
        Rounded to whole periods, and at least one.
    max_range_m : float, optional
        Ranges stop short of the chirp's `unambiguous_range_m`, and at 4,097 of them.

    Returns
    -------
    RangeProfiles
        From the first frame in which the chirp is locked; no frames if it never is.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> chest_mm = 2 * np.sin(np.arange(100) / 6)
    >>> audio = dt.simulate.sonar(chest_mm, 10, distance_m=0.6)
    >>> profiles = dt.kernels.range_profiles(audio, 48_000, dt.Chirp.default())
    >>> print(profiles.range_m[profiles.values.std(axis=0).argmax()].round(1))
    0.6
    """
    stream = Frames(fs, chirp, frame_s, max_range_m)
    audio = one_channel("audio", audio)
    parts = [stream.push(block) for block in blocks(audio, SAMPLE_TYPES, AUDIO_BLOCK_SAMPLES)]
    values = np.concatenate([*parts, stream.flush()])
    first = first_locked(values)
    return RangeProfiles(values[first:], stream.range_m, stream.rate_hz, first / stream.rate_hz)


def band_of(chirp: Chirp, period: float) -> tuple[int, Floats]:
    """Give the sweep's first harmonic of the period, and a Hann window of odd length over it."""
    low, high = sorted(hz * chirp.period_s for hz in (chirp.start_hz, chirp.stop_hz))
    first = round(low)
    return first, np.hanning((min(round(high), round(period) // 2) - first) // 2 * 2 + 1)


def first_locked(values: Echoes) -> int:
    """Find the first frame that is not NaN, or else the end."""
    return int(np.argmax(np.append(np.isfinite(values[:, 0]), True)))
