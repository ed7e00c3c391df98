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
from dosetrace.kernels._internal import moving_means

PLAUSIBLE_BPM = (25, 230)

MAX_SPACING_S = 150  # readings up to this far apart are joined by a line

# A watch that loses the pulse repeats its last reading, or flickers around it. Each row is a range
# in bpm, and the seconds for which not even a sleeper's readings stay within it.
STUCK = ((0.0, 180), (1.0, 900))
STUCK_READINGS = 10  # at least

# Or it reads noise, and then most readings in a row of this many leap from the last.
ERRATIC_READINGS, LEAP_BPM = 11, 25


class HeartRateEpochs:
    """Readings and a movement signal in, epochs out.

    The epochs all come at the end, since a reading is judged by those after it as well.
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
        junk = _is_stuck(times_s, bpm) | _is_erratic(bpm)
        each_second = _on_grid(times_s, np.where(junk, np.nan, bpm), count * EPOCH_S)
        heart_rate_bpm = row_means(each_second.reshape(-1, EPOCH_S))
        junk_epochs = np.unique(times_s[junk] // EPOCH_S).astype(np.int64)
        implausible_s = float(EPOCH_S * np.isnan(heart_rate_bpm[junk_epochs]).sum())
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
    stuck = np.zeros(len(bpm), bool)
    for range_bpm, min_s in STUCK:
        # Values within the range share a bin, in at least one of these ways to cut them into bins.
        ways = (
            [np.floor((bpm.round() + x) / (range_bpm + 1)) for x in (0, 1)] if range_bpm else [bpm]
        )
        for bins in ways:
            firsts = np.flatnonzero(np.diff(bins, prepend=np.nan) != 0)
            lengths = np.diff(firsts, append=len(bpm))
            spans_s = times_s[firsts + lengths - 1] - times_s[firsts]
            stuck |= np.repeat((spans_s >= min_s) & (lengths >= STUCK_READINGS), lengths)
    return stuck


def _is_erratic(bpm: Floats) -> Flags:
    leaps = (np.abs(np.diff(bpm, prepend=bpm[:1])) > LEAP_BPM).astype(float)
    around = (-(ERRATIC_READINGS // 2), ERRATIC_READINGS // 2 + 1)
    erratic = (moving_means(leaps, around, 1) > 0.5).astype(float)
    return moving_means(erratic, around, 0) > 0


def _on_grid(times_s: Floats, bpm: Floats, seconds: int) -> Floats:
    """Give the rate in each second, with NaN in the gaps."""
    steps_s = np.diff(times_s)
    if not steps_s.any():
        return np.full(seconds, np.nan)
    spacing_s = float(np.median(steps_s[steps_s > 0]))
    if spacing_s > MAX_SPACING_S:
        message = (
            f"the heart rate is read only every {spacing_s:.0f} s, so it is not usable; "
            f"a dose needs a reading at least every {MAX_SPACING_S} s"
        )
        warn(SkippedDataWarning(message))
    middles_s = np.arange(seconds) + 0.5
    within = np.r_[False, steps_s <= MAX_SPACING_S, False][np.searchsorted(times_s, middles_s)]
    return np.where(within, np.interp(middles_s, times_s, bpm), np.nan)
