"""Small passes over a series in which NaN marks what is missing."""

import numpy as np
from numpy.typing import NDArray

from dosetrace import _core
from dosetrace._checks import Floats, Indices, Reals, packed
from dosetrace._series import section

_FLOAT64 = np.dtype(np.float64)
# Every 16-bit code, in the order in which `decode` looks them up.
CODES = np.arange(1 << 16, dtype=np.uint16).view(np.int16)


def moving_means(values: Floats, span: tuple[int, int], least_share: float) -> Floats:
    """Average from ``i + span[0]`` up to ``i + span[1]``; NaN if under `least_share` is present."""
    return moving_quantiles(values, span, np.nan, least_share)


def moving_quantiles(
    values: Floats, span: tuple[int, int], share: float, least_share: float
) -> Floats:
    """Take the value at rank `share` among those present, in spans as for `moving_means`."""
    width, padded = span[1] - span[0], section(values, span[0], len(values) + span[1] - 1)
    return _core.moving(padded, width, max(1, least_share * width), share)


def magnitudes(rows: Reals) -> Floats:
    return _core.magnitudes(packed(rows, _FLOAT64))


def moments(values: Floats, edges: Indices) -> Floats:
    """Give three rows: the count, sum and sum of squares of what is present between the edges."""
    return _core.moments(packed(values, _FLOAT64), edges).reshape(-1, 3).T


def window_statuses(
    windows: Reals, most_missing: float, most_on_rails: float, most_on_each: float
) -> NDArray[np.uint8]:
    """Give each row 1 if it is mostly missing, else 2 if flat, 3 if clipped, and otherwise 0."""
    rows = packed(windows, _FLOAT64)
    return _core.window_statuses(rows, most_missing, most_on_rails, most_on_each)


def decode(frames: Reals, first: int, width: int, table: Floats) -> Floats:
    """Turn `width` columns of 16-bit codes into their values in `table`, row after row."""
    codes = packed(frames, np.dtype(np.int16)).view(np.uint16)
    return _core.decode(codes, first, width, table)
