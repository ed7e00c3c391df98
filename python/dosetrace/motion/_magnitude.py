"""Checking that acceleration is in the unit that a detector needs."""

from collections.abc import Callable

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace.errors import InputError

MAX_ROWS = 5000
# A stream's unit is checked on its first samples, for this many seconds.
FIRST_S = 30


def magnitudes(accel: Reals) -> Floats:
    """Give every sensor's magnitude in a subsample of the rows, without NaN and zeros."""
    rows = np.asarray(accel[:: 1 + len(accel) // MAX_ROWS], np.float64).reshape(-1, 3)
    sizes = np.hypot(np.hypot(rows[:, 0], rows[:, 1]), rows[:, 2])
    return np.asarray(sizes[(sizes > 0) & (sizes < np.inf)])


def require_g(magnitude: float) -> None:
    if magnitude < 0.5:
        cause = "Gravity seems to have been removed, and posture with it; give the raw acceleration"
    elif 8 < magnitude < 13:
        cause = "It seems to be in m/s²; divide it by 9.81"
    elif magnitude > 3:
        cause = "It seems to be in counts or mg; dosetrace.motion.scale_from_gravity converts those"
    else:
        return
    raise InputError(
        f"accel must be in g, but its usual magnitude is {magnitude:.3g}. {cause}. A gyroscope "
        "cannot stand in for it"
    )


class UnitCheck:
    """Calls `require` once, with the median magnitude of a stream's first samples."""

    def __init__(self, fs: float, require: Callable[[float], None]) -> None:
        self._needed, self._require = min(FIRST_S * fs, MAX_ROWS / 10), require
        self._seen: Floats | None = np.empty(0)

    def push(self, accel: Reals, *, last: bool = False) -> None:
        if self._seen is None:
            return
        seen = np.concatenate([self._seen, magnitudes(accel)])
        enough = len(seen) >= (1 if last else self._needed)
        if enough:
            self._require(float(np.median(seen)))
        self._seen = None if enough else seen
