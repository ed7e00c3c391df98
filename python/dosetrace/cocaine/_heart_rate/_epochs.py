"""Reduction of heart and movement to the grids that the detector reads, 30 s at a time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Flags, Floats, real_array
from dosetrace._base.series import Recent
from dosetrace._base.warn import warn
from dosetrace.cocaine._heart_rate._plausibility import Plausibility
from dosetrace.ecg import Intervals
from dosetrace.ecg._internal import EcgStream, RRStream, join_intervals
from dosetrace.errors import InputError, SkippedDataWarning
from dosetrace.kernels._internal import Coded
from dosetrace.motion._internal import WINDOW_S, AccelStream, CountStream

EPOCH_S = 30
WINDOWS_PER_EPOCH = EPOCH_S // WINDOW_S
BEATS, READINGS = "beats", "readings"  # the sources of a heart rate

# An epoch has a heart rate if its kept intervals last this long, and are this share of them all.
MIN_KEPT_S = 5.0
MIN_KEPT_SHARE = 0.55

# An idle accelerometer gives its noise, whose intensity stays within this factor, or the flicker of
# its last bit, which is at most 1/64 g. Its counts are 0. Even steady walking is more than either.
IDLE_RANGE, MAX_FLICKER_G, MAX_NOISE_G = 2.0, 0.012, 0.04

MAX_SILENCE_S = 366 * 86400.0


@dataclass(frozen=True, eq=False)
class Epochs:
    """Whole epochs, with NaN for what is missing."""

    rr_s: Floats  # each second
    heart_rate_bpm: Floats  # each epoch
    movement: Floats  # each 10 s
    implausible_s: float = 0.0  # missing because the device's values cannot be a heart's


NO_EPOCHS = Epochs(np.empty(0), np.empty(0), np.empty(0))


def join_epochs(*parts: Epochs) -> Epochs:
    return Epochs(
        np.concatenate([part.rr_s for part in parts]),
        np.concatenate([part.heart_rate_bpm for part in parts]),
        np.concatenate([part.movement for part in parts]),
        sum(part.implausible_s for part in parts),
    )


def seconds_in(chosen: Flags, first: int, duration_s: float) -> float:
    """Add up the chosen epochs from `first` on, of which the recording's last may be short."""
    starts_s = EPOCH_S * (first + np.flatnonzero(chosen))
    return float(np.clip(duration_s - starts_s, 0, EPOCH_S).sum())


def is_worn(highest: Floats, lowest: Floats, unit: str | None) -> Flags:
    """Say whether movement of this range is a body's. If not, the sensor may lie on a table."""
    if unit == "g":
        return highest > np.clip(IDLE_RANGE * lowest, MAX_FLICKER_G, MAX_NOISE_G)
    return highest > lowest


def check_times(times_s: Floats, duration_s: float, values: str) -> None:
    """Refuse times on another clock, and warn of those before the start."""
    if (times_s > duration_s + MAX_SILENCE_S).any():
        raise InputError(
            f"times_s must be seconds from the recording's start; received {np.nanmax(times_s):g}"
        )
    if early := int((times_s < 0).sum()):
        message = f"left out {early} {values} at negative times_s, before the recording's start"
        warn(SkippedDataWarning(message))


class MovementBins:
    """The movement in each 10 s, kept until its epochs are taken."""

    def __init__(self, movement_fs: float | None, unit: str, argument: str) -> None:
        reducer = AccelStream if unit == "g" else CountStream
        self._stream = None if movement_fs is None else reducer(movement_fs)
        self._argument = argument
        self._windows = Recent()

    def push(self, chunk: ArrayLike | None) -> None:
        if chunk is None:
            return
        if self._stream is None:
            raise InputError(f"{self._argument} needs its rate: pass {self._argument}_fs as well")
        self._windows.append(self._stream.push(self._stream.check(chunk)))

    def flush(self) -> None:
        if self._stream:
            self._windows.append(self._stream.flush())

    def ready_until(self, end: int) -> int:
        """Give the epoch up to which movement has come, if that is before `end`."""
        return min(end, self._windows.end // WINDOWS_PER_EPOCH) if self._stream else end

    def take(self, first: int, end: int) -> Floats:
        movement = self._windows.section(first * WINDOWS_PER_EPOCH, end * WINDOWS_PER_EPOCH)
        self._windows.forget_before(end * WINDOWS_PER_EPOCH)
        return movement


class Binner:
    """Gives out each epoch once both the heart's clock and the movement's have passed it."""

    def __init__(self, movement: MovementBins, plausibility: Plausibility | None = None) -> None:
        self.movement, self._plausibility = movement, plausibility
        self._waiting = join_intervals([])
        self._epochs = 0

    def push(self, intervals: Intervals, settled_s: float) -> Epochs:
        return self._bin(intervals, self.movement.ready_until(int(max(settled_s, 0) // EPOCH_S)))

    def flush(self, intervals: Intervals, end: int) -> Epochs:
        self.movement.flush()
        return self._bin(intervals, end)

    def _bin(self, intervals: Intervals, end: int) -> Epochs:
        waiting = join_intervals([self._waiting, intervals])
        first, self._epochs = self._epochs, end
        count = int(np.searchsorted(waiting.times_s, end * EPOCH_S))
        due = _part(waiting, slice(count))
        self._waiting = join_intervals([_part(waiting, slice(count, None))])
        rr_s, heart_rate_bpm = _rates(due, first, end)
        implausible_s = 0.0
        if self._plausibility:
            epoch = due.times_s.astype(np.int64) // EPOCH_S - first
            implausible = self._plausibility.push(due, epoch, end - first)
            implausible_s = float(EPOCH_S * implausible.sum())
            heart_rate_bpm[implausible] = rr_s.reshape(-1, EPOCH_S)[implausible] = np.nan
        return Epochs(rr_s, heart_rate_bpm, self.movement.take(first, end), implausible_s)


class EcgEpochs:
    """ECG and acceleration in, epochs out."""

    source = BEATS

    def __init__(self, fs: float, accel_fs: float | None, unit: str = "g") -> None:
        self._ecg = EcgStream(fs)
        self._binner = Binner(MovementBins(accel_fs, unit, "accel"))

    @property
    def duration_s(self) -> float:
        return self._ecg.duration_s

    def push(self, ecg: ArrayLike | Coded, accel: ArrayLike | None) -> Epochs:
        samples = ecg if isinstance(ecg, Coded) else real_array("ecg", ecg)
        self._binner.movement.push(accel)
        return self._binner.push(self._ecg.push(samples)[0], self._ecg.settled_s)

    def flush(self) -> Epochs:
        return self._binner.flush(self._ecg.flush()[0], math.ceil(self.duration_s / EPOCH_S))


class RREpochs:
    """A device's intervals and a movement signal in, epochs out."""

    source = BEATS

    def __init__(self, movement_fs: float | None, unit: str) -> None:
        self._rr = RRStream()
        self._binner = Binner(MovementBins(movement_fs, unit, "movement"), Plausibility())

    @property
    def duration_s(self) -> float:
        return max(self._rr.settled_s, 0.0)

    def push(self, times_s: ArrayLike, rr_s: ArrayLike, movement: ArrayLike | None) -> Epochs:
        # Whatever can refuse its input does so before anything is consumed.
        times, rr = self._rr.check(times_s, rr_s)
        check_times(times, self.duration_s, "intervals")
        self._binner.movement.push(movement)
        intervals = _part(self._rr.push(times, rr), np.isfinite(times) & (times >= 0))
        return self._binner.push(intervals, self._rr.settled_s)

    def flush(self) -> Epochs:
        end = int(self.duration_s // EPOCH_S) + 1 if self._rr.settled_s >= 0 else 0
        return self._binner.flush(join_intervals([]), end)


def _part(intervals: Intervals, which: slice | Flags) -> Intervals:
    return Intervals(intervals.times_s[which], intervals.rr_s[which], intervals.kept[which])


def _rates(intervals: Intervals, first: int, end: int) -> tuple[Floats, Floats]:
    """Compute the mean interval in each second, and the heart rate in each epoch."""
    seconds = (end - first) * EPOCH_S
    second = intervals.times_s.astype(np.int64) - first * EPOCH_S
    offered = np.bincount(second // EPOCH_S, minlength=end - first)
    kept = second[intervals.kept]
    count = np.bincount(kept, minlength=seconds).reshape(-1, EPOCH_S)
    total_s = np.bincount(kept, intervals.rr_s[intervals.kept], seconds).reshape(-1, EPOCH_S)
    beats, kept_s = count.sum(axis=1), total_s.sum(axis=1)
    usable = (kept_s >= MIN_KEPT_S) & (beats >= MIN_KEPT_SHARE * offered)
    rr_s = total_s / np.where((count > 0) & usable[:, np.newaxis], count, np.nan)
    return rr_s.ravel(), 60 * beats / np.where(usable, kept_s, np.nan)
