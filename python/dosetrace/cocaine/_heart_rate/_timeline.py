"""A recording, reduced to what the detector reads."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals
from dosetrace._base.warn import warn
from dosetrace.cocaine._heart_rate._epochs import (
    BEATS,
    EcgEpochs,
    Epochs,
    RREpochs,
    join_epochs,
    seconds_in,
)
from dosetrace.cocaine._heart_rate._readings import HeartRateEpochs
from dosetrace.errors import InputError, UnitWarning
from dosetrace.motion._internal import find_scale, three_axes


@dataclass(frozen=True, eq=False)
class Timeline:
    """Heart and movement on regular grids from the recording's start, with NaN where unusable.

    It takes under 1 MB a day. Make one with `from_ecg`, `from_rr` or `from_heart_rate`.

    Attributes
    ----------
    rr_s : ndarray
        The mean of the kept intervals that end in each second.
    heart_rate_bpm : ndarray
        For each 30 s.
    movement : ndarray
        For each 10 s.
    movement_unit : {"g", "counts", None}
        ``"g"`` for `dosetrace.motion.intensity`, ``"counts"`` for any other intensity.
    duration_s : float
    implausible_s : float
        How long the device gave values that cannot be a heart's, which are left out.
    source : {"beats", "readings"}
        Whether the heart rate comes from each beat, or from a watch's readings of it.
    """

    rr_s: Floats = field(repr=False)
    heart_rate_bpm: Floats = field(repr=False)
    movement: Floats = field(repr=False)
    movement_unit: str | None
    duration_s: float
    implausible_s: float = 0.0
    source: str = BEATS

    @classmethod
    def from_ecg(
        cls,
        ecg: ArrayLike,
        fs: float,
        *,
        accel: ArrayLike | None = None,
        accel_fs: float | None = None,
    ) -> "Timeline":
        """Reduce an ECG. The arguments are those of `detect`."""
        stream = EcgEpochs(fs, None if accel is None else _rate("accel", accel_fs))
        epochs = join_epochs(stream.push(ecg, _in_g(accel)), stream.flush())
        return timeline_of(epochs, "g", stream.duration_s)

    @classmethod
    def from_rr(
        cls,
        times_s: ArrayLike,
        rr_s: ArrayLike,
        *,
        movement: ArrayLike | None = None,
        movement_fs: float | None = None,
    ) -> "Timeline":
        """Reduce RR intervals. The arguments are those of `detect_from_rr`."""
        return _reduced(RREpochs, times_s, rr_s, movement, movement_fs)

    @classmethod
    def from_heart_rate(
        cls,
        times_s: ArrayLike,
        bpm: ArrayLike,
        *,
        movement: ArrayLike | None = None,
        movement_fs: float | None = None,
    ) -> "Timeline":
        """Reduce a watch's readings. The arguments are those of `detect_from_heart_rate`."""
        return _reduced(HeartRateEpochs, times_s, bpm, movement, movement_fs)

    @property
    def usable_s(self) -> float:
        """How long the heart rate is known."""
        return seconds_in(np.isfinite(self.heart_rate_bpm), 0, self.duration_s)


def _reduced(
    reducer: type[RREpochs | HeartRateEpochs],
    times_s: ArrayLike,
    values: ArrayLike,
    movement: ArrayLike | None,
    movement_fs: float | None,
) -> Timeline:
    rate = None if movement is None else _rate("movement", movement_fs)
    try:
        shape = np.shape(np.asarray(movement))
    except ValueError as error:
        raise InputError(f"movement must be an array of numbers: {error}") from error
    if movement is not None and shape[1:] == (1,):
        movement, shape = np.ravel(movement), shape[:1]
    unit = "g" if len(shape) == 2 else "counts"
    stream = reducer(rate, unit)
    signal = _in_g(movement) if unit == "g" else movement
    epochs = join_epochs(stream.push(times_s, values, signal), stream.flush())
    return timeline_of(epochs, unit, stream.duration_s, stream.source)


def timeline_of(
    epochs: Epochs, unit: str | None, duration_s: float, source: str = BEATS
) -> Timeline:
    known_unit = unit if np.isfinite(epochs.movement).any() else None
    series = epochs.rr_s, epochs.heart_rate_bpm, epochs.movement
    return Timeline(*series, known_unit, duration_s, min(epochs.implausible_s, duration_s), source)


def require_timeline(timeline: object) -> None:
    if not isinstance(timeline, Timeline):
        raise InputError(
            "expected a dosetrace.cocaine.Timeline, from Timeline.from_ecg, from_rr or "
            f"from_heart_rate; received {type(timeline).__name__}"
        )


def epochs_of(timeline: Timeline) -> Epochs:
    require_timeline(timeline)
    return Epochs(timeline.rr_s, timeline.heart_rate_bpm, timeline.movement)


def _rate(name: str, fs: float | None) -> float:
    if fs is None:
        raise InputError(f"{name} needs its rate in Hz: pass {name}_fs as well")
    return fs


def _in_g(accel: ArrayLike | None) -> Reals | None:
    if accel is None:
        return None
    rows = three_axes("accel", accel)
    if scale := find_scale(rows):
        warn(UnitWarning(scale.describe()))
        return scale.apply(rows)
    return rows
