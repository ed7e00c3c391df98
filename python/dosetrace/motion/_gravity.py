"""Acceleration in g, from whatever unit a device wrote."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals, real_array
from dosetrace.errors import InputError

# A median magnitude above this cannot be in g.
MAX_MEDIAN_G = 3.0


@dataclass(frozen=True)
class Scale:
    """Acceleration in g is ``(value - zero) / per_g``."""

    zero: float = 0.0
    per_g: float = 1.0

    def apply(self, accel: Reals) -> Floats:
        return (np.asarray(accel, np.float64) - self.zero) / self.per_g

    def describe(self) -> str:
        offset = f", with zero at {self.zero:g}" if self.zero else ""
        return f"acceleration is not in g; scaled from gravity at {self.per_g:.4g} per g{offset}"


def three_axes(name: str, accel: ArrayLike) -> Reals:
    array = real_array(name, accel, ndim=2)
    if array.shape[1] != 3:
        raise InputError(f"{name} must have shape (samples, 3); received {array.shape}")
    return array


def find_scale(accel: Reals) -> Scale | None:
    """Find the scale that makes the median magnitude 1 g; None if it may be in g already."""
    rows = np.asarray(accel[:: max(1, len(accel) // 20_000)], np.float64)
    # No sensor counts so high, and the squares would overflow.
    rows = rows[(np.abs(rows) < 1e100).all(axis=1) & rows.any(axis=1)]
    if not len(rows) or np.median(np.linalg.norm(rows, axis=1)) <= MAX_MEDIAN_G:
        return None
    zero = _mid_scale(rows)
    return Scale(zero, float(np.median(np.linalg.norm(rows - zero, axis=1))))


def scale_from_gravity(accel: ArrayLike) -> Floats:
    """Convert acceleration in counts, mg or m/s² to g, taking its median magnitude as gravity.

    Unsigned counts that lie around a power of two on every axis, as a bare converter's do, have
    that mid-scale value taken off first. This is good enough to tell movement from rest, but it is
    no calibration.

    Parameters
    ----------
    accel : array_like, shape (n, 3)
        With gravity in it. If its median magnitude is 3 or less, it is taken to be in g.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.motion.scale_from_gravity([[2048, 1648, 2048], [2048, 2048, 2448]])
    array([[ 0., -1.,  0.],
           [ 0.,  0.,  1.]])
    """
    rows = three_axes("accel", accel)
    return (find_scale(rows) or Scale()).apply(rows)


def _mid_scale(rows: Floats) -> float:
    centres = np.median(rows, axis=0)
    if rows.min() < 0 or centres.min() < 64:
        return 0.0
    # A tilted sensor with a signed scale also has all axes positive, but its 1 g is a round number.
    magnitude = np.median(np.linalg.norm(rows, axis=1))
    if any(abs(magnitude / usual - 1) < 0.02 for usual in (1000, 2 ** round(math.log2(magnitude)))):
        return 0.0
    middle = 2.0 ** round(math.log2(np.median(centres)))
    offsets = np.abs(centres - middle) / middle
    return middle if 0 < offsets.max() < 0.55 else 0.0
