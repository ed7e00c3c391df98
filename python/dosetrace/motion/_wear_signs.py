"""What each half second of acceleration shows about whether a working watch is being worn."""

from enum import IntEnum
from functools import reduce

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices, Records

EPOCH_TICKS = 10
# A wrist has moved if its posture differs by this (5 degrees) from an epoch before, or its samples
# spread by `SHAKEN_G`. In 169 h of nurses' work, 10 minutes pass without either only once.
MOVED_G = 0.08
SHAKEN_G = 0.1
CONSTANT_G = 1e-9
# Gravity gives the mean of a tick about this magnitude, and about the direction of the last one.
GRAVITY_G = (0.5, 2.0)
MIN_PRODUCT_G2 = 0.1
REST_SHARE = 0.05  # a sensor is at rest while its spread is under this share of its magnitude


class Sign(IntEnum):
    """The first three say whether each axis repeats the value of the tick before."""

    X_CONSTANT, Y_CONSTANT, Z_CONSTANT, ABSENT, IMPLAUSIBLE, MOVED, JUMPED, GRAVITY = range(8)


class WearSigns:
    """Turns the moments of ticks into flags, as (`Sign`, sensor, tick)."""

    def __init__(self, plausible_g: tuple[float, float], resting_g: tuple[float, float]) -> None:
        self._plausible_g, self._resting_g = plausible_g, resting_g
        self._earlier: Floats | None = None  # the means of the last epoch

    def push(self, ticks: Records) -> Flags:
        """Take whole epochs of ticks, or the stream's last few."""
        # As (axis, sensor, tick), since NumPy is slow along a short last dimension.
        counts, means, squares = (ticks[x].T.copy() for x in ("count", "mean", "squares"))
        absent = counts == 0
        means[:, absent] = np.nan
        if self._earlier is None:
            self._earlier = means[..., :1].repeat(EPOCH_TICKS, axis=2)
        joined = np.concatenate([self._earlier, means], axis=2)
        self._earlier = joined[..., -EPOCH_TICKS:].copy()
        last = joined[..., EPOCH_TICKS - 1 : -1]

        signs = np.empty((len(Sign), *counts.shape), bool)
        with np.errstate(all="ignore"):
            steps, variances, sizes = np.abs(means - last), squares / counts, _summed(means**2)
            signs[:3] = (steps < CONSTANT_G) & (variances < CONSTANT_G**2)
            signs[Sign.ABSENT] = absent
            signs[Sign.JUMPED] = steps.max(axis=0) > MOVED_G
            turned = np.abs(means - joined[..., :-EPOCH_TICKS]).max(axis=0) > MOVED_G
            signs[Sign.MOVED] = turned | signs[Sign.JUMPED] | (variances.max(axis=0) > SHAKEN_G**2)
            steady = _summed(means * last) > MIN_PRODUCT_G2
            signs[Sign.GRAVITY] = _within(np.sqrt(sizes), GRAVITY_G) & (steady | np.isnan(last[0]))
            magnitudes = np.sqrt(_summed(variances) + sizes)
            wrong = ~_within(magnitudes, self._resting_g) & ~absent
            for sensor, suspects in enumerate(wrong):
                at = np.flatnonzero(suspects)
                spreads = _epoch_spreads(at, counts[sensor], means[:, sensor], squares[:, sensor])
                suspects[at] = spreads < REST_SHARE * magnitudes[sensor, at]
            signs[Sign.IMPLAUSIBLE] = wrong | ~_within(magnitudes, self._plausible_g)
        return signs


def _epoch_spreads(at: Indices, counts: Floats, means: Floats, squares: Floats) -> Floats:
    """Give the largest standard deviation of an axis in the epochs of some ticks."""
    index = at - at % EPOCH_TICKS + np.arange(EPOCH_TICKS)[:, None]
    exists, index = index < len(counts), np.minimum(index, len(counts) - 1)
    counts = (counts[index] * exists)[:, None]
    means, squares = (np.where(counts > 0, x[:, index].swapaxes(0, 1), 0) for x in (means, squares))
    total = _summed(counts)
    about_centre = _summed(squares + counts * (means - _summed(counts * means) / total) ** 2)
    return np.asarray(np.sqrt(about_centre / total).max(axis=0))


def _within(values: Floats, limits: tuple[float, float]) -> Flags:
    return (limits[0] <= values) & (values <= limits[1])


def _summed(parts: Floats) -> Floats:
    """Add along the first dimension, in an order that does not depend on the array's shape."""
    return np.asarray(reduce(np.add, parts))
