"""Epochs from the readings of heart rate that a watch stores."""

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Flags, Floats, float_pair
from dosetrace._base.series import row_means
from dosetrace._base.warn import warn
from dosetrace.cocaine._heart_rate._epochs import (
    EPOCH_S,
    NO_EPOCHS,
    READINGS,
    Epochs,
    MovementBins,
    check_times,
)
from dosetrace.ecg._internal import require_rising
from dosetrace.errors import InputError, SkippedDataWarning

PLAUSIBLE_BPM = (25, 230)

# Readings are joined by a line unless several are missing between them.
MAX_SPACINGS = 2.5
BRIDGED_S = (EPOCH_S, 150)

# A watch that loses the pulse repeats its last reading. A sleeper's own repeats are shorter.
STUCK_S = 180
STUCK_READINGS = 10


class HeartRateEpochs:
    """Readings and a movement signal in, epochs out.

    The epochs all come at the end, since a gap is judged against the spacing of all the readings.
    """

    source = READINGS

    def __init__(self, movement_fs: float | None, unit: str) -> None:
        self._movement = MovementBins(movement_fs, unit, "movement")
        self._readings = [np.empty((2, 0))]
        self._last_s = -np.inf

    @property
    def duration_s(self) -> float:
        return max(self._last_s, 0.0)

    def push(self, times_s: ArrayLike, bpm: ArrayLike, movement: ArrayLike | None) -> Epochs:
        readings = np.array(float_pair(("times_s", times_s), ("bpm", bpm)))
        times, rates = readings = readings[:, np.isfinite(readings[0])]
        require_rising(times, self._last_s)
        check_times(times, self.duration_s, "readings")
        _require_bpm(rates[rates > 0])
        self._movement.push(movement)
        self._last_s = float(times.max(initial=self._last_s))
        valid = (times >= 0) & (rates >= PLAUSIBLE_BPM[0]) & (rates <= PLAUSIBLE_BPM[1])
        self._readings.append(readings[:, valid])
        return NO_EPOCHS

    def flush(self) -> Epochs:
        count = int(self._last_s // EPOCH_S) + 1 if self._last_s >= 0 else 0
        times_s, bpm = np.hstack(self._readings)
        stuck = _is_stuck(times_s, bpm)
        each_second = _on_grid(times_s, np.where(stuck, np.nan, bpm), count * EPOCH_S)
        heart_rate_bpm = row_means(each_second.reshape(-1, EPOCH_S))
        stuck_epochs = np.unique(times_s[stuck] // EPOCH_S).astype(np.int64)
        implausible_s = float(EPOCH_S * np.isnan(heart_rate_bpm[stuck_epochs]).sum())
        self._movement.flush()
        return Epochs(
            60 / each_second, heart_rate_bpm, self._movement.take(0, count), implausible_s
        )


def _require_bpm(rates: Floats) -> None:
    if len(rates) >= 5 and not PLAUSIBLE_BPM[0] <= np.median(rates) <= PLAUSIBLE_BPM[1]:
        raise InputError(
            f"bpm must be in beats a minute; received a median of {np.median(rates):g}. "
            "For RR intervals, use detect_from_rr"
        )


def _is_stuck(times_s: Floats, bpm: Floats) -> Flags:
    firsts = np.flatnonzero(np.diff(bpm, prepend=np.nan) != 0)
    lengths = np.diff(firsts, append=len(bpm))
    spans_s = times_s[firsts + lengths - 1] - times_s[firsts]
    return np.repeat((spans_s >= STUCK_S) & (lengths >= STUCK_READINGS), lengths)


def _on_grid(times_s: Floats, bpm: Floats, seconds: int) -> Floats:
    """Give the rate in each second, with NaN in the gaps."""
    steps_s = np.diff(times_s)
    if not steps_s.any():
        return np.full(seconds, np.nan)
    spacing_s = float(np.median(steps_s[steps_s > 0]))
    if spacing_s > BRIDGED_S[1]:
        message = (
            f"the heart rate is read only every {spacing_s:.0f} s, so it is not usable; "
            f"a dose needs a reading at least every {BRIDGED_S[1]} s"
        )
        warn(SkippedDataWarning(message))
    middles_s = np.arange(seconds) + 0.5
    bridged = np.r_[False, steps_s <= np.clip(MAX_SPACINGS * spacing_s, *BRIDGED_S), False]
    within = bridged[np.searchsorted(times_s, middles_s)]
    return np.where(within, np.interp(middles_s, times_s, bpm), np.nan)
