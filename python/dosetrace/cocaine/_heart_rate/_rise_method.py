"""The rise method: a dose is a sustained rise in heart rate that movement does not explain."""

import math
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.series import Recent
from dosetrace.cocaine._heart_rate._epochs import Epochs
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._rise_judge import (
    BY_MOVEMENT,
    IN_GAP,
    LOOK_AHEAD,
    MIN_SCORE,
    SUPPRESS_BEFORE,
    Candidate,
    RiseJudge,
    local_maxima,
)
from dosetrace.cocaine._heart_rate._rises import (
    BEFORE,
    MINUTE,
    ExcessStream,
    Match,
    TimeCourse,
    weigh,
)
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Window
from dosetrace.kernels._internal import moving_quantiles

LOOK_BACK = SUPPRESS_BEFORE - BEFORE[0]
AFTER_DOSE = 100 * MINUTE  # how long a dose can keep the heart rate's floor raised


@dataclass(frozen=True)
class Rise:
    epoch: int
    time_course: TimeCourse
    match: Match
    step_match: Match  # used instead of `match` soon after a dose
    screened: bool


class RiseMethod:
    def __init__(self, profile: Profile, params: Params) -> None:
        self._params = params
        self._excess = ExcessStream(profile._expected_rate, profile.median_bpm)
        self._judge = RiseJudge(profile, params)
        self._screened, self._raw, self._active = Recent(), Recent(), Recent()
        self._judged = 0
        self._last_dose = -AFTER_DOSE

    def push(self, epochs: Epochs) -> list[Window]:
        excess = self._excess.push(epochs)
        self._judge.append(epochs)
        self._screened.append(excess.screened_bpm)
        self._raw.append(excess.raw_bpm)
        self._active.append(excess.active)
        return self._judge_until(self._raw.end - LOOK_AHEAD)

    def flush(self, epochs: Epochs) -> list[Window]:
        return self.push(epochs) + self._judge_until(self._raw.end)

    def _judge_until(self, end: int) -> list[Window]:
        if end <= self._judged:
            return []
        windows = [self._verdict(rise) for rise in self._rises(self._judged, end)]
        self._judged = end
        for series in (self._screened, self._raw, self._active):
            series.forget_before(end - LOOK_BACK)
        self._judge.forget_before(end)
        return windows

    def _rises(self, start: int, end: int) -> list[Rise]:
        span = (start - LOOK_BACK, end + LOOK_AHEAD)
        screened_bpm, raw_bpm = self._screened.section(*span), self._raw.section(*span)
        screened = weigh(screened_bpm, self._active.section(*span), self._params)
        raw = weigh(raw_bpm, None, self._params)
        score: Floats = np.fmax.reduce(screened.scores)
        raw_score, is_screened = np.fmax.reduce(raw.scores), np.isfinite(score)
        score = np.where(is_screened, score, raw_score)

        # Possible doses rank highest, then rises that movement explains, then those in gaps.
        level_bpm = np.where(np.isnan(screened_bpm), raw_bpm, screened_bpm)
        high = moving_quantiles(level_bpm, (0, 5 * MINUTE), 0.15, 0.5)
        in_gap = np.isnan(score) & (high > self._params.lasting_bpm)
        rank = np.select(
            [score >= MIN_SCORE, raw_score >= 1, in_gap],
            [2 + score, 1 + raw_score / (1 + np.abs(raw_score)), 0.5],
        )
        rises = []
        for i in local_maxima(rank):
            if max(start, 0) <= span[0] + i < end:
                evidence = screened if is_screened[i] else raw
                match, step = evidence.best_match(i), evidence.best_match(i, after_dose=True)
                course = (match if rank[i] > 2 else raw.best_match(i)).time_course
                rises.append(Rise(span[0] + i, course, match, step, bool(is_screened[i])))
        return rises

    def _verdict(self, rise: Rise) -> Window:
        after_dose = rise.epoch - self._last_dose < AFTER_DOSE
        match, course = rise.step_match if after_dose else rise.match, rise.time_course
        candidate = Candidate(
            rise.epoch, course.throughout[1], course.onset_range, match.score, rise.screened
        )
        if math.isnan(match.score):
            return self._judge.rejected(candidate, "unjudged", IN_GAP)
        if rise.match.score < MIN_SCORE:
            return self._judge.rejected(candidate, "activity", BY_MOVEMENT)
        if match.score < 1:
            usual = "the expected heart rate" if rise.screened else "the median heart rate"
            reason = (
                f"the rise is {match.score * match.threshold_bpm:.1f} bpm above "
                f"{'the last dose' if after_dose else usual}; "
                f"the threshold is {match.threshold_bpm:.3g}"
            )
            return self._judge.rejected(candidate, "too_small", reason)
        excess = self._screened if rise.screened else self._raw
        window = self._judge.judge(candidate, excess.section(*candidate.span))
        if window.verdict == "cocaine":
            self._last_dose = rise.epoch
        return window
