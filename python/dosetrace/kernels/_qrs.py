"""Heartbeat detection."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace import _core
from dosetrace._base.checks import SAMPLE_TYPES, Floats, Indices, Reals, blocks, number, real_array
from dosetrace._base.streams import StreamLock
from dosetrace.kernels._passes import Coded

LATENCY_S = 2.0


Settled = tuple[Floats, Floats, NDArray[np.uint8], NDArray[np.uint8]]


class IntervalFinder:
    """Gives the ends and lengths of intervals, which are kept, and each window's status."""

    def __init__(self, fs: float, window_s: float, limits: Sequence[float]) -> None:
        self.fs = _checked_rate(fs)
        self.width = round(window_s * self.fs)
        self._finder = _core.IntervalFinder(self.fs, self.width, *limits)
        self._lock = StreamLock()

    def push(self, ecg: Reals | Coded) -> Settled:
        with self._lock:
            if isinstance(ecg, Coded):
                return self._finder.push_codes(ecg.codes, ecg.table)
            return _joined([self._finder.push(block) for block in blocks(ecg, SAMPLE_TYPES)])

    def flush(self) -> Settled:
        return self._finder.flush() if self._lock.end() else _joined([])


class BeatDetector:
    """Find R peaks in an ECG that arrives in chunks.

    However the ECG is cut, the beats are exactly those of `detect_beats`. Each is returned within
    2 s of signal, and the state stays under 1 MB.

    Parameters
    ----------
    fs : float
        Sampling rate, from 50 to 4000 Hz.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg(np.arange(0.5, 10), fs=250, duration_s=10)
    >>> detector = dt.kernels.BeatDetector(250)
    >>> detector.push(ecg[:1000])
    array([125, 375])
    >>> len(detector.push(ecg[1000:])) + len(detector.flush())
    8
    """

    def __init__(self, fs: float) -> None:
        self._detector = _core.BeatDetector(_checked_rate(fs))
        self._lock = StreamLock()

    def push(self, chunk: ArrayLike) -> Indices:
        """Take the next samples, and return the new beats as indices from the stream's start."""
        ecg = real_array("ecg", chunk)
        with self._lock:
            found = [self._detector.push(block) for block in blocks(ecg, SAMPLE_TYPES)]
        return np.concatenate([np.empty(0, np.int64), *found])

    def flush(self) -> Indices:
        """End the stream, and return the beats of its last seconds."""
        return self._detector.flush() if self._lock.end() else np.empty(0, np.int64)


def detect_beats(ecg: ArrayLike, fs: float) -> Indices:
    """Find the R peaks in one lead of ECG.

    This is the detector of Pan & Tompkins (1985), doi:10.1109/TBME.1985.325532, with these
    departures:

    - The pass band is 5-26 Hz, from linear-phase filters designed for the given rate.
    - The threshold, refractory period, T-wave test and search-back score whole sequences of beats
      over the next 1.4 s, together with their rhythm and shape, instead of one peak at a time.
    - Thresholds are learned only from something that stands out as an ECG does, and again after
      2.5 s without a beat.

    Parameters
    ----------
    ecg : array_like, shape (n,)
        In any unit, with any offset and either polarity. NaN marks missing samples.
    fs : float
        Sampling rate, from 50 to 4000 Hz.

    Returns
    -------
    ndarray of int64
        The sample of each QRS complex's largest deflection, in increasing order.

    Examples
    --------
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg([0.5, 1.3, 2.1], fs=250, duration_s=3)
    >>> dt.kernels.detect_beats(ecg, 250)
    array([125, 325, 525])
    """
    detector = BeatDetector(fs)
    return np.concatenate([detector.push(ecg), detector.flush()])


def _checked_rate(fs: float) -> float:
    return number("fs (Hz)", fs, 50, 4000)


def _joined(parts: Sequence[Settled]) -> Settled:
    empty = (np.empty(0), np.empty(0), np.empty(0, np.uint8), np.empty(0, np.uint8))
    times_s, rr_s, kept, statuses = map(np.concatenate, zip(empty, *parts, strict=True))
    return times_s, rr_s, kept, statuses
