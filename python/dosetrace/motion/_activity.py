"""How much the wearer moves in each 10 s, and how much counts as activity."""

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals, blocks, float_array, number, positive, real_array
from dosetrace._base.warn import warn
from dosetrace.errors import InputError, UnitWarning
from dosetrace.kernels._internal import magnitudes, moments
from dosetrace.motion._gravity import MAX_MEDIAN_G, three_axes

WINDOW_S = 10
MIN_PRESENT = 0.2
ACTIVE_SHARE = 0.35  # of the span from the 1st to the 99th percentile (Hossain et al. 2014, IV-B)
MIN_ACTIVE_G = 0.06  # sitting gives 0.005-0.04 g at the chest, and walking 0.1 g or more
NOISE_FACTOR = 3  # the 1st percentile is the sensor's noise, which must not count as activity


class CountStream:
    """Averages an intensity, such as activity counts, over each 10 s, chunk by chunk."""

    def __init__(self, fs: float) -> None:
        fs = number("movement_fs (Hz)", fs, 1 / 300, 1e5)
        self._repeats = int(np.ceil(1 / fs))  # a signal under 1 Hz is held between its samples
        self._fs = fs * self._repeats
        self._pending = np.empty(0)
        self._samples = 0  # in the windows that are complete
        self._windows = 0

    def check(self, chunk: ArrayLike) -> Reals:
        values = real_array("movement", chunk)
        if (values < 0).any():
            raise InputError(
                f"movement must be an intensity of 0 or more; received {np.nanmin(values):g}"
            )
        return values

    def push(self, checked: Reals) -> Floats:
        return np.concatenate([np.empty(0), *map(self._push_block, blocks(checked))])

    def flush(self) -> Floats:
        if not len(self._pending):
            return np.empty(0)
        return self._push_values(np.full(int(WINDOW_S * self._fs) + 1, np.nan))

    def _push_block(self, block: Floats) -> Floats:
        return self._push_values(np.repeat(block, self._repeats))

    def _push_values(self, values: Floats) -> Floats:
        values = np.concatenate([self._pending, values])
        last = int((self._samples + len(values)) / self._fs / WINDOW_S) + 1
        edges = np.ceil(np.arange(self._windows, last + 1) * (WINDOW_S * self._fs) - 1e-6)
        edges = edges[edges <= self._samples + len(values)].astype(np.int64) - self._samples
        whole, self._pending = values[: edges[-1]], values[edges[-1] :].copy()
        self._samples += int(edges[-1])
        self._windows += len(edges) - 1
        if len(edges) == 1:
            return np.empty(0)
        count, total, total_square = moments(whole, edges)
        count = np.where(count >= MIN_PRESENT * np.diff(edges), count, np.nan)
        return self._summarise(total / count, total_square / count)

    def _summarise(self, mean: Floats, mean_square: Floats) -> Floats:
        return mean


class AccelStream(CountStream):
    """Gives the standard deviation of the acceleration's magnitude in each 10 s."""

    def __init__(self, fs: float) -> None:
        super().__init__(number("accel_fs (Hz)", fs, 1, 1e5))
        self._unit_checked = False

    def check(self, chunk: ArrayLike) -> Reals:
        return three_axes("accel", chunk)

    def _push_block(self, block: Floats) -> Floats:
        return self._push_values(magnitudes(block))

    def _summarise(self, mean: Floats, mean_square: Floats) -> Floats:
        if not self._unit_checked and np.isfinite(mean).any():
            self._unit_checked = True
            if (first := mean[np.isfinite(mean)][0]) > MAX_MEDIAN_G:
                message = (
                    f"accel must be in g, but its magnitude is {first:.4g}; "
                    "dosetrace.motion.scale_from_gravity converts it"
                )
                warn(UnitWarning(message))
        variance = mean_square - mean**2
        # A live sensor has noise. One that repeats a value is dead, which is not the same as rest.
        return np.sqrt(np.where(variance > 1e-13 * mean_square, variance, np.nan))


def intensity(accel: ArrayLike, fs: float) -> Floats:
    """Measure movement as the standard deviation of the acceleration's magnitude in each 10 s.

    Parameters
    ----------
    accel : array_like, shape (n, 3)
        In g.
    fs : float
        Sampling rate in Hz.

    Returns
    -------
    ndarray
        In g. NaN where under a fifth of the samples are present, or all are the same.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> bounce = 1 + 0.2 * np.sin(2 * np.pi * 2 * np.arange(400) / 20)
    >>> dt.motion.intensity(np.outer(bounce, [0, 0, 1]), fs=20).round(2)
    array([0.14, 0.14])
    """
    stream = AccelStream(positive("fs", fs))
    return np.concatenate([stream.push(stream.check(accel)), stream.flush()])


def activity_threshold(movement: ArrayLike, *, floor: float = MIN_ACTIVE_G) -> float:
    """Find the movement above which a 10 s window counts as active.

    It lies 0.35 of the way from the 1st percentile to the 99th (Hossain et al. 2014, IV-B). So that
    the noise of a recording without movement does not count, it is also at least `floor`.

    Parameters
    ----------
    movement : array_like, shape (n,)
        From `intensity`, or any other intensity.
    floor : float
        The default suits `intensity`. For another unit pass 0, which stands for three times the
        1st percentile.

    Examples
    --------
    >>> import dosetrace as dt
    >>> round(dt.motion.activity_threshold([0.01] * 90 + [0.31] * 10), 3)
    0.115
    """
    values = float_array("movement", movement)
    floor = number("floor", floor, 0)
    if not np.isfinite(values).any():
        raise InputError("movement must hold at least one value that is not NaN; received none")
    low, high = np.percentile(values[np.isfinite(values)], [1, 99])
    return float(max(low + ACTIVE_SHARE * (high - low), floor or NOISE_FACTOR * low))
