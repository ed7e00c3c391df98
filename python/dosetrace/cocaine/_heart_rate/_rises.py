"""Evidence for a rise in heart rate that movement does not account for.

The excess is the heart rate minus the expected heart rate. For an onset at each epoch, and for each
time course that a dose can take, four features of the excess are measured:

- jump: its mean soon after the onset, minus its mean in the 2 minutes before
- hold: its floor in the early minutes, minus its mean in the 5 minutes before
- rise: its floor throughout the time course, minus its mean in the 20 minutes before
- floor: its floor throughout the time course

A floor is a low percentile. Stairs, a talk or a fright leave dips to the usual rate, and a drug
does not. The features' weighted mean is the evidence in bpm, and the score is the evidence divided
by a threshold. Activity raises the threshold, as it makes the expected heart rate less certain.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace._base.series import row_means
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S, WINDOWS_PER_EPOCH, Epochs
from dosetrace.cocaine._heart_rate._expected_rate import ExpectedRate, TermStream
from dosetrace.cocaine._params import Params
from dosetrace.kernels._internal import moving_means, moving_quantiles

MINUTE = 60 // EPOCH_S
BEFORE = (-20 * MINUTE, 0)
SHORTLY_BEFORE = (-5 * MINUTE, 0)
JUST_BEFORE = (-2 * MINUTE, 0)
AROUND_PEAK = (0, 13 * MINUTE)
MIN_PRESENT = 0.25
MIN_FOR_FLOOR = 0.4
FLOOR_QUANTILE = 0.15
JUMP, HOLD, RISE, FLOOR = 0.25, 0.2, 0.25, 0.3
STEP_SHARE = 0.8  # after a dose the floor is high anyway, so the step has to be larger
SETTLING = 2 * MINUTE  # activity this long before an onset may be its cause


@dataclass(frozen=True)
class TimeCourse:
    """The spans in which the features are measured, in epochs from the onset."""

    name: str
    soon: tuple[int, int]
    early: tuple[int, int]
    throughout: tuple[int, int]
    free_activity: float  # the share of the time that may be active at no cost
    activity_cost: float  # how much each further share raises the threshold
    onset_range: tuple[int, int]  # where the true onset may lie

    def threshold_bpm(self, params: Params) -> float:
        return float(getattr(params, f"{self.name}_bpm")) / params.sensitivity


def _span(start_min: float, stop_min: float) -> tuple[int, int]:
    return round(start_min * MINUTE), round(stop_min * MINUTE)


# The timings follow Table I of Hossain et al. (2014): smoked, intravenous and intranasal.
TIME_COURSES = (
    TimeCourse("brief", _span(1, 3), _span(1, 4), _span(1, 5.5), 0.05, 5, _span(-2, 2)),
    TimeCourse("lasting", _span(2, 5), _span(2.5, 12.5), _span(3, 23), 0.25, 1, _span(-8, 4)),
    TimeCourse("gradual", _span(9, 18), _span(11, 24), _span(12, 35), 0.25, 1, _span(-6, 15)),
)
AHEAD = max(course.throughout[1] for course in TIME_COURSES)


@dataclass(frozen=True, eq=False)
class Excess:
    """The excess heart rate and the activity, with one value for each epoch."""

    screened_bpm: Floats  # above the expected heart rate; NaN where movement is unknown
    raw_bpm: Floats  # above the person's median
    active: Floats  # the share of the epoch; NaN where movement is unknown


class ExcessStream:
    def __init__(self, model: ExpectedRate | None, median_bpm: float) -> None:
        self._model = model
        self._terms = TermStream(model.active_above) if model else None
        self._median_bpm = median_bpm

    def push(self, epochs: Epochs) -> Excess:
        raw_bpm = epochs.heart_rate_bpm - self._median_bpm
        if not (self._model and self._terms):
            return Excess(np.full_like(raw_bpm, np.nan), raw_bpm, np.full_like(raw_bpm, np.nan))
        expected_bpm = self._model.expected_bpm(self._terms.push(epochs.movement))
        movement = epochs.movement.reshape(-1, WINDOWS_PER_EPOCH)
        active = np.where(np.isnan(movement), np.nan, movement > self._model.active_above)
        return Excess(epochs.heart_rate_bpm - expected_bpm, raw_bpm, row_means(active))


class Match(NamedTuple):
    time_course: TimeCourse
    score: float  # NaN if too much is missing
    threshold_bpm: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """Scores as (time courses, onset epochs), with NaN where too much is missing."""

    scores: Floats
    step_scores: Floats  # for a dose on top of another, where a high floor proves nothing
    thresholds_bpm: Floats

    def best_match(self, epoch: int, after_dose: bool = False) -> Match:
        scores = (self.step_scores if after_dose else self.scores)[:, epoch].tolist()
        ranks = [-np.inf if math.isnan(score) else score for score in scores]
        i = ranks.index(max(ranks))
        return Match(TIME_COURSES[i], scores[i], float(self.thresholds_bpm[i, epoch]))


def weigh(excess_bpm: Floats, active: Floats | None, params: Params) -> Evidence:
    """Score an onset at every epoch. Without `active`, the brief time course is not scored."""

    def mean(values: Floats, span: tuple[int, int]) -> Floats:
        return moving_means(values, span, MIN_PRESENT)

    def floor_of(span: tuple[int, int]) -> Floats:
        return moving_quantiles(excess_bpm, span, FLOOR_QUANTILE, MIN_FOR_FLOOR)

    def where_known(values: Floats, otherwise: Floats) -> Floats:
        return np.where(np.isnan(values), otherwise, values)

    before = mean(excess_bpm, BEFORE)
    shortly_before = where_known(mean(excess_bpm, SHORTLY_BEFORE), before)
    just_before = where_known(mean(excess_bpm, JUST_BEFORE), shortly_before)
    scores, step_scores, thresholds = np.full((3, len(TIME_COURSES), len(excess_bpm)), np.nan)
    for i, course in enumerate(TIME_COURSES):
        if active is None and course.name == "brief":
            continue
        floor = floor_of(course.throughout)
        early_floor = where_known(floor_of(course.early), floor)
        jump = where_known(mean(excess_bpm, course.soon), early_floor) - just_before
        hold = early_floor - shortly_before
        evidence = JUMP * jump + HOLD * hold + RISE * (floor - before) + FLOOR * floor
        share = 0 if active is None else mean(active, (-SETTLING, course.throughout[1]))
        penalty = course.activity_cost * np.maximum(share - course.free_activity, 0)
        thresholds[i] = threshold = course.threshold_bpm(params) * (1 + penalty)
        scores[i] = evidence / threshold
        step_scores[i] = np.minimum(evidence, STEP_SHARE * (jump + hold) / 2) / threshold
    return Evidence(scores, step_scores, thresholds)


def could_judge(heart_rate_bpm: Floats) -> Flags:
    """Say for each epoch whether it is usable, and a dose that starts there could be judged."""
    return np.isfinite(heart_rate_bpm) & has_course(heart_rate_bpm)


def has_course(heart_rate_bpm: Floats) -> Flags:
    """Say for each epoch whether enough is known before and after it to judge an onset."""

    def is_known(span: tuple[int, int], min_share: float) -> Flags:
        return np.isfinite(moving_means(heart_rate_bpm, span, min_share))

    # The scores have a fallback for every other span.
    floors = [
        is_known(each.throughout, MIN_FOR_FLOOR) for each in TIME_COURSES if each.name != "brief"
    ]
    known = is_known(BEFORE, MIN_PRESENT) & is_known(SHORTLY_BEFORE, 0)
    known &= is_known(AROUND_PEAK, MIN_PRESENT)
    return np.asarray(known & np.any(floors, axis=0))


def without_rises(epochs: Epochs, model: ExpectedRate | None, median_bpm: float) -> Floats:
    """Blank the heart rate for 45 minutes after each likely dose, unless little would be left."""
    excess = ExcessStream(model, median_bpm).push(epochs)
    excess_bpm, active = (excess.screened_bpm, excess.active) if model else (excess.raw_bpm, None)
    score = np.fmax.reduce(weigh(excess_bpm, active, Params()).scores)
    after_rise = moving_means((score > 0.85).astype(float), (-45 * MINUTE, 1), 0) > 0
    drug_free = np.where(after_rise, np.nan, epochs.heart_rate_bpm)
    enough = np.isfinite(drug_free).sum() >= 0.25 * np.isfinite(epochs.heart_rate_bpm).sum()
    return drug_free if enough else epochs.heart_rate_bpm
