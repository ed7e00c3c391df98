"""What a sonar plays."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace._base.checks import Floats, number, one_channel, positive
from dosetrace.errors import InputError

SOUND_M_PER_S = 343.0
MAX_PERIOD_S = 0.5
# Bandwidth times period: the number of ranges that a chirp can tell apart.
MIN_RANGES = 20
FADE_SHARE = 0.025


@dataclass(frozen=True)
class Chirp:
    """A linear sweep and the silence after it, played over and over.

    Parameters
    ----------
    start_hz, stop_hz : float
        The sweep may rise or fall. Ranges ``343 / (2 * bandwidth)`` metres apart are told apart.
    duration_s, gap_s : float
        Together at most 0.5 s. Echoes from beyond `unambiguous_range_m` arrive during the next
        period, and look nearer by that much.

    Examples
    --------
    >>> import dosetrace as dt
    >>> [round(x.unambiguous_range_m, 1) for x in (dt.Chirp.paper(), dt.Chirp.default())]
    [1.7, 8.6]
    """

    start_hz: float
    stop_hz: float
    duration_s: float
    gap_s: float = 0.0
    # One period as float64, if it was supplied.
    _template: bytes | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("start_hz", "stop_hz", "duration_s"):
            object.__setattr__(self, name, positive(name, getattr(self, name)))
        object.__setattr__(self, "gap_s", number("gap_s", self.gap_s, 0))
        if self.period_s > MAX_PERIOD_S:
            raise InputError(
                f"a chirp and its gap must last at most {MAX_PERIOD_S} s; received "
                f"{self.period_s:g} s"
            )
        bandwidth_hz = abs(self.stop_hz - self.start_hz)
        if round(bandwidth_hz * self.period_s, 6) < MIN_RANGES:
            raise InputError(
                f"a chirp that repeats every {self.period_s:g} s must sweep at least "
                f"{MIN_RANGES / self.period_s:g} Hz; received {bandwidth_hz:g} Hz"
            )

    @classmethod
    def paper(cls) -> "Chirp":
        """Give the chirp of Nandakumar et al. (2019): 18-22 kHz in 10 ms, with no gap.

        A bystander at 1.7-2.7 m appears within the first metre, and can hide an apnea.
        """
        return cls(18_000, 22_000, 0.01)

    @classmethod
    def default(cls) -> "Chirp":
        """Give the chirp to play: 18-22 kHz in 40 ms, then 10 ms of silence.

        No echo from within 8.6 m wraps, and the period is whole samples at 44.1, 48 and 96 kHz.
        """
        return cls(18_000, 22_000, 0.04, 0.01)

    @classmethod
    def from_samples(cls, template: ArrayLike, fs: float) -> "Chirp":
        """Describe a chirp by exactly one period of it, gap included, as it was played.

        The sweep need not be linear, and `fs` need not be the recording's. The attributes are
        estimated from the samples.
        """
        samples, fs = one_channel("template", template).astype(float), positive("fs", fs)
        if not 32 <= len(samples) <= MAX_PERIOD_S * fs:
            raise InputError(
                f"template must be one period, of 32 samples up to {MAX_PERIOD_S} s; received "
                f"{len(samples)} samples"
            )
        if not np.isfinite(samples).all() or samples.min() == samples.max():
            raise InputError("template must be finite and hold a sound; received NaN or silence")
        # By a power of two, which is exact, so that no sum overflows.
        samples = np.ldexp(samples, -np.frexp(np.abs(samples).max())[1])
        samples -= samples.mean()
        samples /= np.abs(samples).max()
        start, stop = _sweep(samples)
        loud = np.flatnonzero(np.abs(samples) > 0.02)
        sounding = int(loud[-1] - loud[0]) + 1
        hz = fs / len(samples)
        gap_s = (len(samples) - sounding) / fs
        return cls(start * hz, stop * hz, sounding / fs, gap_s, _template=samples.tobytes())

    @property
    def period_s(self) -> float:
        """The time from one chirp's start to the next."""
        return self.duration_s + self.gap_s

    @property
    def unambiguous_range_m(self) -> float:
        """The range from which an echo takes one period."""
        return SOUND_M_PER_S * self.period_s / 2

    def samples(self, fs: float) -> Floats:
        """Give one period to play in a loop, to the nearest whole sample, with a peak of 1.

        Before and after a gap the sweep fades, so that it does not click.
        """
        count = round(self._period(fs))
        if self._template is not None:
            return np.fft.irfft(self._harmonics(fs), count)
        return self._at(np.arange(count) * self.period_s / count)

    def _period(self, fs: float) -> float:
        """Give the period in samples, at a rate that can carry the chirp."""
        top_hz = max(self.start_hz, self.stop_hz)
        if number("fs (Hz)", fs, 1, 384_000) < 2 * top_hz:
            raise InputError(
                f"fs must be at least {2 * top_hz:g} Hz for a chirp that reaches {top_hz:g} Hz; "
                f"received {fs:g}"
            )
        return round(self.period_s * fs, 6)

    def _harmonics(self, fs: float) -> NDArray[np.complex128]:
        """Give the spectrum of `samples`."""
        if self._template is None:
            return np.fft.rfft(self.samples(fs))
        template, count = np.frombuffer(self._template), round(self._period(fs))
        spectrum = np.fft.rfft(template)[: count // 2 + 1] * (count / len(template))
        return np.pad(spectrum, (0, count // 2 + 1 - len(spectrum)))

    def _at(self, times_s: Floats) -> Floats:
        slope = (self.stop_hz - self.start_hz) / self.duration_s
        sweep: Floats = np.cos(2 * np.pi * (self.start_hz + slope * times_s / 2) * times_s)
        if self.gap_s:
            inside = np.minimum(times_s, self.duration_s - times_s) / self.duration_s
            sweep *= np.sin(np.pi / 2 * np.clip(inside / FADE_SHARE, 0, 1)) ** 2
        return sweep


def _sweep(samples: Floats) -> tuple[int, int]:
    """Find the harmonics at which a sweep starts and stops: there it has half of its level."""
    spectrum = np.fft.rfft(samples)
    level = np.abs(spectrum)
    band = np.flatnonzero(level >= 0.47 * np.median(level[level > level.max() / 4]))
    low, high = int(band[0]), int(band[-1])
    # The phase step from one harmonic to the next is minus the time at which they sound.
    steps = spectrum[low + 1 : high + 1] * spectrum[low:high].conj()
    rising = np.angle(np.sum(steps[1:] * steps[:-1].conj())) <= 0
    return (low, high) if rising else (high, low)


def require_chirp(chirp: object) -> Chirp:
    if not isinstance(chirp, Chirp):
        raise InputError(
            "chirp must be a dosetrace.Chirp, such as Chirp.default() or "
            f"Chirp.from_samples(template, fs); received {type(chirp).__name__}"
        )
    return chirp
