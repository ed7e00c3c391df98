"""Statistics of three-axis sensors over blocks and sliding windows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import _core
from dosetrace._base.checks import Floats, Reals, Records, blocks, positive, sensor_rows
from dosetrace.errors import InputError


class WindowFeatures(NamedTuple):
    """The result of `window_features`.

    Attributes
    ----------
    start_s : ndarray, shape (windows,)
    mean, sd, max, min, peak_to_peak, rms : ndarray, shape (windows, channels)
        The SD is the population's, as in ``numpy.std``.
    correlation : ndarray, shape (windows, channels)
        Of each sensor's x with y, y with z and z with x; 0 where one is constant.
    """

    start_s: Floats
    mean: Floats
    sd: Floats
    max: Floats
    min: Floats
    peak_to_peak: Floats
    rms: Floats
    correlation: Floats


FEATURES = WindowFeatures._fields[1:]


class BlockStream:
    """Gives (blocks, sensors) records of ``count``, ``mean`` and ``squares`` about the mean."""

    def __init__(self, rows: int, sensors: int) -> None:
        self._blocks, self._sensors = _core.Blocks(rows, sensors), sensors

    def push(self, rows: Floats) -> Records:
        return self._blocks.push(rows).reshape(-1, self._sensors)

    def flush(self) -> Records:
        return self._blocks.flush().reshape(-1, self._sensors)


class WindowStream:
    """Gives features as (windows, sensors, `FEATURES`, axes)."""

    def __init__(self, fs: float, window_s: float, sensors: int) -> None:
        half = window_s * fs / 2
        if not 0.5 < half <= _core.MAX_BLOCK_ROWS:
            raise InputError(f"window_s must span 2 to 2^31 samples; it spans {2 * half:g}")
        self.shift_s = round(half) / fs
        self._windows, self._sensors = _core.Windows(round(half), sensors), sensors

    def push(self, rows: Reals) -> Floats:
        parts = [self._windows.push(block).view(np.float64) for block in blocks(rows)]
        return np.concatenate([np.empty(0), *parts]).reshape(-1, self._sensors, len(FEATURES), 3)


def window_features(values: ArrayLike, fs: float, *, window_s: float = 10.0) -> WindowFeatures:
    """Compute the features of Raiff et al. (2014) in whole windows that overlap by half.

    Parameters
    ----------
    values : array_like, shape (n, 3), (n, 6) and so on
        The x, y and z of each sensor. A sensor's row with NaN in it is left out, and a window that
        lacks over half of them is NaN.
    fs : float
    window_s : float, optional
        It is rounded to an even number of samples.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> rows = np.arange(6)[:, None] * [1, -1, 0]
    >>> found = dt.kernels.window_features(rows, fs=1, window_s=4)
    >>> found.start_s, found.mean[:, 0], found.correlation[0].round(9)
    (array([0., 2.]), array([1.5, 3.5]), array([-1.,  0.,  0.]))
    """
    rows = sensor_rows("values", values)
    stream = WindowStream(positive("fs", fs), positive("window_s", window_s), rows.shape[1] // 3)
    features = stream.push(rows).transpose(2, 0, 1, 3).reshape(len(FEATURES), -1, rows.shape[1])
    return WindowFeatures(stream.shift_s * np.arange(features.shape[1], dtype=float), *features)
