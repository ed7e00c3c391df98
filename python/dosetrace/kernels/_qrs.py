"""Heartbeat detection."""

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import _core
from dosetrace._base.checks import SAMPLE_TYPES, Indices, blocks, number, real_array
from dosetrace._base.streams import StreamLock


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
        self._detector = _core.BeatDetector(ecg_rate(fs))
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
      over the next 1.4 s, together with their rhythm and morphology, instead of one peak at a time.
    - Thresholds are learned only from something that stands out as an ECG does, and again after
      2.5 s without a beat.
    - Where the thresholds are in doubt, as in noise, hum or pacing, boosted trees decide instead.
      They were fitted to public recordings, and also judge whether there is an ECG at all.

    Parameters
    ----------
    ecg : array_like, shape (n,)
        In any unit, with any offset and either polarity. NaN marks missing samples.
    fs : float
        Sampling rate, from 50 to 4000 Hz.

    Returns
    -------
    ndarray of int64
        The sample of each QRS complex's largest deflection, in increasing order. Under a strong
        tone or on a very wide QRS, it may be that of the filtered ECG.

    Examples
    --------
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg([0.5, 1.3, 2.1], fs=250, duration_s=3)
    >>> dt.kernels.detect_beats(ecg, 250)
    array([125, 325, 525])
    """
    detector = BeatDetector(fs)
    return np.concatenate([detector.push(ecg), detector.flush()])


def ecg_rate(fs: float) -> float:
    """Check an ECG's sampling rate."""
    return number("fs (Hz)", fs, _core.MIN_ECG_HZ, _core.MAX_ECG_HZ)
