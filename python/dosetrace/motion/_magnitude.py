"""Checking that acceleration is in the unit that a detector needs."""

from collections.abc import Callable

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace.errors import InputError

MAX_ROWS = 5000
CHECKED_ROWS = 1000
# A stream's unit is checked on its first samples, for this many seconds.
FIRST_S = 30
DEAD_SHARE = 0.3


def magnitudes(accel: Reals) -> Floats:
    """Give every sensor's magnitude in a subsample of the rows, without NaN and zeros."""
    rows = np.asarray(accel[:: 1 + len(accel) // MAX_ROWS], np.float64).reshape(-1, 3)
    sizes = np.hypot(np.hypot(rows[:, 0], rows[:, 1]), rows[:, 2])
    return np.asarray(sizes[(sizes > 0) & (sizes < np.inf)])


def require_g(magnitude: float, name: str = "accel") -> None:
    if magnitude < 0.5:
        cause = "Gravity seems to have been removed, and posture with it; give the raw acceleration"
    elif 8 < magnitude < 13:
        cause = "It seems to be in m/s²; divide it by 9.81"
    elif magnitude > 3:
        cause = "It seems to be in counts or mg; dosetrace.motion.scale_from_gravity converts those"
    else:
        return
    raise InputError(
        f"{name} must be in g, but its usual magnitude is {magnitude:.3g}. {cause}. A gyroscope "
        "cannot stand in for it"
    )


class UnitCheck:
    """Calls `require` once, with the median magnitude of a stream's first samples.

    Samples with a dead axis say nothing of the unit. They are left to `Wear`, which names the axis.
    """

    def __init__(self, fs: float, require: Callable[[float], None]) -> None:
        self._needed, self._require = min(FIRST_S * fs, MAX_ROWS / 10), require
        self._seen: list[Floats] | None = []
        self._count = 0

    def push(self, accel: Reals, *, last: bool = False) -> None:
        if self._seen is None:
            return
        rows = np.array(accel[:: max(1, len(accel) // CHECKED_ROWS)], np.float64)
        if count := len(magnitudes(rows)):
            self._seen.append(rows)
            self._count += count
        if self._count < (1 if last else self._needed):
            return
        rows = np.concatenate(self._seen)
        sensors = np.hsplit(rows, rows.shape[1] // 3)
        sizes = np.concatenate([magnitudes(_without_dead_axes(each)) for each in sensors])
        if len(sizes):
            self._require(float(np.median(sizes)))
        self._seen = None


def _without_dead_axes(rows: Floats) -> Floats:
    """Drop the rows in which an axis repeats itself, if it mostly does and another does not."""
    repeats = rows[1:] == rows[:-1]
    shares = repeats.sum(axis=0) / max(np.isfinite(rows).all(axis=1).sum() - 1, 1)
    dead = shares > shares.min() + DEAD_SHARE
    dropped = repeats[:, dead].any(axis=1)
    return np.asarray(rows[~(np.append(dropped, False) | np.append(False, dropped))])
