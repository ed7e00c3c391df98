"""Whether a device's intervals can be a heart's.

A strap that is off goes on reporting intervals: those between peaks of noise, which are erratic,
or its last few over and over. Each can pass the cleaning, so they are judged together, by the
epoch. An ECG needs none of this, since its quality is judged from the signal.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.ecg import Intervals

# Sinus rhythm seldom moves further than this from one beat to the next. Only a slow heart follows
# the breath as far as the second figure, so each goes with an interval.
STEP_AT_S, MAX_STEP_BPM = (0.6, 0.8), (10.0, 14.0)
RESOLUTION_S = 0.021  # a step of one sample at 50 Hz is no jump, however fast the heart
MIN_RR_S = 0.3  # the cleaning drops shorter intervals, which noise gives and a missed beat does not
SAME_S = 0.0002

MAX_JUMP_SHARE = 0.5  # of the changes from one interval to the next in an epoch
MAX_RECENT_JUMP_SHARE = 0.35  # of those in the last few epochs that had any
RECENT_EPOCHS = 8

# Locked intervals lie within a tick or so of one value, or else far from it. A real heart is that
# steady for single epochs at most, and comes nearest when it is fast.
WAVER_AT_S, MAX_WAVER_S = (0.4, 0.5), (0.0011, 0.0031)
MIN_LOCKED_SHARE = 0.55  # of an epoch's intervals
MIN_LOCKED_OF_NEAR = 0.97  # of those within `RESOLUTION_S` of the value
SAMPLED = np.linspace(0, 1, 9)  # the value is the median at these places in the epoch

# A buffer of up to so many intervals is replayed if this many in a row have come before.
MAX_BUFFER, REPLAYED = 128, 48


class Plausibility:
    """Judges whole epochs, in order, from the past alone."""

    def __init__(self) -> None:
        self._past_s = np.full(MAX_BUFFER + REPLAYED, np.nan)
        self._recent = np.zeros((2, RECENT_EPOCHS - 1))  # jumps and changes

    def push(self, intervals: Intervals, epoch: Indices, count: int) -> Flags:
        """Say which of the next `count` epochs are implausible, given each interval's epoch."""
        counted = intervals.kept | ((intervals.rr_s > 0) & (intervals.rr_s < MIN_RR_S))
        rr_s, epoch = intervals.rr_s[counted], epoch[counted]
        implausible = np.zeros(count, bool)
        if not len(rr_s):
            return implausible
        kept = len(self._past_s)
        all_s = np.concatenate([self._past_s, rr_s])
        self._past_s = all_s[-kept:].copy()
        firsts = np.flatnonzero(np.diff(epoch, prepend=-1))
        beats = np.diff(firsts, append=len(epoch))
        implausible[epoch[firsts]] = (
            self._is_erratic(rr_s, all_s[kept - 1 : -1], firsts)
            | _is_locked(rr_s, firsts, beats)
            | _is_replayed(all_s, kept + firsts + beats - 1)
        )
        return implausible

    def _is_erratic(self, rr_s: Floats, previous_s: Floats, firsts: Indices) -> Flags:
        step_s, limit_bpm = np.abs(rr_s - previous_s), np.interp(rr_s, STEP_AT_S, MAX_STEP_BPM)
        is_jump = (step_s > RESOLUTION_S) & (60 * step_s > limit_bpm * rr_s * previous_s)
        jumps, changes = (np.add.reduceat(each, firsts) for each in (is_jump, step_s > SAME_S))
        counts = np.hstack([self._recent, [jumps, changes]])
        self._recent = counts[:, 1 - RECENT_EPOCHS :].copy()
        recent_jumps, recent = (np.convolve(x, np.ones(RECENT_EPOCHS), "valid") for x in counts)
        return (jumps > MAX_JUMP_SHARE * changes) | (recent_jumps > MAX_RECENT_JUMP_SHARE * recent)


def _is_locked(rr_s: Floats, firsts: Indices, beats: Indices) -> Flags:
    values_s = np.median(rr_s[firsts + np.outer(SAMPLED, beats - 1).astype(np.int64)], axis=0)
    distance_s = np.abs(rr_s - np.repeat(values_s, beats))
    waver_s = np.repeat(np.interp(values_s, WAVER_AT_S, MAX_WAVER_S), beats)
    locked, near = (np.add.reduceat(distance_s < each, firsts) for each in (waver_s, RESOLUTION_S))
    return np.asarray(locked >= np.maximum(MIN_LOCKED_SHARE * beats, MIN_LOCKED_OF_NEAR * near))


def _is_replayed(rr_s: Floats, lasts: Indices) -> Flags:
    """Say whether the intervals up to each of `lasts` repeat earlier ones, at any one lag."""
    earlier_s = sliding_window_view(rr_s, MAX_BUFFER)[lasts - MAX_BUFFER]
    which, place = np.nonzero(earlier_s == rr_s[lasts, np.newaxis])
    ends, lags = lasts[which], MAX_BUFFER - place
    for back in range(1, REPLAYED):
        if not len(ends):
            break
        same = rr_s[ends - back] == rr_s[ends - back - lags]
        ends, lags = ends[same], lags[same]
    return np.isin(lasts, ends)
