"""Evidence for a rise in heart rate that movement does not account for.

The excess is the heart rate less what the person's movement demands. At each epoch, and for each
shape that a dose can take, four things are asked of it:

- jump: is it higher soon after than in the 2 minutes before?
- hold: does its floor over the early minutes lie above the 5 minutes before?
- rise: does its floor throughout the shape lie above the 20 minutes before?
- floor: how high is that floor itself?

A floor is a low percentile. Stairs, a talk or a fright leave dips to the usual rate, and a drug
does not. The weighted mean of the four is the evidence, in bpm, and the score is that over the
shape's threshold. The demand is less certain the more the person moves, so activity raises the
threshold.
"""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace._base.series import row_means
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S, WINDOWS_PER_EPOCH, Epochs
from dosetrace.cocaine._heart_rate._expected_rate import Demand, TermStream
from dosetrace.cocaine._params import Params
from dosetrace.kernels._internal import moving_means, moving_quantiles

MINUTE = 60 // EPOCH_S
BEFORE = (-20 * MINUTE, 0)
SHORTLY_BEFORE = (-5 * MINUTE, 0)
JUST_BEFORE = (-2 * MINUTE, 0)
MIN_PRESENT = 0.25
MIN_FOR_FLOOR = 0.4
FLOOR_RANK = 0.15
JUMP, HOLD, RISE, FLOOR = 0.25, 0.2, 0.25, 0.3
FRESH_SHARE = 0.8  # without the floor as a witness, the step has to be larger
SETTLING = 2 * MINUTE  # activity this long before an onset may be its cause


@dataclass(frozen=True)
class Shape:
    """Where to look, in epochs from the onset."""

    name: str
    soon: tuple[int, int]
    early: tuple[int, int]
    throughout: tuple[int, int]
    free_activity: float  # the share of the time that may be active at no cost
    activity_cost: float  # how much each further share raises the threshold
    onset_range: tuple[int, int]  # where the true onset may lie

    def threshold_bpm(self, params: Params) -> float:
        return float(getattr(params, f"{self.name}_bpm"))


def _minutes(start: float, stop: float) -> tuple[int, int]:
    return round(start * MINUTE), round(stop * MINUTE)


# The timings follow Table I of Hossain et al. (2014): smoked, intravenous and intranasal.
SHAPES = (
    Shape("brief", _minutes(1, 3), _minutes(1, 4), _minutes(1, 5.5), 0.05, 5, _minutes(-2, 2)),
    Shape(
        "lasting", _minutes(2, 5), _minutes(2.5, 12.5), _minutes(3, 23), 0.25, 1, _minutes(-8, 4)
    ),
    Shape(
        "gradual", _minutes(9, 18), _minutes(11, 24), _minutes(12, 35), 0.25, 1, _minutes(-6, 15)
    ),
)
AHEAD = max(shape.throughout[1] for shape in SHAPES)


@dataclass(frozen=True, eq=False)
class Excess:
    """One value for each epoch."""

    screened_bpm: Floats  # above what movement demands; NaN where movement is unknown
    raw_bpm: Floats  # above the person's median
    active: Floats  # the share of the epoch; NaN where movement is unknown


class ExcessStream:
    def __init__(self, demand: Demand | None, median_bpm: float) -> None:
        self._demand = demand
        self._terms = TermStream(demand.active_above) if demand else None
        self._median_bpm = median_bpm

    def push(self, epochs: Epochs) -> Excess:
        raw_bpm = epochs.heart_rate_bpm - self._median_bpm
        if not (self._demand and self._terms):
            return Excess(np.full_like(raw_bpm, np.nan), raw_bpm, np.full_like(raw_bpm, np.nan))
        expected_bpm = self._demand.expected_bpm(self._terms.push(epochs.movement))
        active = np.where(
            np.isnan(epochs.movement), np.nan, epochs.movement > self._demand.active_above
        )
        return Excess(
            epochs.heart_rate_bpm - expected_bpm,
            raw_bpm,
            row_means(active.reshape(-1, WINDOWS_PER_EPOCH)),
        )


@dataclass(frozen=True, eq=False)
class Evidence:
    """For an onset at each epoch, what the best-fitting shape gives. NaN where data is lacking."""

    score: Floats
    fresh_score: Floats  # for a dose on top of another, where a high floor proves nothing
    shape: Indices  # into SHAPES


def weigh(excess_bpm: Floats, active: Floats | None, params: Params) -> Evidence:
    """Score every epoch. Without `active`, no shape that needs stillness is considered."""

    def mean(values: Floats, span: tuple[int, int]) -> Floats:
        return moving_means(values, span, MIN_PRESENT)

    def floor_of(span: tuple[int, int]) -> Floats:
        return moving_quantiles(excess_bpm, span, FLOOR_RANK, MIN_FOR_FLOOR)

    def where_known(values: Floats, otherwise: Floats) -> Floats:
        return np.where(np.isnan(values), otherwise, values)

    before = mean(excess_bpm, BEFORE)
    shortly_before = where_known(mean(excess_bpm, SHORTLY_BEFORE), before)
    just_before = where_known(mean(excess_bpm, JUST_BEFORE), shortly_before)
    scores, fresh_scores = np.full((2, len(SHAPES), len(excess_bpm)), np.nan)
    for i, shape in enumerate(SHAPES):
        if active is None and shape.name == "brief":
            continue
        floor = floor_of(shape.throughout)
        early_floor = where_known(floor_of(shape.early), floor)
        jump = where_known(mean(excess_bpm, shape.soon), early_floor) - just_before
        hold = early_floor - shortly_before
        evidence = JUMP * jump + HOLD * hold + RISE * (floor - before) + FLOOR * floor
        share = 0 if active is None else mean(active, (-SETTLING, shape.throughout[1]))
        surcharge = shape.activity_cost * np.maximum(share - shape.free_activity, 0)
        threshold = shape.threshold_bpm(params) * (1 + surcharge)
        scores[i] = evidence / threshold
        fresh_scores[i] = np.minimum(evidence, FRESH_SHARE * (jump + hold) / 2) / threshold
    best = np.where(np.isnan(scores), -np.inf, scores).argmax(axis=0)
    return Evidence(np.fmax.reduce(scores), np.fmax.reduce(fresh_scores), best)


def could_judge(heart_rate_bpm: Floats) -> Flags:
    """Say for each epoch whether enough is known around it to judge a dose that starts there."""

    def is_known(span: tuple[int, int], min_share: float) -> Flags:
        return np.isfinite(moving_means(heart_rate_bpm, span, min_share))

    # Whatever else `weigh` lacks, it stands in for.
    floors = [is_known(each.throughout, MIN_FOR_FLOOR) for each in SHAPES if each.name != "brief"]
    known = np.isfinite(heart_rate_bpm) & is_known(BEFORE, MIN_PRESENT)
    return np.asarray(known & np.any(floors, axis=0))


def without_rises(epochs: Epochs, demand: Demand | None, median_bpm: float) -> Floats:
    """Blank the heart rate for 45 minutes after each likely dose, unless little would be left."""
    excess = ExcessStream(demand, median_bpm).push(epochs)
    excess_bpm, active = (excess.screened_bpm, excess.active) if demand else (excess.raw_bpm, None)
    score = weigh(excess_bpm, active, Params()).score
    after_rise = moving_means((score > 0.85).astype(float), (-45 * MINUTE, 1), 0) > 0
    calm = np.where(after_rise, np.nan, epochs.heart_rate_bpm)
    enough = np.isfinite(calm).sum() >= 0.25 * np.isfinite(epochs.heart_rate_bpm).sum()
    return calm if enough else epochs.heart_rate_bpm
