"""ECG quality in windows of 2 s, by rules that do not depend on the signal's scale or offset."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

WINDOW_S = 2.0
MAX_MISSING = 0.5
MAX_ON_RAILS = 0.85
MAX_ON_EACH_RAIL = 0.1
MIN_CLARITY = 2.5  # a beat's height over that of the noise; white noise alone gives about 1.3
LIMITS = (MAX_MISSING, MAX_ON_RAILS, MAX_ON_EACH_RAIL, MIN_CLARITY)

Statuses = NDArray[np.uint8]


class Status(IntEnum):
    GOOD = 0
    MISSING = 1
    FLAT = 2
    CLIPPED = 3
    NO_BEATS = 4
    NOISY = 5


@dataclass(frozen=True, eq=False)
class Quality:
    """The quality of an ECG, window by window.

    Attributes
    ----------
    window_s : float
        The length of a window: the whole number of samples nearest to 2 s.
    status : ndarray of str
        ``"good"``; ``"missing"``, over half NaN; ``"flat"``; ``"clipped"``, stuck on a rail or
        swinging between both; ``"no_beats"``; or ``"noisy"``, where beats barely stand out.
    """

    window_s: float
    status: NDArray[np.str_]

    @classmethod
    def _from_statuses(cls, window_s: float, statuses: Statuses) -> "Quality":
        return cls(window_s, np.array([status.name.lower() for status in Status])[statuses])
