"""Features of the heart rate's course around a possible onset, from -60 to +35 minutes.

A dose adds to whatever the heart is doing. So it lifts the floor, a low percentile, as much as the
peaks; it leaves the swings as they were; and it does not wait for movement. Effort, a meal or a
fright each fail at least one of those.
"""

import itertools
import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices, Reals
from dosetrace._base.series import section
from dosetrace.cocaine._heart_rate._residuals import Residuals
from dosetrace.cocaine._heart_rate._rises import (
    AHEAD,
    FLOOR,
    FLOOR_QUANTILE,
    HOLD,
    JUMP,
    MINUTE,
    RISE,
)
from dosetrace.kernels._internal import fit_courses, moving_means, moving_quantiles

BEHIND = 60 * MINUTE
MIN_PRESENT = 0.2

# Only onsets with this much of a step, to this far above the floor before it, are scored.
MIN_STEP_BPM = 4.0
MIN_HEIGHT_BPM = 8.0

# The matched filters' courses: minutes to the peak, and from there until half is gone.
COURSES = {
    "sudden": (1.2, 38),
    "quick": (3, 38),
    "steady": (5, 38),
    "slow": (9, 38),
    "gradual": (16, 38),
    "short": (3, 12),
    "brief": (1.5, 4),
}
FILTER_BEHIND = 30 * MINUTE
ACTIVITY_SPAN = (-MINUTE, MINUTE)  # movement unsettles the heart rate this long before and after

Named = Iterator[tuple[str, Floats]]


def _courses() -> Floats:
    minutes = (np.arange(-FILTER_BEHIND, AHEAD)[:, np.newaxis] + 0.5) / MINUTE
    rise, half = np.transpose(list(COURSES.values()))
    risen = np.clip(minutes / rise, 0, 1)
    left = np.exp2(-((np.maximum(minutes - rise, 0) / half) ** 1.3))
    return np.asarray(risen**2 * (3 - 2 * risen) * left)


CURVES = _courses()


def could_be_onset(excess_bpm: Floats) -> Flags:
    """Rule out the four in five epochs after which the heart rate hardly rises."""

    def mean(start: float, stop: float, min_share: float = 0.4) -> Floats:
        return moving_means(excess_bpm, (round(start * MINUTE), round(stop * MINUTE)), min_share)

    before = _first_known(mean(-3, 0, 0.3), mean(-10, 0, 0.2))
    after = np.fmax(mean(1.5, 5.5), mean(6, 20))
    floor = moving_quantiles(excess_bpm, (-20 * MINUTE, 0), 0.3, 0.15)
    height = np.fmax(after, mean(10, 25)) - floor
    return (after - before > MIN_STEP_BPM) & (height > MIN_HEIGHT_BPM)


def course_features(residuals: Residuals, onsets: Indices, screened: bool) -> dict[str, Floats]:
    """Give each feature at each onset. Unless `screened`, movement is not read."""
    excess = _Around(residuals.excess_bpm if screened else residuals.raw_bpm, onsets)
    features = dict([*_steps(excess), *_floors(excess), *_matches(excess, residuals, screened)])
    features |= _summaries(excess, features)
    features["heart_rate"] = _Around(residuals.heart_rate_bpm, onsets).mean(-20, 0)
    if screened:
        features |= [*_raw_floors(_Around(residuals.raw_bpm, onsets)), *_effort(residuals, onsets)]
    return features


def as_rows(features: dict[str, Floats]) -> Reals:
    return np.nan_to_num(np.array(list(features.values()), np.float32).T, posinf=0, neginf=0)


class _Around:
    """Statistics of a series over spans that are given in minutes from each onset."""

    def __init__(self, values: Floats, onsets: Indices) -> None:
        self.values, self.onsets = values, onsets
        self.padded = section(values, -BEHIND, len(values) + AHEAD)
        self._moving: dict[tuple[int, float | None], Floats] = {}

    def quantile(self, start: float, stop: float, quantile: float | None) -> Floats:
        width = round((stop - start) * MINUTE)
        if (width, quantile) not in self._moving:
            self._moving[width, quantile] = moving_quantiles(
                self.padded, (0, width), math.nan if quantile is None else quantile, MIN_PRESENT
            )
        return self._moving[width, quantile][self.onsets + BEHIND + round(start * MINUTE)]

    def mean(self, start: float, stop: float) -> Floats:
        return self.quantile(start, stop, None)

    def floor(self, start: float, stop: float) -> Floats:
        return self.quantile(start, stop, FLOOR_QUANTILE)

    def spread(self, start: float, stop: float) -> Floats:
        return self.quantile(start, stop, 1 - FLOOR_QUANTILE) - self.floor(start, stop)

    def before(self, minutes: float, quantile: float | None = None) -> Floats:
        """Take the last minutes before the onset, or more of them where those are missing."""
        spans = [minutes, *(each for each in (6, 20) if each > minutes)]
        return _first_known(*(self.quantile(-each, 0, quantile) for each in spans))


def _first_known(*choices: Floats) -> Floats:
    return reduce(lambda first, other: np.where(np.isnan(first), other, first), choices)


def _steps(excess: _Around) -> Named:
    """Compare the means of consecutive spans with those before the onset, and with one another."""
    last, just, shortly, before = (excess.before(minutes) for minutes in (1, 2, 6, 20))
    yield "before", before
    yield "drift_2_6", just - shortly
    yield "drift_6_20", shortly - before
    yield "drift_6_60", shortly - _first_known(excess.mean(-60, -20), before)
    means, mean = {}, last
    edges = (0, 1, 2, 3, 5, 8, 13, 20, 28, 35)
    for start, stop in itertools.pairwise(edges):
        means[start] = mean = _first_known(excess.mean(start, stop), mean)
        yield f"step_{start}_{stop}", mean - (just if stop <= 8 else shortly)
    yield "jump", _first_known(excess.mean(1, 4), means[3]) - last
    yield "early_fall", means[3] - means[8]
    yield "fall", (means[5] + means[8]) / 2 - means[20]
    yield "late_fall", means[13] - means[28]


def _floors(excess: _Around) -> Named:
    """Compare the floors after the onset with those before it."""
    shortly, before = (excess.before(minutes, FLOOR_QUANTILE) for minutes in (6, 20))
    throughout = _first_known(excess.floor(3, 23), excess.floor(3, 9))
    for start, stop in ((1.5, 5.5), (3, 9), (4, 14), (3, 23), (12, 32), (25, 35)):
        floor = _first_known(excess.floor(start, stop), throughout)
        yield f"floor_{start:g}_{stop:g}", floor
        yield f"floor_{start:g}_{stop:g}_over_6", floor - shortly
        yield f"floor_{start:g}_{stop:g}_over_20", floor - before
        if stop < 10:
            yield f"floor_{start:g}_{stop:g}_over_mean", floor - excess.before(2)
    lowest = _first_known(excess.quantile(4, 24, 0), throughout)
    yield "lowest", lowest
    yield "lowest_over_top", lowest - excess.before(6, 1 - FLOOR_QUANTILE)
    yield "floor_over_60", throughout - _first_known(excess.floor(-60, 0), before)
    yield "floor_before", before
    yield "spread_before", excess.spread(-20, 0)
    yield "spread", excess.spread(3, 23)
    yield "top", excess.quantile(3, 23, 1 - FLOOR_QUANTILE)


def _raw_floors(raw: _Around) -> Named:
    """Take the floors of the heart rate itself, which do not rest on the expected one."""
    before = raw.before(20, FLOOR_QUANTILE)
    yield "raw_lowest", raw.quantile(4, 24, 0)
    yield "raw_floor_early", raw.floor(2, 8)
    yield "raw_floor_early_over_6", raw.floor(2, 8) - raw.before(6, FLOOR_QUANTILE)
    yield "raw_floor_over_20", raw.floor(3, 23) - before
    yield "raw_floor_over_60", raw.floor(3, 23) - _first_known(raw.floor(-60, 0), before)
    yield "raw_spread_before", raw.spread(-20, 0)


def _matches(excess: _Around, residuals: Residuals, screened: bool) -> Named:
    activity = np.zeros(len(excess.padded))
    if screened:
        level = np.nan_to_num(section(residuals.level, -BEHIND, len(residuals.level) + AHEAD - 1))
        activity[:-1] = np.sqrt(moving_quantiles(level, ACTIVITY_SPAN, 1, 0))
    fits = fit_courses(excess.padded, activity, CURVES, excess.onsets + BEHIND - FILTER_BEHIND)
    for i, name in enumerate(COURSES):
        yield f"{name}_height", fits["height_bpm"][:, i]
        yield f"{name}_t", fits["t_value"][:, i]
    lasting = fits["t_value"][:, :3].max(axis=1)
    yield "lasting_t", lasting
    yield "best_t_over_lasting", fits["t_value"].max(axis=1) - lasting
    yield "noise", fits["noise"]


def _summaries(excess: _Around, features: dict[str, Floats]) -> Named:
    """Combine steps and floors, which trees can only do coarsely, and measure what is missing."""
    floor, floor_4_14 = features["floor_3_23"], features["floor_4_14"]
    hold, rise = floor_4_14 - excess.before(6), floor - features["before"]
    yield "evidence", JUMP * features["step_3_5"] + HOLD * hold + RISE * rise + FLOOR * floor
    parts = ("step_2_3", "step_3_5", "floor_3_9_over_6", "floor_3_23_over_20")
    lift = np.sum([features[name] for name in parts], axis=0) / len(parts)
    changes = _Around(np.abs(np.diff(excess.values, prepend=np.nan)), excess.onsets)
    yield "lift", lift
    yield "lift_over_roughness", lift / (changes.quantile(-30, 30, 0.5) + 1)
    yield "roughness", changes.mean(4, 24)
    yield "roughness_ratio", (changes.mean(4, 24) + 0.5) / (changes.mean(-20, 0) + 0.5)
    present = _Around(np.isfinite(excess.values).astype(float), excess.onsets)
    yield "seen_before", present.mean(-20, 0)
    yield "seen_at_onset", present.mean(-2, 5)
    yield "seen_after", present.mean(5, 25)


def _effort(residuals: Residuals, onsets: Indices) -> Named:
    effort, level = _Around(residuals.effort_bpm, onsets), _Around(residuals.level, onsets)
    edges = (-60, -20, -6, 0, 3, 9, 21, 35)
    for start, stop in itertools.pairwise(edges):
        yield f"effort_{start}_{stop}", effort.mean(start, stop)
    yield "effort_jump", effort.mean(0, 3) - effort.mean(-3, 0)
    yield "effort_step", effort.mean(3, 9) - effort.mean(-6, 0)
    yield "effort_rise", effort.mean(3, 23) - effort.mean(-20, 0)
    yield "movement_floor", level.floor(3, 23)
    yield "movement", level.mean(3, 23)
    yield "movement_before", level.mean(-20, 0)
