"""Fitting the score of doses that ships with the package: real days, with curves laid over them."""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace import simulate
from dosetrace._base.checks import Flags, Floats, Indices, Reals
from dosetrace._base.series import section
from dosetrace._validation._heart_days import (
    HOLTER,
    OFF_BODY,
    STRAP,
    WATCH,
    Day,
    heart_days,
    worn_moments_s,
)
from dosetrace._validation._sets import FITBIT, MMASH, NSR2DB, STRAP_OFF
from dosetrace._validation._training_doses import dose_curves
from dosetrace.cocaine import Profile, Timeline
from dosetrace.cocaine._internal import (
    EPOCH_S,
    DoseScore,
    Residuals,
    ResidualStream,
    as_rows,
    could_be_onset,
    course_features,
    epochs_of,
    has_course,
)
from dosetrace.kernels._internal import Trees, boost_on_ranks

DATA_SETS = (MMASH, STRAP_OFF, FITBIT, NSR2DB)
ABOUT = (
    "Boosted trees for the log odds of a dose's onset, written by scripts/fit_dose_score.py. Each "
    "is the features and thresholds of seven splits, and eight leaves. Fitted to made-up doses "
    "over the days of MMASH (Rossi et al. 2020), of Fitbit wearers (Fitabase 2016), of PhysioNet's "
    "Normal Sinus Rhythm RR Interval Database, and of simulated people."
)

SIMULATED, SIMULATED_PEOPLE = "simulated", range(1000, 1012)
# By the kind of day: the weight of an epoch without a dose, and the doses for each hour worn. There
# are few straps' days, and they allow fewer false events. Simulated days add a chest accelerometer.
WEIGHTS = {STRAP: 4.0, OFF_BODY: 4.0, WATCH: 1.0, HOLTER: 2.0, SIMULATED: 1.0}
DOSES_PER_HOUR = {STRAP: 32, OFF_BODY: 32, WATCH: 20, HOLTER: 12, SIMULATED: 10}
DOSE_WEIGHT = 0.3

MINUTE = 60 // EPOCH_S
BEHIND, AHEAD = 100 * MINUTE, 100 * MINUTE  # of the stretch that is cut out for each dose
# Some doses have another before or after them, by so many minutes.
NEIGHBOURS = ((0.12, (-100, -22)), (0.05, (22, 40)))
# Others start a binge, with up to so many more doses at a spacing in this range.
BINGE_SHARE, MAX_FURTHER_DOSES, BINGE_SPACING_MIN = 0.04, 4, (3, 18)
# The epochs around a dose are no onset either. They are drawn from before it and from its tail.
BESIDE_MIN = ((-35, -10), (22, 60))
TREES = {True: 900, False: 500}  # with movement, and without


class Variant(NamedTuple):
    """A way to use each day, so that the trees do not count on these people and devices."""

    share: float
    gain: float = 1.0  # of the heart rate's swings
    smoothing: tuple[float, ...] = (1.0,)  # as by a watch that stores the mean of each minute
    corrected: bool = True  # False for a profile of 0.1


VARIANTS = (
    Variant(0.6),
    Variant(0.25, gain=1.3, corrected=False),
    Variant(0.15, smoothing=(0.25, 0.5, 0.25)),
)


class Examples(NamedTuple):
    features: Reals
    are_onsets: Flags
    weights: Floats
    groups: Indices


class HeldOut:
    """Gives a score that was fitted without one group of people, and fits each of them once."""

    def __init__(self, days: Sequence[Day]) -> None:
        everyone = [*days, *_simulated_days()]
        self._examples = {screened: _examples(everyone, screened) for screened in (True, False)}
        self._fitted: dict[int | None, DoseScore] = {}

    def without(self, group: int | None) -> DoseScore:
        if group not in self._fitted:
            self._fitted[group] = DoseScore(self._fit(True, group), self._fit(False, group))
        return self._fitted[group]

    def _fit(self, screened: bool, group: int | None) -> Trees:
        features, are_onsets, weights, groups = self._examples[screened]
        kept = groups != group
        return boost_on_ranks(
            features[kept],
            are_onsets[kept],
            weights[kept],
            feature_names(screened),
            TREES[screened],
        )


def feature_names(screened: bool) -> list[str]:
    return list(course_features(Residuals(*np.zeros((5, 1))), np.zeros(1, np.int64), screened))


def write_shipped(data: Path, path: Path) -> None:
    """Fit the score on everyone, and store it with a line for each tree."""
    for each in DATA_SETS:
        each.file(data)
    score, parts = HeldOut(heart_days(data)).without(None), [f'"about": {json.dumps(ABOUT)}']
    for key, trees in (("screened", score.screened), ("unscreened", score.unscreened)):
        lines = ",\n".join(
            json.dumps(x, separators=(",", ":")) for x in trees.as_document()["trees"]
        )
        parts.append(f'"{key}": {{"features": {json.dumps(trees.names)},\n"trees": [\n{lines}\n]}}')
    path.write_text("{" + ",\n".join(parts) + "}\n", "utf-8")


@cache
def _simulated_days() -> list[Day]:
    days = []
    for seed in SIMULATED_PEOPLE:
        made = simulate.day(16, fs=50, accel_fs=8, seed=seed)
        timeline = Timeline.from_rr(made.times_s, made.rr_s, movement=made.accel, movement_fs=8)
        moments_s = worn_moments_s(timeline, 0, timeline.duration_s)
        days.append(Day(SIMULATED, str(seed), -1, timeline, None, timeline.usable_s, moments_s))
    return days


def _examples(days: Sequence[Day], screened: bool) -> Examples:
    parts = []
    for (kind, person, group), own in groupby(days, lambda day: (day.kind, day.person, day.group)):
        if screened and kind == HOLTER:
            continue
        rng = np.random.default_rng(zlib.crc32(person.encode()))
        for features, is_onset, weight in _rows_of([*own], screened, rng):
            labels = (np.full(len(features), each) for each in (is_onset, weight, group))
            parts.append((features, *labels))
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def _rows_of(
    days: Sequence[Day], screened: bool, rng: np.random.Generator
) -> Iterator[tuple[Reals, bool, float]]:
    """Give one person's rows of features, whether they are onsets, and their weight."""
    kind, hours = days[0].kind, sum(day.worn_s for day in days) / 3600
    for variant in VARIANTS:
        share = variant.share
        series, moments = _joined(days, variant)
        everywhere = np.arange(series.shape[1])
        yield _features(series, everywhere, screened), False, share * WEIGHTS[kind]
        if len(moments):
            at = rng.choice(moments, round(share * hours * DOSES_PER_HOUR[kind]))
            dosed, onsets, beside = _with_doses(series, at, rng)
            yield _features(dosed, onsets, screened), True, DOSE_WEIGHT
            yield _features(dosed, beside, screened), False, DOSE_WEIGHT


def _joined(days: Sequence[Day], variant: Variant) -> tuple[Floats, Indices]:
    """Put the days' residuals end to end as rows, with gaps between. Also give their moments."""
    parts, moments, first = [], [], 0
    for day in days:
        profile = day.profile or Profile.fit(day.timeline)
        profile = profile if variant.corrected else replace(profile, _correction_bpm=())
        heart_rate_bpm = np.convolve(day.timeline.heart_rate_bpm, variant.smoothing, "same")
        epochs = replace(epochs_of(day.timeline), heart_rate_bpm=heart_rate_bpm)
        rows = np.array(ResidualStream(profile).push(epochs))
        rows[1:4] *= variant.gain
        rows[0] = profile.median_bpm + rows[1]
        parts.append(section(rows.T, -BEHIND, rows.shape[1] + AHEAD).T)
        moments.append(first + BEHIND + (day.moments_s // EPOCH_S).astype(np.int64))
        first += parts[-1].shape[1]
    return np.hstack(parts), np.concatenate(moments)


def _with_doses(
    series: Floats, at: Indices, rng: np.random.Generator
) -> tuple[Floats, Indices, Indices]:
    """Cut out the stretch around each moment, and add a dose. Also give epochs to learn from."""
    count, offsets = len(at), np.arange(-BEHIND, AHEAD)
    minutes = (offsets + rng.uniform(-0.5, 0.5, (count, 1))) / MINUTE
    effect_bpm, rise_min = dose_curves(minutes, rng)
    alone = np.ones(count, bool)
    for share, apart_min in NEIGHBOURS:
        chosen = rng.random(count) < share
        shifted = minutes[chosen] - rng.uniform(*apart_min, (chosen.sum(), 1))
        effect_bpm[chosen] += dose_curves(shifted, rng)[0]
        alone &= ~chosen
    binge = np.flatnonzero(rng.random(count) < BINGE_SHARE)
    spacing_min = rng.uniform(*BINGE_SPACING_MIN, (len(binge), 1))
    further = rng.integers(MAX_FURTHER_DOSES, size=(len(binge), 1)) + 1
    for turn in range(1, MAX_FURTHER_DOSES + 1):
        curves_bpm, _ = dose_curves(minutes[binge] - turn * spacing_min, rng)
        effect_bpm[binge] += np.where(turn <= further, curves_bpm, 0)
    alone[binge] = False
    stretches = series[:, at[:, np.newaxis] + offsets]
    stretches[:3] += effect_bpm
    starts = np.arange(count) * len(offsets) + BEHIND
    # A slow rise may be taken to start a little late.
    late = rng.uniform(-0.5, 1, count) + MINUTE * rise_min * rng.uniform(0, 0.1, count)
    beside = [
        starts[alone] + rng.integers(MINUTE * first, MINUTE * last, alone.sum())
        for first, last in BESIDE_MIN
    ]
    onsets = starts + late.round().astype(np.int64)
    return stretches.reshape(len(series), -1), onsets, np.concatenate(beside)


def _features(series: Floats, epochs: Indices, screened: bool) -> Reals:
    """Give the features of those of the epochs that the detector would score."""
    residuals = Residuals(*series)
    excess_bpm = residuals.excess_bpm if screened else residuals.raw_bpm
    scored = could_be_onset(excess_bpm) & has_course(excess_bpm)
    return as_rows(course_features(residuals, epochs[scored[epochs]], screened))
