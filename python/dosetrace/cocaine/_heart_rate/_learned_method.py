"""The default method: boosted trees score the course of the excess heart rate around each epoch."""

import math

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace._base.series import Recent
from dosetrace.cocaine._heart_rate._course_features import BEHIND, could_be_onset
from dosetrace.cocaine._heart_rate._dose_score import DoseScore
from dosetrace.cocaine._heart_rate._epochs import READINGS, Epochs, is_worn
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._residuals import Residuals, ResidualStream
from dosetrace.cocaine._heart_rate._rise_judge import (
    BY_MOVEMENT,
    CUT_SHORT,
    IN_GAP,
    LOOK_AHEAD,
    MIN_SCORE,
    SUPPRESS_AFTER,
    SUPPRESS_BEFORE,
    Candidate,
    RiseJudge,
    local_maxima,
)
from dosetrace.cocaine._heart_rate._rises import AHEAD, BEFORE, MINUTE, has_course
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Window
from dosetrace.kernels._internal import moving_means, moving_quantiles

LOOK_BACK = SUPPRESS_BEFORE + BEHIND + 1
WINDOW = 23 * MINUTE  # of a candidate that is no event
ONSET_RANGE = (-5 * MINUTE, 5 * MINUTE)

MIN_SCREENED_SHARE = 0.8  # of the heart rate around an onset has to come with movement
MIN_SEEN = 0.7  # of a candidate's window, for a low score to say that it is no dose
NOTABLE_BPM = 15.0  # a rise of this much is listed even if it is no dose


class LearnedMethod:
    def __init__(self, profile: Profile, params: Params, source: str, score: DoseScore) -> None:
        self._sensitivity, self._source, self._score = params.sensitivity, source, score
        self._unit, model = profile.movement_unit, profile._expected_rate
        self._active_above = model.active_above if model else np.nan
        self._stream, self._judge = ResidualStream(profile), RiseJudge(profile, params)
        self._series = [Recent() for _ in Residuals._fields]
        self._judged = 0

    def push(self, epochs: Epochs) -> list[Window]:
        return self._judge_until(self._append(epochs) - LOOK_AHEAD)

    def flush(self, epochs: Epochs) -> list[Window]:
        return self._judge_until(self._append(epochs))

    def _append(self, epochs: Epochs) -> int:
        self._judge.append(epochs)
        for series, values in zip(self._series, self._stream.push(epochs), strict=True):
            series.append(values)
        return self._series[0].end

    def _judge_until(self, end: int) -> list[Window]:
        if end <= self._judged:
            return []
        first = self._judged - LOOK_BACK
        residuals = Residuals(*(each.section(first, end + LOOK_AHEAD) for each in self._series))
        windows = self._windows(residuals, first)
        self._judged = end
        for series in self._series:
            series.forget_before(end - LOOK_BACK)
        self._judge.forget_before(end)
        return windows

    def _windows(self, residuals: Residuals, first: int) -> list[Window]:
        """Judge the candidates that lie `LOOK_BACK` and `LOOK_AHEAD` inside the series."""
        end = len(residuals.raw_bpm) - LOOK_AHEAD
        screened = self._is_screened(residuals)
        score = self._scores(residuals, screened, end + SUPPRESS_AFTER)

        # Possible doses rank highest, then rises that movement explains, then those in gaps.
        step_bpm = _step_bpm(residuals.raw_bpm)
        explained = screened & (step_bpm > NOTABLE_BPM)
        explained &= _step_bpm(residuals.excess_bpm) < step_bpm / 2
        level_bpm = np.where(screened, residuals.excess_bpm, residuals.raw_bpm)
        in_gap = np.isnan(score) & (moving_quantiles(level_bpm, (0, 3), 0, 1) > NOTABLE_BPM)
        rank = np.select(
            [score >= MIN_SCORE, explained & np.isfinite(score), in_gap],
            [2 + score, 1 + step_bpm / (1 + np.abs(step_bpm)), 0.5],
        )
        windows = []
        for i in local_maxima(rank):
            if LOOK_BACK <= i < end:
                candidate = Candidate(
                    first + i, WINDOW, ONSET_RANGE, float(score[i]), bool(screened[i])
                )
                excess_bpm = residuals.excess_bpm if screened[i] else residuals.raw_bpm
                windows.append(self._verdict(candidate, excess_bpm[i + BEFORE[0] : i + LOOK_AHEAD]))
        return windows

    def _is_screened(self, residuals: Residuals) -> Flags:
        with_movement, in_all = (
            moving_means(np.isfinite(each).astype(float), (BEFORE[0], AHEAD), 0)
            for each in (residuals.excess_bpm, residuals.raw_bpm)
        )
        # A watch that reads a pulse is worn. Any other sensor may have been put down just before.
        span = (-BEHIND, AHEAD) if self._source == READINGS else (0, WINDOW)
        movement = residuals.level * self._active_above
        highest = moving_quantiles(movement, span, 1, 0)
        lowest = moving_quantiles(movement, (-BEHIND, AHEAD), 0, 0)
        return (with_movement >= MIN_SCREENED_SHARE * in_all) & is_worn(highest, lowest, self._unit)

    def _scores(self, residuals: Residuals, screened: Flags, end: int) -> Floats:
        """Score an onset at each epoch that can suppress a candidate; NaN if too much is lost."""
        score = np.where(has_course(residuals.raw_bpm), 0.0, np.nan)
        wanted = np.isfinite(score)
        wanted[: LOOK_BACK - SUPPRESS_BEFORE] = wanted[end:] = False
        for with_movement, excess_bpm in ((True, residuals.excess_bpm), (False, residuals.raw_bpm)):
            if (chosen := wanted & (screened == with_movement)).any():
                onsets = np.flatnonzero(chosen & could_be_onset(excess_bpm))
                plain = self._score.scores(residuals, onsets, with_movement, self._source)
                score[onsets] = self._sensitivity * plain
        return score

    def _verdict(self, candidate: Candidate, excess_bpm: Floats) -> Window:
        if math.isnan(candidate.score):
            return self._judge.rejected(candidate, "unjudged", IN_GAP)
        if candidate.score < MIN_SCORE:
            return self._judge.rejected(candidate, "activity", BY_MOVEMENT)
        if candidate.score < 1 and np.isfinite(excess_bpm[-BEFORE[0] :][:WINDOW]).mean() < MIN_SEEN:
            return self._judge.rejected(candidate, "unjudged", CUT_SHORT)
        if candidate.score < 1:
            reason = (
                "the rise is too small or too unsteady for a dose: "
                f"its score is {math.floor(100 * candidate.score) / 100:.2f}, and an event needs 1"
            )
            return self._judge.rejected(candidate, "too_small", reason)
        return self._judge.judge(candidate, excess_bpm)


def _step_bpm(values_bpm: Floats) -> Floats:
    after, before = ((2 * MINUTE, 12 * MINUTE), (-10 * MINUTE, 0))
    return moving_means(values_bpm, after, 0.4) - moving_means(values_bpm, before, 0.25)
