"""Chest movement, and pauses in it."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, float_array, number, positive

Hold = tuple[float, float]

# The chest takes this long to come to rest, and to get going again.
EASING_S = 0.4


def breathing(
    duration_s: float,
    fs: float,
    *,
    rate_bpm: float = 14.0,
    depth_mm: float = 5.0,
    holds: Iterable[Hold] = (),
    seed: int = 0,
) -> Floats:
    """Make a chest's movement in mm, inspiration up, with the heartbeat on it.

    Each breath is a rise and a slower fall, and differs from the last in length and depth.

    Parameters
    ----------
    duration_s, fs : float
    rate_bpm : float, optional
        Breaths a minute, on average.
    depth_mm : float, optional
        From trough to peak, on average.
    holds : iterable of (start_s, duration_s), optional
        Times without breathing. The heart beats on.
    seed : int, optional

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> chest_mm = dt.simulate.breathing(60, 10, holds=[(20, 15)])
    >>> print(np.ptp(chest_mm[200:350]) < 0.3, np.ptp(chest_mm[350:]) > 4)
    True True
    """
    times_s = np.arange(round(positive("duration_s", duration_s) * positive("fs", fs))) / fs
    period_s, depth_mm = 60 / number("rate_bpm", rate_bpm, 1, 120), number("depth_mm", depth_mm, 0)
    rng = np.random.default_rng(seed)
    count = int(2 * duration_s / period_s) + 3
    starts_s = period_s * (np.cumsum(rng.lognormal(0, 0.1, count)) - 1.5)
    breath, phase = np.divmod(np.interp(times_s, starts_s, np.arange(count)), 1)
    rising = rng.uniform(0.33, 0.45)
    shape = np.where(
        phase < rising,
        np.sin(np.pi / 2 * phase / rising) ** 2,
        np.abs(np.cos(np.pi / 2 * (phase - rising) / (1 - rising))) ** rng.uniform(2, 3.5),
    )
    chest_mm = depth_mm * rng.lognormal(0, 0.12, count)[breath.astype(int)] * shape
    heart_mm = rng.uniform(0.03, 0.12) * np.sin(2 * np.pi * rng.uniform(0.9, 1.4) * times_s)
    return add_holds(chest_mm, fs, holds)[: len(times_s)] + heart_mm


def add_holds(trace: ArrayLike, fs: float, holds: Iterable[Hold]) -> Floats:
    """Splice pauses into any breathing trace, such as a real one.

    The trace stops wherever it is and later goes on from there, so it grows by their length.

    Parameters
    ----------
    trace : array_like, shape (n,)
    fs : float
    holds : iterable of (start_s, duration_s)
        The times are those of the result, not of `trace`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.simulate.add_holds([0, 1, 2, 3], 1, [(1, 2)])
    array([0., 1., 1., 1., 2., 3.])
    """
    values, fs = float_array("trace", trace), positive("fs", fs)
    spans = [(number("start_s", at, 0), positive("duration_s", length)) for at, length in holds]
    if not spans or not len(values):
        return values.copy()
    added_s = sum(length + EASING_S for _, length in spans)
    middles_s = (np.arange(len(values) + round(added_s * fs)) + 0.5) / fs
    pace = np.ones(len(middles_s))
    for start_s, length_s in spans:
        away_s = np.maximum(start_s - middles_s, middles_s - start_s - length_s)
        pace = np.minimum(pace, np.clip(away_s / EASING_S, 0, 1))
    places = np.cumsum(pace) - pace
    return np.interp(places[places <= len(values) - 1], np.arange(len(values)), values)
