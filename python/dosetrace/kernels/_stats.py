"""Simple statistics of a series in which NaN marks what is missing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dosetrace import _core
from dosetrace._base.checks import Floats, Indices, Reals, packed
from dosetrace._base.series import section

_FLOAT64 = np.dtype(np.float64)
# Every 16-bit code, in the order in which `decode` looks them up.
CODES = np.arange(1 << 16, dtype=np.uint16).view(np.int16)


@dataclass(frozen=True, eq=False)
class Coded:
    """Samples as a file stores them, which take a quarter of the memory traffic of their values."""

    codes: NDArray[np.uint16]  # contiguous
    table: Floats  # the value of each of `CODES`

    def __len__(self) -> int:
        return len(self.codes)


def moving_means(values: Floats, span: tuple[int, int], min_share: float) -> Floats:
    """Average from ``i + span[0]`` up to ``i + span[1]``; NaN if under `min_share` is present."""
    return moving_quantiles(values, span, np.nan, min_share)


def moving_quantiles(
    values: Floats, span: tuple[int, int], quantile: float, min_share: float
) -> Floats:
    """Take a quantile from ``i + span[0]`` up to ``i + span[1]``.

    The result is NaN where under `min_share` of the span is present.
    """
    width, padded = span[1] - span[0], section(values, span[0], len(values) + span[1] - 1)
    return _core.moving(padded, width, max(1, min_share * width), quantile)


def magnitudes(rows: Reals) -> Floats:
    return _core.magnitudes(packed(rows, _FLOAT64))


def moments(values: Floats, edges: Indices) -> Floats:
    """Give three rows: the count, sum and sum of squares of the finite values between the edges."""
    return _core.moments(packed(values, _FLOAT64), edges).reshape(-1, 3).T


def decode(*columns: Coded) -> Floats:
    """Give the samples' values, with a column for each argument."""
    values = _core.decode([(each.codes, each.table) for each in columns])
    return values.reshape(-1, len(columns))
