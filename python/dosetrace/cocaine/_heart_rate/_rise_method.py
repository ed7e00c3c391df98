"""The default method: a dose is a rise that movement does not explain, and that stays."""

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
    SHAPES,
    ExcessStream,
    Shape,
    weigh,
)
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Curve, Window
from dosetrace.events import Detail
from dosetrace.kernels._internal import moving_quantiles

# A candidate outranks its neighbours this far back and this far on.
RIVALS_BEFORE = 20 * MINUTE
RIVALS_AFTER = 10 * MINUTE
LOOK_BACK = RIVALS_BEFORE - BEFORE[0]
LOOK_AHEAD = RIVALS_AFTER + AHEAD

MIN_SCORE = 0.6  # to be listed at all
AFTERMATH = 100 * MINUTE  # how long a dose can hold the floor up
MAX_PLATEAU_LOSS = 0.5  # a plateau that fits this much better than a fade is no drug
HALVES_TO_END = math.log2(5)  # an event ends when a fifth of its rise is left

# The demand is not extrapolated to movement well beyond any that the profile has seen.
NOVEL_MOVEMENT = 1.5
MAX_NOVEL_WINDOWS = 12  # of 10 s, in the window or the 10 minutes before it


@dataclass(frozen=True)
class Candidate:
    epoch: int
    shape: Shape
    score: float  # NaN if too much is missing
    fresh_score: float
    screened: bool

    @property
    def span(self) -> tuple[int, int]:
        return self.epoch + BEFORE[0], self.epoch + LOOK_AHEAD


class RiseMethod:
    def __init__(self, profile: Profile, params: Params) -> None:
        self._params = params
        self._most_movement = profile._demand.most_movement if profile._demand else np.inf
        self._excess = ExcessStream(profile._demand, profile.median_bpm)
        self._context = Context(profile, params)
        self._heart_rate, self._screened, self._raw, self._active = (Recent() for _ in range(4))
        self._judged = 0
        self._last_dose = -AFTERMATH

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
        is_screened = np.isfinite(screened.score)
        score = np.where(is_screened, screened.score, raw.score)

        # Real contenders come first, then rises that movement explains, then those gaps hide.
        level_bpm = np.where(np.isnan(screened_bpm), raw_bpm, screened_bpm)
        high = moving_quantiles(level_bpm, (0, 5 * MINUTE), 0.15, 0.5)
        rank = np.select(
            [
                score >= MIN_SCORE,
                raw.score >= 1,
                np.isnan(score) & (high > self._params.lasting_bpm),
            ],
            [2 + score, 1 + raw.score / (1 + np.abs(raw.score)), 0.5],
        )
        return [
            Candidate(
                span[0] + i,
                SHAPES[(screened if is_screened[i] and rank[i] > 2 else raw).shape[i]],
                float(score[i]),
                float((screened if is_screened[i] else raw).fresh_score[i]),
                bool(is_screened[i]),
            )
            for i in _local_maxima(rank)
            if max(start, 0) <= span[0] + i < end
        ]

    def _judge(self, candidate: Candidate) -> Window:
        start_s = candidate.epoch * EPOCH_S
        end_s = min(candidate.epoch + candidate.shape.throughout[1], self._raw.end) * EPOCH_S
        after_dose = candidate.epoch - self._last_dose < AFTERMATH
        score = candidate.fresh_score if after_dose else candidate.score

        def verdict(name: str, reason: str) -> Window:
            return Window(
                float(start_s), float(end_s), name, reason, None if math.isnan(score) else score
            )

        if math.isnan(score):
            return verdict("unjudged", "heart rate is high, but too much is missing around it")
        if candidate.score < MIN_SCORE:
            return verdict("activity", "heart rate rose, and movement accounts for it")
        if score < 1:
            besides = (
                "the last dose" if after_dose else "movement" if candidate.screened else "usual"
            )
            return verdict(
                "too_small", f"beyond {besides}, the rise is {score:.0%} of what it takes"
            )
        novel = self._context.movement(start_s - 600, end_s) > NOVEL_MOVEMENT * self._most_movement
        if novel.sum() > MAX_NOVEL_WINDOWS:
            return verdict("unjudged", "movement is far harder than any that the profile has seen")
        rise = self._fit_rise(candidate)
        if rise.plateau_loss_ratio < MAX_PLATEAU_LOSS:
            return verdict("natural", "it holds level and then drops at once, as after stress")
        self._last_dose = candidate.epoch
        return self._describe(candidate, rise, score)

    def _excess_around(self, candidate: Candidate) -> Floats:
        return (self._screened if candidate.screened else self._raw).section(*candidate.span)

    def _fit_rise(self, candidate: Candidate) -> RiseFit:
        earliest, latest = (candidate.epoch + bound for bound in candidate.shape.onset_range)
        first = candidate.span[0]
        return fit_rise(self._excess_around(candidate), max(earliest, 0) - first, latest - first)

    def _describe(self, candidate: Candidate, rise: RiseFit, score: float) -> Window:
        span, excess_bpm = candidate.span, self._excess_around(candidate)
        first = span[0]
        onset_s = first * EPOCH_S + rise.onset_s
        peak_s = int(onset_s + rise.rise_s)
        seen_until_s = (first + int(np.flatnonzero(np.isfinite(excess_bpm))[-1]) + 1) * EPOCH_S
        end_s = int(min(peak_s + HALVES_TO_END * rise.half_s, seen_until_s))

        screened = candidate.screened and self._context.moves(first * EPOCH_S, span[1] * EPOCH_S)
        details: dict[str, Detail] = {
            "peak_rise_bpm": rise.peak_bpm,
            "drug_drive_ms_per_min": None,
            "loss_ratio": None,
            "screened": screened,
            "shape": rise.shape,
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
        reason = f"a {rise.shape} rise of {rise.peak_bpm:.0f} bpm {caveat}"
        return Window(onset_s, float(end_s), "cocaine", reason, score, details, curves)


def _local_maxima(rank: Floats) -> list[int]:
    """List the positive values that top those before them and are not topped by those after."""
    at = np.flatnonzero(rank > 0)
    rivals = neighbourhoods(rank, -RIVALS_BEFORE, RIVALS_AFTER + 1)[at] - rank[at, np.newaxis]
    topped = (rivals[:, :RIVALS_BEFORE] >= 0).any(axis=1) | (rivals > 0).any(axis=1)
    return [int(i) for i in at[~topped]]
