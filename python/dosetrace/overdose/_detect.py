"""Overdose detection on whole recordings."""

from numpy.typing import ArrayLike

from dosetrace._base.checks import one_channel
from dosetrace._base.chirp import Chirp
from dosetrace._base.monitor import collect
from dosetrace.overdose._monitor import BreathingMonitor, Monitor
from dosetrace.overdose._params import Params
from dosetrace.overdose._result import Result


def detect(
    audio: ArrayLike,
    fs: float,
    *,
    chirp: Chirp | None = None,
    method: str = "stillness",
    params: Params | None = None,
) -> Result:
    """Find apnea, respiratory depression and overdose in what a phone's sonar recorded.

    This is the system of Nandakumar et al. (2019), doi:10.1126/scitranslmed.aau8914, with the
    chest's movement taken from the phase of its echo. The nearest person within 1 m is followed.

    Parameters
    ----------
    audio : array_like, shape (n,)
        At any level. NaN marks missing samples.
    fs : float
        Its rate in Hz; at least twice the chirp's highest frequency.
    chirp : dosetrace.Chirp, optional
        What was played, at least eight times a second. By default, whichever of
        ``Chirp.default()`` and ``Chirp.paper()`` is heard first.
    method : {"stillness", "paper"}
        By default an apnea is 10 s without chest movement. The paper's is 10 s between two peaks,
        and it counts no more than 20 breaths a minute.
    params : Params, optional

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> chest_mm = dt.simulate.breathing(60, 20, holds=[(30, 15)])
    >>> result = dt.overdose.detect(dt.simulate.sonar(chest_mm, 20, distance_m=0.6), 48_000)
    >>> [(event.kind, round(event.start_s)) for event in result.events]
    [('apnea', 30)]
    >>> print(np.nanmedian(result.distance_m).round(1))
    0.6
    """
    monitor = Monitor(fs, chirp=chirp, method=method, params=params)
    return collect(monitor, [(one_channel("audio", audio),)])


def detect_from_breathing(
    trace: ArrayLike, fs: float, *, method: str = "stillness", params: Params | None = None
) -> Result:
    """Find the same events in a belt or impedance trace.

    A trace does not show motion, and a sensor that comes off looks like an apnea.

    Parameters
    ----------
    trace : array_like, shape (n,)
        In any unit, with inspiration up. NaN marks missing samples, and so do filler zeros.
    fs : float
        Its rate; at least 1 Hz.
    method, params
        As for `detect`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> result = dt.overdose.detect_from_breathing(dt.simulate.breathing(180, 25, rate_bpm=5), 25)
    >>> [event.kind for event in result.events], round(result.rate_bpm)
    (['respiratory_depression'], 5)
    """
    monitor = BreathingMonitor(fs, method=method, params=params)
    return collect(monitor, [(one_channel("trace", trace),)])
