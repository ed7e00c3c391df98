"""The default method: a dose is a sustained rise in heart rate that movement does not explain."""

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
    ExcessStream,
    Match,
    TimeCourse,
    weigh,
)
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Curve, Window
from dosetrace.events import Detail
from dosetrace.kernels._internal import moving_quantiles

# Non-maximum suppression: a candidate must outrank all epochs this far before and after it.
SUPPRESS_BEFORE = 20 * MINUTE
SUPPRESS_AFTER = 10 * MINUTE
LOOK_BACK = SUPPRESS_BEFORE - BEFORE[0]
LOOK_AHEAD = SUPPRESS_AFTER + AHEAD

MIN_SCORE = 0.6  # for a candidate to be listed
AFTER_DOSE = 100 * MINUTE  # how long a dose can keep the heart rate's floor raised
MAX_PLATEAU_LOSS = 0.5  # a plateau that fits this much better than a decay is not a drug
HALF_LIVES_TO_END = math.log2(5)  # an event ends when a fifth of its rise is left

# The expected heart rate is not extrapolated to movement well beyond any that the profile has seen.
NOVEL_MOVEMENT = 1.5
MAX_NOVEL_WINDOWS = 12  # of 10 s, in the window or the 10 minutes before it


@dataclass(frozen=True)
class Candidate:
    epoch: int
    time_course: TimeCourse
    match: Match
    step_match: Match  # used instead of `match` soon after a dose
    screened: bool

    @property
    def span(self) -> tuple[int, int]:
        return self.epoch + BEFORE[0], self.epoch + LOOK_AHEAD


class RiseMethod:
    def __init__(self, profile: Profile, params: Params) -> None:
        self._params = params
        self._max_movement = (
            profile._expected_rate.max_movement if profile._expected_rate else np.inf
        )
        self._excess = ExcessStream(profile._expected_rate, profile.median_bpm)
        self._context = Context(profile, params)
        self._heart_rate, self._screened, self._raw, self._active = (Recent() for _ in range(4))
        self._judged = 0
        self._last_dose = -AFTER_DOSE

    def push(self, epochs: Epochs) -> list[Window]:
        excess = self._excess.push(epochs)
        self._context.append(epochs)
        self._heart_rate.append(epochs.heart_rate_bpm)
        self._screened.append(excess.screened_bpm)
        self._raw.append(excess.raw_bpm)
        self._active.append(excess.active)
        return self._judge_until(self._raw.end - LOOK_AHEAD)

    def flush(self) -> list[Window]:
        return self._judge_until(self._raw.end)

    def _judge_until(self, end: int) -> list[Window]:
        if end <= self._judged:
            return []
        windows = [self._judge(candidate) for candidate in self._candidates(self._judged, end)]
        self._judged = end
        for series in (self._heart_rate, self._screened, self._raw, self._active):
            series.forget_before(end - LOOK_BACK)
        self._context.forget_before((end - LOOK_BACK) * EPOCH_S)
        return windows

    def _candidates(self, start: int, end: int) -> list[Candidate]:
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
        candidates = []
        for i in _local_maxima(rank):
            if max(start, 0) <= span[0] + i < end:
                evidence = screened if is_screened[i] else raw
                match, step = evidence.best_match(i), evidence.best_match(i, after_dose=True)
                course = (match if rank[i] > 2 else raw.best_match(i)).time_course
                candidates.append(Candidate(span[0] + i, course, match, step, bool(is_screened[i])))
        return candidates

    def _judge(self, candidate: Candidate) -> Window:
        start_s = candidate.epoch * EPOCH_S
        end_s = min(candidate.epoch + candidate.time_course.throughout[1], self._raw.end) * EPOCH_S
        after_dose = candidate.epoch - self._last_dose < AFTER_DOSE
        match = candidate.step_match if after_dose else candidate.match
        score = match.score

        def verdict(name: str, reason: str) -> Window:
            known_score = None if math.isnan(score) else score
            return Window(float(start_s), float(end_s), name, reason, known_score)

        if math.isnan(score):
            return verdict("unjudged", "the heart rate is high, but too much data is missing")
        if candidate.match.score < MIN_SCORE:
            return verdict("activity", "the heart rate rises, but movement explains the rise")
        if score < 1:
            usual = "the expected heart rate" if candidate.screened else "the median heart rate"
            reason = (
                f"the rise is {score * match.threshold_bpm:.1f} bpm above "
                f"{'the last dose' if after_dose else usual}; "
                f"the threshold is {match.threshold_bpm:.3g}"
            )
            return verdict("too_small", reason)
        novel = self._context.movement(start_s - 600, end_s) > NOVEL_MOVEMENT * self._max_movement
        if novel.sum() > MAX_NOVEL_WINDOWS:
            return verdict("unjudged", "movement is far more intense than any in the profile")
        rise = self._fit_rise(candidate)
        if rise.plateau_loss_ratio < MAX_PLATEAU_LOSS:
            return verdict("natural", "the heart rate plateaus and then drops, as after stress")
        self._last_dose = candidate.epoch
        return self._describe(candidate, rise, score)

    def _excess_around(self, candidate: Candidate) -> Floats:
        return (self._screened if candidate.screened else self._raw).section(*candidate.span)

    def _fit_rise(self, candidate: Candidate) -> RiseFit:
        earliest, latest = (candidate.epoch + bound for bound in candidate.time_course.onset_range)
        first = candidate.span[0]
        return fit_rise(self._excess_around(candidate), max(earliest, 0) - first, latest - first)

    def _describe(self, candidate: Candidate, rise: RiseFit, score: float) -> Window:
        span, excess_bpm = candidate.span, self._excess_around(candidate)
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
        return Window(onset_s, float(end_s), "cocaine", reason, score, details, curves)


def _local_maxima(rank: Floats) -> list[int]:
    """List the positive ranks that survive non-maximum suppression. The first of equals wins."""
    at = np.flatnonzero(rank > 0)
    margins = neighbourhoods(rank, -SUPPRESS_BEFORE, SUPPRESS_AFTER + 1)[at] - rank[at, np.newaxis]
    suppressed = (margins[:, :SUPPRESS_BEFORE] >= 0).any(axis=1) | (margins > 0).any(axis=1)
    return [int(i) for i in at[~suppressed]]
