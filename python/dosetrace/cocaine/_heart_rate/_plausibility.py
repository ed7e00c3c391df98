"""Whether a device's intervals can be a heart's.

A strap that is off goes on reporting intervals: those between peaks of noise, which are erratic,
or its last one over and over. Each can pass the cleaning, so they are judged together, by the
epoch. An ECG needs none of this, since its quality is judged from the signal.
"""

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.ecg import Intervals

# Sinus rhythm seldom moves further than this from one beat to the next, at any rate: it does so in
# under a tenth of the beats of nearly all the epochs of MMASH and of 27 Holter days.
MAX_STEP_BPM = 10.0
RESOLUTION_S = 0.021  # a step of one sample at 50 Hz is no jump, however fast the heart
MIN_RR_S = 0.3  # the cleaning drops shorter intervals, which noise gives and a missed beat does not

MAX_JUMP_SHARE = 0.5  # of an epoch's intervals
MAX_RECENT_JUMP_SHARE = 0.35  # of those in the last few epochs that had any
RECENT_EPOCHS = 8

# Locked intervals lie within a tick of one value, or else far from it. A real heart is that steady
# for single epochs at most, even at 190 bpm.
TICK_S = 0.0011
MIN_LOCKED_SHARE = 0.55  # of an epoch's intervals
MIN_LOCKED_OF_NEAR = 0.97  # of those within `RESOLUTION_S` of the value
SAMPLED = np.linspace(0, 1, 9)  # the value is the median at these places in the epoch


class Plausibility:
    """Judges whole epochs, in order, from the past alone."""

    def __init__(self) -> None:
        self._last_rr_s = np.nan
        self._recent = np.zeros((2, RECENT_EPOCHS - 1))  # jumps and intervals

    def push(self, intervals: Intervals, epoch: Indices, count: int) -> Flags:
        """Say which of the next `count` epochs are implausible, given each interval's epoch."""
        counted = intervals.kept | ((intervals.rr_s > 0) & (intervals.rr_s < MIN_RR_S))
        rr_s, epoch = intervals.rr_s[counted], epoch[counted]
        if not len(rr_s):
            return np.zeros(count, bool)
        previous_s, self._last_rr_s = np.append(self._last_rr_s, rr_s[:-1]), rr_s[-1]
        step_s = np.abs(rr_s - previous_s)
        jumps = (step_s > RESOLUTION_S) & (60 * step_s > MAX_STEP_BPM * rr_s * previous_s)

        firsts = np.flatnonzero(np.diff(epoch, prepend=-1))
        beats = np.diff(firsts, append=len(epoch))
        erratic = self._is_erratic(np.add.reduceat(jumps, firsts), beats)
        implausible = np.zeros(count, bool)
        implausible[epoch[firsts]] = erratic | _is_locked(rr_s, firsts, beats)
        return implausible

    def _is_erratic(self, jumps: Indices, beats: Indices) -> Flags:
        counts = np.hstack([self._recent, [jumps, beats]])
        self._recent = counts[:, 1 - RECENT_EPOCHS :].copy()
        recent_jumps, recent = (np.convolve(x, np.ones(RECENT_EPOCHS), "valid") for x in counts)
        return (jumps > MAX_JUMP_SHARE * beats) | (recent_jumps > MAX_RECENT_JUMP_SHARE * recent)


def _is_locked(rr_s: Floats, firsts: Indices, beats: Indices) -> Flags:
    places = firsts + np.outer(SAMPLED, beats - 1).astype(np.int64)
    distance_s = np.abs(rr_s - np.repeat(np.median(rr_s[places], axis=0), beats))
    locked, near = (np.add.reduceat(distance_s < each, firsts) for each in (TICK_S, RESOLUTION_S))
    return np.asarray(locked >= np.maximum(MIN_LOCKED_SHARE * beats, MIN_LOCKED_OF_NEAR * near))
