"""The sonar's second transform: from echoes to the rates at which each range moves."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dosetrace import _core
from dosetrace._base.checks import Floats, float_array, number, positive
from dosetrace._base.streams import StreamLock
from dosetrace.errors import InputError
from dosetrace.kernels._profiles import Echoes, RangeProfiles

BLOCK_VALUES = 1 << 21
MAX_TWIDDLES = 1 << 25


@dataclass(frozen=True, eq=False)
class BreathingSpectra:
    """The result of `breathing_spectra`.

    Attributes
    ----------
    power : ndarray of float32, shape (epochs, ranges, rates)
        The squared magnitude of the DFT, with no window or scaling.
    rate_hz : ndarray
    range_m : ndarray
    start_s : ndarray
        When each epoch starts.
    """

    power: NDArray[np.float32]
    rate_hz: Floats
    range_m: Floats
    start_s: Floats


class SpectrumStream:
    """`breathing_spectra` for profiles that arrive in chunks, as from a `ProfileStream`.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ten_s = dt.kernels.RangeProfiles(np.ones((100, 2)), np.array([0.0, 0.1]), frame_rate_hz=10)
    >>> stream = dt.kernels.SpectrumStream()
    >>> [len(stream.push(ten_s).power) for _ in range(4)]
    [0, 0, 1, 0]
    """

    def __init__(self, *, epoch_s: float = 30.0, max_rate_hz: float = 1.0) -> None:
        self._epoch_s = positive("epoch_s", epoch_s)
        self._max_rate_hz = positive("max_rate_hz", max_rate_hz)
        self._lock = StreamLock()
        self._origin = RangeProfiles(np.empty((0, 0), np.complex64), np.empty(0), 0.0)
        self._held: Echoes | None = None
        self._epochs = 0

    def push(self, profiles: RangeProfiles) -> BreathingSpectra:
        """Take the next frames, and return the epochs that they complete."""
        values = _values_of(profiles)
        profiles = replace(
            profiles,
            range_m=float_array("profiles.range_m", profiles.range_m),
            frame_rate_hz=positive("frame_rate_hz", profiles.frame_rate_hz),
            start_s=number("profiles.start_s", profiles.start_s),
        )
        with self._lock:
            frames, rates = self._sizes(profiles.frame_rate_hz)
            held = self._held_for(profiles, values)
            head = min(-len(held) % frames, len(values))
            count = (len(values) - head) // frames
            joined, rest = np.concatenate([held, values[:head]]), values[head + count * frames :]
            first = int(len(joined) == frames)
            power = np.empty((first + count, values.shape[1], rates), np.float32)
            _transform(joined, frames, power[:first])
            _transform(values[head:], frames, power[first:])
            self._held = np.concatenate([joined[first * frames :], rest], dtype=np.complex64)
            return self._spectra(power, frames / profiles.frame_rate_hz)

    def flush(self) -> BreathingSpectra:
        """End the stream. What it holds is less than an epoch, so the result has none."""
        self._lock.end()
        rate_hz = self._origin.frame_rate_hz
        frames, rates = self._sizes(rate_hz) if rate_hz else (1, 0)
        power = np.empty((0, len(self._origin.range_m), rates), np.float32)
        return self._spectra(power, frames / (rate_hz or 1))

    def _sizes(self, frame_rate_hz: float) -> tuple[int, int]:
        frames = round(min(self._epoch_s * frame_rate_hz, 2**40))
        rates = int(min(self._max_rate_hz * frames / frame_rate_hz + 1e-6, frames // 2))
        if rates < 1 or rates * frames > MAX_TWIDDLES:
            raise InputError(
                f"epoch_s={self._epoch_s:g} and max_rate_hz={self._max_rate_hz:g} give {rates} "
                f"rates of {frames} frames; take a {'longer' if rates < 1 else 'shorter'} epoch"
            )
        return frames, rates

    def _held_for(self, profiles: RangeProfiles, values: Echoes) -> Echoes:
        if self._held is None or not (self._epochs or len(self._held)):
            self._held = np.empty((0, values.shape[1]), np.complex64)
            self._origin = RangeProfiles(
                self._held, profiles.range_m, profiles.frame_rate_hz, profiles.start_s
            )
        before = (self._held.shape[1], self._origin.frame_rate_hz)
        now = (values.shape[1], profiles.frame_rate_hz)
        if now != before:
            raise InputError(f"the stream's ranges and frame rate are {before}; received {now}")
        return self._held

    def _spectra(self, power: NDArray[np.float32], epoch_s: float) -> BreathingSpectra:
        start_s = self._origin.start_s + epoch_s * (self._epochs + np.arange(len(power)))
        self._epochs += len(power)
        rate_hz = np.arange(1, power.shape[2] + 1) / epoch_s
        return BreathingSpectra(power, rate_hz, self._origin.range_m, start_s)


def breathing_spectra(
    profiles: RangeProfiles, *, epoch_s: float = 30.0, max_rate_hz: float = 1.0
) -> BreathingSpectra:
    """Turn each range's echo over each epoch into a spectrum.

    This is the second transform of Nandakumar et al. (2019). It equals
    ``abs(numpy.fft.fft(epoch, axis=0)) ** 2`` at the positive rates that it keeps. A breath moves
    the echo's phase, so one deeper than about 7 mm has more power at twice its rate than at the
    rate itself.

    Parameters
    ----------
    profiles : RangeProfiles
        A NaN frame counts as the mean of its epoch, and an epoch of only such frames is NaN.
    epoch_s : float, optional
        Rounded to whole frames. Epochs do not overlap, and frames after the last are left out.
    max_rate_hz : float, optional
        Rates run from ``1 / epoch_s`` up to this, and to at most half the frame rate.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> chest_mm = np.sin(2 * np.pi * 0.2 * np.arange(0, 31, 0.1))
    >>> audio = dt.simulate.sonar(chest_mm, 10)
    >>> profiles = dt.kernels.range_profiles(audio, 48_000, dt.Chirp.default())
    >>> spectra = dt.kernels.breathing_spectra(profiles)
    >>> print(spectra.rate_hz[spectra.power[0].sum(axis=0).argmax()])
    0.2
    """
    return SpectrumStream(epoch_s=epoch_s, max_rate_hz=max_rate_hz).push(profiles)


def _values_of(profiles: RangeProfiles) -> Echoes:
    if not isinstance(profiles, RangeProfiles):
        raise InputError(
            f"profiles must be the result of range_profiles; received {type(profiles).__name__}"
        )
    values = np.asarray(profiles.values)
    if values.ndim != 2 or values.dtype.kind not in "iufc" or values.shape[1] == 0:
        raise InputError(
            f"profiles.values must be numbers, frames by ranges; received {values.dtype} of shape "
            f"{values.shape}"
        )
    return values


def _transform(values: Echoes, frames: int, power: NDArray[np.float32]) -> None:
    """Fill `power` from as many whole epochs, a block at a time."""
    ranges = values.shape[1]
    step = max(1, BLOCK_VALUES // (frames * ranges))
    for start in range(0, len(power), step):
        out = power[start : start + step]
        block = values[start * frames : (start + len(out)) * frames]
        epochs = np.require(block, np.complex64, ["C", "A"]).reshape(-1, frames, ranges)
        _core.spectra(epochs, out)
        has_gaps = ~np.isfinite(out[:, :, 0]).all(axis=1)
        if has_gaps.any():
            filled = out[has_gaps]
            _core.spectra(_without_gaps(epochs[has_gaps]), filled)
            out[has_gaps] = filled


def _without_gaps(epochs: Echoes) -> Echoes:
    present = np.isfinite(epochs)
    with np.errstate(invalid="ignore"):
        means = np.where(present, epochs, 0).sum(axis=1, dtype=complex) / present.sum(axis=1)
    return np.where(present, epochs, means[:, None].astype(np.complex64))
