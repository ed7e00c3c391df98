"""Fitting the score of candidate puffs that ships with the package."""

import json
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosetrace import simulate
from dosetrace._base.checks import Flags, Floats, Reals
from dosetrace._validation import _smoking_trials as trials
from dosetrace._validation._sets import M202A, NURSES, TANG, TANG_REAL, WISDM
from dosetrace._validation._wrist_recordings import NURSES_HZ, nurses, smokers
from dosetrace.kernels._internal import (
    PUFF_FEATURES,
    CandidateFinder,
    Forearm,
    Trees,
    boost,
    features_of,
)
from dosetrace.motion._internal import Decimator
from dosetrace.smoking._internal import overlaps_with

DATA_SETS = (TANG_REAL, NURSES, WISDM, M202A, TANG)
ABOUT = (
    "Boosted trees for the log odds of a puff, written by scripts/fit_puff_score.py. Each is the "
    "features and thresholds of seven splits, and eight leaves. Fitted to the recordings of Tang "
    "et al. (2014), Hosseini et al. (2022), Weiss (2019) and Cookson & Nicholas (2019), and to "
    "simulated people."
)

# People are left out in groups: each smoker, each staged set, and thirds of those who do not smoke.
THIRDS = 3
SCRIPTED, STAGED_M202A, SIMULATION = "scripted", "m202a", "simulation"
STEP_HZ = 10
SIMULATED_PEOPLE = range(1000, 1120)
# Simulated calls and touches of the head are left out, as they differ too little from real puffs.
SIMULATED_OTHERS = ("meal", "drinks", "scratch", "reach")
IDEAL_PEOPLE = range(48)

# The weights of a puff and of any other candidate, by their source. Meals are few beside the hours
# of work, and are what most looks like smoking. Simulated people add postures that the few real
# ones lack.
REAL, STAGED, SIMULATED = (1.0, 3.0), (0.5, 30.0), (0.2, 1.0)
NO_SMOKING = (0.0, 1.0)
MEAL_WEIGHT = 10.0
# The real puffs weigh this share of all other real candidates, which sets the score's zero.
PUFF_SHARE = 0.065
NEGATIVES = 60_000
# A candidate is a puff if it overlaps one about as well as any does, and by at least this much.
MIN_OVERLAP = 0.4
OVERLAP_TOLERANCE = 0.1
# Those that overlap a puff by more than this, but are not it, count as neither.
MAX_OTHER_OVERLAP = 0.25
# A recording with puffs is used again so many times, as if worn and paced a little otherwise.
VARIANTS = 10
TWIST_DEG, PITCH_DEG = 12, 5
LOG_SLOWNESS = (-0.2, 0.3)
GAIN_SD, OFFSET_SD_G, MAX_NOISE_G = 0.015, 0.02, 0.006
# Three real smokers do not span all smokers' stays and postures, so copies of each puff have these
# features blurred, by a share of their standard deviation.
BLURRED = ("log_stay_s", "along_g", "across_g", "normal_g")
BLUR_SHARE = 0.6
BLURRED_COPIES = 3
TREES = 800


class Source(NamedTuple):
    group: str
    accel: Floats
    fs: float
    forearm: Forearm
    puffs_s: Reals = np.empty((0, 2))
    weights: tuple[float, float] = NO_SMOKING
    # For each sample, a factor on the weight of the other candidates; 0 where the truth is unknown.
    emphasis: Reals | None = None


class Examples(NamedTuple):
    groups: NDArray[np.str_]
    features: Reals
    are_puffs: Flags
    weights: Floats


def third_of(number: int) -> str:
    """Name the group of a nurse, or of one of WISDM's people."""
    return f"third {number % THIRDS}"


def examples_in(data: Path) -> Examples:
    rng = np.random.default_rng(0)
    parts = [each for source in _sources(data) for each in _examples_of(source, rng)]
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def fit(examples: Examples, without: Collection[str] = (), seed: int = 0) -> Trees:
    """Fit the score, on all the people or without some groups."""
    rng = np.random.default_rng(seed)
    kept = ~np.isin(examples.groups, [*without])
    groups, features, are_puffs, weights = Examples._make(x[kept] for x in examples)
    puffs = np.repeat(features[are_puffs], BLURRED_COPIES, axis=0)
    puffs = rng.normal(puffs, BLUR_SHARE * puffs.std(axis=0) * np.isin(PUFF_FEATURES, BLURRED))
    is_real = groups != SIMULATION
    scale = PUFF_SHARE * weights[is_real & ~are_puffs].sum() / weights[is_real & are_puffs].sum()
    puff_weights = np.repeat(scale * weights[are_puffs] / BLURRED_COPIES, BLURRED_COPIES)
    others, weights = features[~are_puffs], weights[~are_puffs]
    chances = np.minimum(NEGATIVES * weights / weights.sum(), 1)
    drawn = rng.random(len(chances)) < chances
    rows = np.concatenate([puffs, others[drawn]], dtype=np.float32)
    weights = np.r_[puff_weights, (weights / chances)[drawn]]
    return boost(rows, np.arange(len(rows)) < len(puffs), weights, PUFF_FEATURES, TREES, seed)


class HeldOut:
    """Gives trees that were fitted without some groups, and fits each of them once."""

    def __init__(self, data: Path) -> None:
        self._examples = examples_in(data)
        self._fitted: dict[tuple[str, ...], Trees] = {}

    def without(self, *groups: str) -> Trees:
        if groups not in self._fitted:
            self._fitted[groups] = fit(self._examples, groups)
        return self._fitted[groups]


def write_shipped(data: Path, path: Path) -> None:
    """Fit the score on everyone, and store it with each feature's spread among puffs."""
    for each in DATA_SETS:
        each.file(data)
    examples = examples_in(data)
    document = fit(examples).as_document()
    trees = ",\n".join(json.dumps(tree, separators=(",", ":")) for tree in document.pop("trees"))
    puffs, weights = examples.features[examples.are_puffs], examples.weights[examples.are_puffs]
    spreads = np.sqrt(np.diag(np.cov(puffs.T, aweights=weights))).round(3).tolist()
    header = json.dumps({"about": ABOUT, **document, "spreads": spreads}, indent=1)
    path.write_text(f'{header[:-2]},\n "trees": [\n{trees}\n]}}\n', "utf-8")


def _sources(data: Path) -> Iterator[Source]:
    for smoker in smokers(data):
        for hand, accel in enumerate(smoker.wrists):
            puffs_s = smoker.puffs_s[smoker.hands == hand]
            yield Source(smoker.name, accel, smoker.fs, Forearm.y, puffs_s, REAL, smoker.recorded)
    for number, shifts in enumerate(nurses(data).values()):
        yield from (Source(third_of(number), accel, NURSES_HZ, Forearm.y) for accel in shifts)
    for number, (accel, eats) in enumerate(
        zip(trials.wisdm(data), trials.wisdm_meals(data), strict=True)
    ):
        emphasis = np.where(eats, MEAL_WEIGHT, 1)
        yield Source(third_of(number), accel, trials.WISDM_HZ, Forearm.x, emphasis=emphasis)
    for session, _ in trials.m202a(data):
        puffs_s = np.reshape(session.puffs_s, (-1, 2))
        yield Source(STAGED_M202A, session.accel, session.fs, Forearm.x, puffs_s, STAGED)
    yield _scripted(trials.tang(data))
    yield from map(_simulated, SIMULATED_PEOPLE)
    yield from map(_ideal, IDEAL_PEOPLE)


def _scripted(accel: Floats) -> Source:
    middles_s = np.concatenate([*trials.TIMED_BLOCKS.values()])
    timed = np.ones(len(accel), bool)
    for first, stop in trials.FAINT_BLOCKS:
        timed[first:stop] = False
    puffs_s = np.add.outer(middles_s, [-2, 2])
    return Source(SCRIPTED, accel, trials.TANG_HZ, Forearm.x, puffs_s, STAGED, timed)


def _simulated(person: int) -> Source:
    style = "natural" if person % 2 else "staged"
    made = simulate.smoking(
        1200,
        20,
        cigarettes_s=[900],
        others=SIMULATED_OTHERS,
        style=style,
        person=person,
        seed=person,
    )
    puffs = [x for x in made.events if x.kind == "puff" and not x.details.get("wrist")]
    puffs_s = np.array([(puff.start_s, puff.end_s) for puff in puffs])
    return Source(SIMULATION, made.accel, made.fs, Forearm.x, puffs_s, SIMULATED)


def _ideal(person: int) -> Source:
    """Make puffs of gravity alone, with none of the jolts by which real ones are mostly known.

    They keep the score from rejecting a puff only because a sensor is filtered heavily.
    """
    rng, fs, count = np.random.default_rng(person), 20, 6
    travels_s, stays_s = rng.uniform(0.4, 1.3, count), rng.lognormal(1, 0.5, count).clip(0.8, 9)
    corners_s = np.column_stack([np.full(count, 20), travels_s, stays_s, travels_s]).cumsum()
    rests = rng.uniform([-30, -10], [15, 40], (count, 2))  # the elevation and the roll
    arrivals = rng.uniform([38, 0], [68, 80], (count, 2))
    departures = arrivals + rng.normal(0, [3, 30], (count, 2))
    poses = np.radians(np.hstack([rests, arrivals, departures, rests]).reshape(-1, 2))
    index = np.arange(len(poses))
    places = np.interp(np.arange(0, corners_s[-1] + 20, 1 / fs), corners_s, index)
    places -= person % 2 * np.sin(2 * np.pi * places) / (2 * np.pi)  # half of them move smoothly
    elevation, roll = (np.interp(places, index, angles) for angles in poses.T)
    level = np.cos(elevation)
    gravity = np.column_stack([np.sin(elevation), level * np.sin(roll), level * np.cos(roll)])
    accel = rng.normal(gravity, rng.uniform(0, 0.025))
    return Source(SIMULATION, accel, fs, Forearm.x, corners_s.reshape(-1, 4)[:, ::3], SIMULATED)


def _examples_of(source: Source, rng: np.random.Generator) -> Iterator[Examples]:
    steps = Decimator(source.fs, STEP_HZ, 3, 0).push(source.accel)
    steps = steps[:, [1, 0, 2]] if source.forearm == Forearm.y else steps
    count = VARIANTS if len(source.puffs_s) and source.weights != SIMULATED else 1
    versions = [(steps, 1.0), *(_varied(steps, rng) for _ in range(count))]
    for rows, slowness in versions:
        finder = CandidateFinder(STEP_HZ, Forearm.x)
        found = np.concatenate([finder.push(np.ascontiguousarray(rows)), finder.flush()])
        overlaps = overlaps_with(found, source.puffs_s * slowness)
        needed = np.maximum(overlaps.max(axis=0, initial=0) - OVERLAP_TOLERANCE, MIN_OVERLAP)
        are_puffs = np.asarray((overlaps >= needed).any(axis=1))
        ends_s = [found["start_s"] - 1, found["end_s"] + 1]
        others = _emphasis(source, np.divide(ends_s, slowness)) * ~(
            overlaps > MAX_OTHER_OVERLAP
        ).any(axis=1)
        weights = np.where(are_puffs, source.weights[0], source.weights[1] * others) / len(versions)
        kept = weights > 0
        groups = np.full(kept.sum(), source.group)
        yield Examples(groups, features_of(found)[kept], are_puffs[kept], weights[kept])


def _emphasis(source: Source, times_s: Sequence[Floats] | Floats) -> Floats:
    if source.emphasis is None:
        return np.ones(len(times_s[0]))
    rows = np.multiply(times_s, source.fs).astype(np.int64)
    return np.asarray(source.emphasis.take(rows, mode="clip").min(axis=0), float)


def _varied(steps: Floats, rng: np.random.Generator) -> tuple[Floats, float]:
    """Give the steps of another way of wearing, pace and sensor, and how much slower they are."""
    from scipy.interpolate import CubicSpline
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_euler("xy", rng.normal(0, [TWIST_DEG, PITCH_DEG]), degrees=True)
    slowness = float(np.exp(rng.uniform(*LOG_SLOWNESS)))
    places = np.arange(0, len(steps) - 1, 1 / slowness)
    rows = CubicSpline(np.arange(len(steps)), turn.apply(steps))(places)
    rows = rows * rng.normal(1, GAIN_SD) + rng.normal(0, OFFSET_SD_G, 3)
    return rng.normal(rows, rng.uniform(0, MAX_NOISE_G)), slowness
