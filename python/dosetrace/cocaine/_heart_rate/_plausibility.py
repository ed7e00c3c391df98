"""Whether a device's intervals can be a heart's.

A strap that is off goes on reporting intervals: those between peaks of noise, which are erratic,
or its last one over and over. Each can pass the cleaning, so they are judged together, by the
epoch. An ECG needs none of this, since its quality is judged from the signal.
"""

import numpy as np

from dosetrace._base.checks import Flags, Indices, Reals
from dosetrace.ecg import Intervals

# Sinus rhythm seldom moves further than this from one beat to the next, at any rate: it does so in
# under a tenth of the beats of nearly all the epochs of MMASH and of 27 Holter days.
MAX_STEP_BPM = 10.0
RESOLUTION_S = 0.021  # a step of one sample at 50 Hz is no jump, however fast the heart
MIN_RR_S = 0.3  # the cleaning drops shorter intervals, which noise gives and a missed beat does not

MAX_JUMP_SHARE = 0.5  # of an epoch's intervals
MAX_RECENT_JUMP_SHARE = 0.35  # of those in the last few epochs that had any
RECENT_EPOCHS = 8

# At 190 bpm a real heart's intervals still spread by 1.5 ms or more, and at most 70 % repeat.
MIN_SPREAD_S = 0.001
MAX_REPEAT_SHARE = 0.9
REPEAT_S = 0.0005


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

        beats = np.bincount(epoch, minlength=count)
        present = np.flatnonzero(beats)
        jump_count, repeats, total_s, squares = (
            np.bincount(epoch, each)[present] for each in (jumps, step_s < REPEAT_S, rr_s, rr_s**2)
        )
        beats = beats[present]
        variance = squares / beats - (total_s / beats) ** 2
        locked = (variance < MIN_SPREAD_S**2) | (repeats > MAX_REPEAT_SHARE * beats)
        implausible = np.zeros(count, bool)
        implausible[present] = locked | self._erratic(jump_count, beats)
        return implausible

    def _erratic(self, jumps: Reals, beats: Indices) -> Flags:
        counts = np.hstack([self._recent, [jumps, beats]])
        self._recent = counts[:, 1 - RECENT_EPOCHS :].copy()
        recent_jumps, recent_beats = (
            np.convolve(x, np.ones(RECENT_EPOCHS), "valid") for x in counts
        )
        return (jumps > MAX_JUMP_SHARE * beats) | (
            recent_jumps > MAX_RECENT_JUMP_SHARE * recent_beats
        )
