"""ECG quality, and clean RR intervals from an ECG or from a device's own intervals."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace._base.checks import Flags, Floats, Reals, float_pair, real_array
from dosetrace.errors import InputError
from dosetrace.kernels._internal import Coded, IntervalFinder, RRCleaner, Status, Statuses

QUALITY_WINDOW_S = 2.0


@dataclass(frozen=True, eq=False)
class Quality:
    """The quality of an ECG, window by window.

    Attributes
    ----------
    window_s : float
        The length of a window: the whole number of samples nearest to 2 s.
    status : ndarray of str
        ``"good"``; ``"missing"``, over half NaN; ``"flat"``; ``"clipped"``, stuck at one limit or
        swinging between both; ``"no_beats"``; or ``"noisy"``, where beats barely stand out.
    """

    window_s: float
    status: NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class Intervals:
    """RR intervals, with a verdict on each.

    Attributes
    ----------
    times_s : ndarray
        When each interval ends.
    rr_s : ndarray
    kept : ndarray of bool
        False for an artefact, or an interval from poor ECG.
    """

    times_s: Floats
    rr_s: Floats
    kept: Flags


def join_intervals(parts: Iterable[Intervals]) -> Intervals:
    listed = [Intervals(np.empty(0), np.empty(0), np.empty(0, bool)), *parts]
    return Intervals(
        np.concatenate([part.times_s for part in listed]),
        np.concatenate([part.rr_s for part in listed]),
        np.concatenate([part.kept for part in listed]),
    )


def require_rising(times_s: Floats, last_s: float) -> None:
    steps = np.diff(times_s, prepend=last_s)
    if (steps < 0).any():
        at = int(np.argmax(steps < 0))
        raise InputError(
            f"times_s must not decrease; received {times_s[at]:g} after "
            f"{times_s[at] - steps[at]:g}. Did a time of day pass midnight?"
        )


class RRStream:
    """Checks and cleans a device's intervals, chunk by chunk."""

    def __init__(self) -> None:
        self._cleaner = RRCleaner()
        self.settled_s = -math.inf  # no later interval ends before this

    def push(self, times_s: Floats, rr_s: Floats) -> Intervals:
        """Take intervals that `check` has passed."""
        stamped = np.isfinite(times_s)
        kept = np.zeros(len(rr_s), bool)
        kept[stamped] = self._cleaner.push(times_s[stamped], rr_s[stamped])
        if stamped.any():
            self.settled_s = float(times_s[stamped][-1])
        return Intervals(times_s, rr_s, kept)

    def check(self, times_s: ArrayLike, rr_s: ArrayLike) -> tuple[Floats, Floats]:
        times, rr = float_pair(("times_s", times_s), ("rr_s", rr_s))
        require_rising(times[np.isfinite(times)], self.settled_s)
        known_s = rr[np.isfinite(rr)]
        # One long value is a gap in the recording; only many of them indicate milliseconds.
        if len(known_s) >= 5 and np.mean(known_s > 100) > 0.5:
            raise InputError(
                f"rr_s must be in seconds; received a median of {np.median(known_s):g}. "
                "Divide milliseconds by 1000"
            )
        return times, rr


class EcgStream:
    """Turns ECG into RR intervals and the quality of each window, chunk by chunk."""

    def __init__(self, fs: float) -> None:
        self._finder = IntervalFinder(fs, QUALITY_WINDOW_S)
        self._samples = 0
        self._windows = 0  # how many have been reported

    @property
    def window_s(self) -> float:
        return self._finder.width / self._finder.fs

    @property
    def duration_s(self) -> float:
        return self._samples / self._finder.fs

    @property
    def settled_s(self) -> float:
        """No later interval ends before this."""
        return self._windows * self._finder.width / self._finder.fs

    def push(self, ecg: Reals | Coded) -> tuple[Intervals, Statuses]:
        settled = self._finder.push(ecg)
        self._samples += len(ecg)
        return self._report(*settled)

    def flush(self) -> tuple[Intervals, Statuses]:
        return self._report(*self._finder.flush())

    def _report(
        self, times_s: Floats, rr_s: Floats, kept: Reals, statuses: Statuses
    ) -> tuple[Intervals, Statuses]:
        self._windows += len(statuses)
        return Intervals(times_s, rr_s, kept.view(bool)), statuses


def clean_intervals(times_s: ArrayLike, rr_s: ArrayLike) -> Intervals:
    """Mark the artefacts among RR intervals.

    After Berntson et al. (1990), Psychophysiology 27(5), 586-598. An interval of 0.3-2 s is
    kept if it lies within a criterion difference of the last one kept, or of the median of the last
    nine. The criterion follows the recent variability, from 0.2 s up to a third of that median.

    Parameters
    ----------
    times_s : array_like, shape (n,)
        When each interval ends. May repeat, but not decrease.
    rr_s : array_like, shape (n,)

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.ecg.clean_intervals([1, 2, 4, 5], [1.0, 1.02, 1.98, 1.0]).kept
    array([ True,  True, False,  True])
    """
    stream = RRStream()
    return stream.push(*stream.check(times_s, rr_s))


def rr_intervals(ecg: ArrayLike, fs: float) -> Intervals:
    """Find the beats in an ECG and judge the intervals between them.

    An interval is kept if both its beats lie in ECG of good `quality`, neither is partly hidden by
    a gap, and it passes `clean_intervals`.

    Parameters
    ----------
    ecg, fs
        As for `dosetrace.kernels.detect_beats`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg([0.5, 1.3, 2.1, 3.7, 4.5], fs=250, duration_s=5)
    >>> intervals = dt.ecg.rr_intervals(ecg, 250)
    >>> intervals.rr_s, intervals.kept
    (array([0.8, 0.8, 1.6, 0.8]), array([ True,  True, False,  True]))
    """
    stream = EcgStream(fs)
    return join_intervals([stream.push(real_array("ecg", ecg))[0], stream.flush()[0]])


def quality(ecg: ArrayLike, fs: float) -> Quality:
    """Judge each 2 s of an ECG, whatever its unit and offset.

    Parameters
    ----------
    ecg, fs
        As for `dosetrace.kernels.detect_beats`.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg(np.arange(0.5, 6), fs=250, duration_s=6)
    >>> ecg[1000:] = 0
    >>> dt.ecg.quality(ecg, 250).status.tolist()
    ['good', 'good', 'flat']
    """
    stream = EcgStream(fs)
    statuses = np.concatenate([stream.push(real_array("ecg", ecg))[1], stream.flush()[1]])
    return Quality(stream.window_s, np.array([status.name for status in Status])[statuses])
