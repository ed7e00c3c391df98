"""From a rise that scores as a dose to its verdict, for the learned and the rise method."""

import math
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.series import Recent, neighbourhoods
from dosetrace.cocaine._heart_rate._context import Context
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S, Epochs
from dosetrace.cocaine._heart_rate._onset import RiseFit, fit_rise
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._rises import (
    AHEAD,
    BEFORE,
    MINUTE,
    SHORTLY_BEFORE,
)
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Curve, Window
from dosetrace.events import Detail

# Non-maximum suppression: a candidate must outrank all epochs this far before and after it.
SUPPRESS_BEFORE = 20 * MINUTE
SUPPRESS_AFTER = 10 * MINUTE
LOOK_AHEAD = SUPPRESS_AFTER + AHEAD

MIN_SCORE = 0.6  # for a candidate to be listed
MAX_PLATEAU_LOSS = 0.5  # a plateau that fits this much better than a decay is not a drug
HALF_LIVES_TO_END = math.log2(5)  # an event ends when a fifth of its rise is left

# A climb of stairs peaks as a dose does, and the minutes after the peak tell them apart.
AFTER_PEAK = 10 * MINUTE
MIN_SEEN_SHARE = 0.5
STILL_RAISED, MIN_RAISED = 1 / 3, 12 * MINUTE  # a share of the peak, and for how long

# The expected heart rate is not extrapolated to movement well beyond any that the profile has seen.
NOVEL_MOVEMENT = 1.5
MAX_NOVEL_WINDOWS = 12  # of 10 s, in the window or the 10 minutes before it

IN_GAP = "the heart rate is high, but too much data is missing"
CUT_SHORT = "the heart rate rises, but a gap or the recording's end hides its onset or its course"
BY_MOVEMENT = "the heart rate rises, but movement explains the rise"


@dataclass(frozen=True)
class Candidate:
    """A possible onset. `length` and `onset_range` are in epochs from it."""

    epoch: int
    length: int
    onset_range: tuple[int, int]
    score: float  # NaN if too much is missing
    screened: bool

    @property
    def span(self) -> tuple[int, int]:
        return self.epoch + BEFORE[0], self.epoch + LOOK_AHEAD


class RiseJudge:
    def __init__(self, profile: Profile, params: Params) -> None:
        model = profile._expected_rate
        self._max_movement = model.max_movement if model else np.inf
        self._context = Context(profile, params)
        self._heart_rate = Recent()

    def append(self, epochs: Epochs) -> None:
        self._context.append(epochs)
        self._heart_rate.append(epochs.heart_rate_bpm)

    def forget_before(self, epoch: int) -> None:
        """Keep what a candidate from this epoch on needs."""
        self._heart_rate.forget_before(epoch + BEFORE[0])
        self._context.forget_before((epoch + BEFORE[0]) * EPOCH_S)

    def rejected(self, candidate: Candidate, verdict: str, reason: str) -> Window:
        score = None if math.isnan(candidate.score) else candidate.score
        start_s, end_s = self._limits_s(candidate)
        return Window(float(start_s), float(end_s), verdict, reason, score)

    def judge(self, candidate: Candidate, excess_bpm: Floats) -> Window:
        """Give the verdict on a candidate that scores enough, from the excess over its span."""
        start_s, end_s = self._limits_s(candidate)
        novel = self._context.movement(start_s - 600, end_s) > NOVEL_MOVEMENT * self._max_movement
        if novel.sum() > MAX_NOVEL_WINDOWS:
            reason = "movement is far more intense than any in the profile"
            return self.rejected(candidate, "unjudged", reason)
        earliest, latest = (candidate.epoch + bound for bound in candidate.onset_range)
        first = candidate.span[0]
        rise = fit_rise(excess_bpm, max(earliest, 0) - first, latest - first)
        if not _is_seen(rise, excess_bpm):
            return self.rejected(candidate, "unjudged", CUT_SHORT)
        if rise.plateau_loss_ratio < MAX_PLATEAU_LOSS:
            reason = "the heart rate plateaus and then drops, as after stress"
            return self.rejected(candidate, "natural", reason)
        return self._event(candidate, rise, excess_bpm)

    def _limits_s(self, candidate: Candidate) -> tuple[int, int]:
        end = min(candidate.epoch + candidate.length, self._heart_rate.end)
        return candidate.epoch * EPOCH_S, end * EPOCH_S

    def _event(self, candidate: Candidate, rise: RiseFit, excess_bpm: Floats) -> Window:
        span = candidate.span
        first = span[0]
        onset_s = first * EPOCH_S + rise.onset_s
        peak_s = int(onset_s + rise.rise_s)
        seen_until_s = (first + int(np.flatnonzero(np.isfinite(excess_bpm))[-1]) + 1) * EPOCH_S
        end_s = int(min(peak_s + HALF_LIVES_TO_END * rise.half_life_s, seen_until_s))

        screened = candidate.screened and self._context.moves(first * EPOCH_S, span[1] * EPOCH_S)
        details: dict[str, Detail] = {
            "peak_rise_bpm": rise.peak_bpm,
            "drug_drive_ms_per_min": None,
            "loss_ratio": None,
            "screened": screened,
            "shape": rise.time_course,
        }
        times_s = (np.arange(*span) + 0.5) * EPOCH_S
        usual_bpm = self._heart_rate.section(*span) - excess_bpm
        curves = {"rise": Curve(times_s, usual_bpm + rise.fitted_bpm)}
        recovering_s = min(peak_s, end_s - 120)
        stretch = self._context.clean_recovery(recovering_s, end_s) or (recovering_s, end_s)
        if self._context.can_fit(*stretch):
            recovery = self._context.fit(*stretch, onset_s)
            details |= recovery.details
            curves |= recovery.curves
        caveat = "that movement does not explain" if screened else "with movement unknown"
        reason = f"a {rise.time_course} rise of {rise.peak_bpm:.0f} bpm {caveat}"
        return Window(onset_s, float(end_s), "cocaine", reason, candidate.score, details, curves)


def _is_seen(rise: RiseFit, excess_bpm: Floats) -> bool:
    """Say whether the data show the rate before the rise, its peak, and that it lasts or ends."""
    onset, peak = (int(each // EPOCH_S) for each in (rise.onset_s, rise.onset_s + rise.rise_s))
    present, end = np.isfinite(excess_bpm), peak + AFTER_PEAK
    if not present[max(onset + SHORTLY_BEFORE[0], 0) : onset + 1].any():
        return False
    # Where a gap follows the peak, a rate that is still raised after it shows that the rise lasts.
    raised = excess_bpm[peak:] - rise.fitted_bpm[0] > STILL_RAISED * rise.peak_bpm
    if raised.sum() >= MIN_RAISED and 2 * raised.sum() > present[peak:].sum():
        return True
    return bool(
        all(present[start:end].sum() >= MIN_SEEN_SHARE * (end - start) for start in (onset, peak))
        and (rise.time_course != "lasting" or present[end : end + AFTER_PEAK].any())
    )


def local_maxima(rank: Floats) -> list[int]:
    """List the positive ranks that survive non-maximum suppression. The first of equals wins."""
    at = np.flatnonzero(rank > 0)
    margins = neighbourhoods(rank, -SUPPRESS_BEFORE, SUPPRESS_AFTER + 1)[at] - rank[at, np.newaxis]
    suppressed = (margins[:, :SUPPRESS_BEFORE] >= 0).any(axis=1) | (margins > 0).any(axis=1)
    return [int(i) for i in at[~suppressed]]
