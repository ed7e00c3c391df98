"""Fitting the trees of the beat classifier, which are compiled into the kernel.

Some features describe the beats that the classifier has itself accepted. So it is fitted in rounds,
each to the candidates as the trees of the rounds before met them, with their mistakes.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from dosetrace._base.checks import Flags, Floats, Indices, Records
from dosetrace._validation._beat_excerpts import Excerpt, excerpts_in
from dosetrace.kernels._internal import TREE, classify_candidates

TREES_BY_ROUND = (32, 64, 128, 448)
ECG_TREES = 256
SETTINGS = {"max_depth": 3, "max_features": 0.25, "max_bins": 63, "min_samples_leaf": 100}
LEARNING_RATE = 0.16
L2 = 40.0
NO_TREES = np.zeros(0, TREE)

# A beat is the candidate near its label that is tallest, after a penalty for its distance. One
# that is nearly as good counts too, as a notched QRS has two peaks.
NEAR_S = 0.13
DISTANCE_SD_S = 0.05
TOLERATED_SHORTFALL = 0.3
# A candidate is drawn with a chance that grows with its error, from this one.
MIN_CHANCE = 0.06

# The weights of a false beat, against 1 for a true one. The first sets how rarely noise has beats.
NO_ECG_WEIGHT = 40.0
AMID_ECG_WEIGHT = 0.5

HEADER = """\
// Written by scripts/fit_beat_classifier.py; do not edit. Each line is a tree: the features of its
// seven splits, numbered as in features.hpp, their thresholds, and its eight leaves.
//
// Fitted to made-up ECG and noise, and to the recordings and beat labels of Moody & Mark (MIT-BIH
// Arrhythmia), Moody, Muldrow & Mark 1984 (electrode motion), Kalyakulina et al. 2020 (LUDB),
// Khamis et al. 2016 (TELE), the China Physiological Signal Challenge 2019 (CPSC2019), and Moody,
// Moody & Silva 2014 (CinC2014).
#include "kernels/qrs/classifier.hpp"

namespace dosetrace::qrs {
namespace {

// NOLINTBEGIN(modernize-use-designated-initializers)
// clang-format off
"""
FOOTER = """\
// clang-format on
// NOLINTEND(modernize-use-designated-initializers)

}  // namespace

Model fitted_model() { return {.beat = beat_trees, .ecg = ecg_trees}; }

}  // namespace dosetrace::qrs
"""


class Examples(NamedTuple):
    features: NDArray[np.float32]  # the last column is the log odds of a beat
    labels: Flags
    weights: Floats


class Targets(NamedTuple):
    """The samples of an excerpt's candidates that are beats, and of those that may stand in."""

    best: Indices
    later: Indices


def fit(excerpts: Sequence[Excerpt], rng: Generator) -> tuple[Records, Records]:
    """Give the trees that find the beats, and those that tell whether there is an ECG."""
    hearts = [(each, _targets(each)) for each in excerpts if len(each.record.beats_s)]
    trees, rounds = NO_TREES, list[Examples]()
    for count in TREES_BY_ROUND:
        rounds.append(_joined(_beat_examples(*heart, trees, rng) for heart in hearts))
        # The first round met no beats at all, and says nothing of what follows one.
        examples = _joined(rounds[-2:] if len(rounds) > 2 else rounds[-1:])
        trees = _boosted(examples._replace(features=examples.features[:, :-1]), count)
    return trees, _boosted(_joined(_ecg_examples(each, trees) for each in excerpts), ECG_TREES)


def write_trees(data: Path, path: Path, *, every_other_record: bool = False) -> None:
    """Fit the trees and write them as C++."""
    rng = np.random.default_rng(0)
    fitted = fit([*excerpts_in(data, 2 if every_other_record else 1, rng)], rng)
    path.write_text(as_source(*fitted), "utf-8")


def as_source(beat_trees: Records, ecg_trees: Records) -> str:
    def braced(values: Iterable[Any]) -> str:
        return f"{{{','.join(f'{value:.4g}' for value in values)}}}"

    def array(name: str, trees: Records) -> str:
        lines = (f"{{{','.join(map(braced, tree.tolist()))}}},\n" for tree in trees)
        return f"constexpr stats::Tree {name}[] = {{\n{''.join(lines)}}};\n"

    return f"{HEADER}{array('beat_trees', beat_trees)}\n{array('ecg_trees', ecg_trees)}{FOOTER}"


def _targets(excerpt: Excerpt) -> Targets:
    ecg, fs, beats_s, _ = excerpt.record
    samples, _, heights = classify_candidates(ecg, fs, NO_TREES)
    lags_s = samples / fs - beats_s[:, None]
    near = np.abs(lags_s) < NEAR_S
    merits = np.where(near, heights - (lags_s / DISTANCE_SD_S) ** 2 / 2, -np.inf)
    best = near & (
        merits > merits.max(axis=1, keepdims=True, initial=-np.inf) - TOLERATED_SHORTFALL
    )
    later = near & ~best & (best.cumsum(axis=1) > 0)
    return Targets(samples[best.any(axis=0)], samples[later.any(axis=0)])


def _beat_examples(excerpt: Excerpt, targets: Targets, trees: Records, rng: Generator) -> Examples:
    from scipy.special import expit

    record = excerpt.record
    samples, features, _ = classify_candidates(record.ecg, record.fs, trees)
    labels = np.isin(samples, targets.best)
    # Once the trees can find beats, a later peak of a QRS is met only if they missed the best.
    if len(trees):
        labels |= np.isin(samples, targets.later)
    errors = np.abs(labels - expit(features[:, -1].astype(float)))
    chances = np.clip(4 * errors, MIN_CHANCE, 1 if len(trees) else 0.3)
    times_s = samples / record.fs
    drawn = record.is_scored(times_s) & excerpt.has_heart(times_s)
    drawn &= rng.random(len(samples)) < chances
    return Examples(features[drawn], labels[drawn], 1 / chances[drawn])


def _ecg_examples(excerpt: Excerpt, trees: Records) -> Examples:
    record = excerpt.record
    samples, features, _ = classify_candidates(record.ecg, record.fs, trees)
    accepted = (features[:, -1] > 0) & record.is_scored(samples / record.fs)
    times_s = samples[accepted] / record.fs
    has_heart = excerpt.has_heart(times_s)
    labels = has_heart & (np.abs(times_s[:, None] - record.beats_s) < NEAR_S).any(axis=1)
    weights = np.select([labels, has_heart], [1, AMID_ECG_WEIGHT], NO_ECG_WEIGHT)
    return Examples(features[accepted], labels, weights)


def _joined(parts: Iterable[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def _boosted(examples: Examples, count: int) -> Records:
    from sklearn.ensemble import HistGradientBoostingClassifier

    booster = HistGradientBoostingClassifier(
        max_iter=count,
        learning_rate=LEARNING_RATE,
        l2_regularization=L2,
        early_stopping=False,
        random_state=0,
        **SETTINGS,
    )
    # The kernel sends NaN down the lower branch.
    features = np.nan_to_num(examples.features, nan=-1e6).clip(-1e6, 1e6)
    booster.fit(features, examples.labels, examples.weights)
    trees = np.zeros(count, TREE)
    # scikit-learn has no public way to read these trees.
    for tree, [fitted] in zip(trees, booster._predictors, strict=True):
        _fill(tree, fitted.nodes, 0, 0)
    trees["leaves"][0] += booster._baseline_prediction.item()
    trees["leaves"] = trees["leaves"].round(3)
    return trees


def _fill(tree: np.void, nodes: Records, place: int, index: int) -> None:
    """Copy a node and those below it. An early leaf is repeated down to the full depth."""
    node, splits = nodes[index], len(tree["features"])
    if place >= splits:
        tree["leaves"][place - splits] = node["value"]
        return
    if not node["is_leaf"]:
        tree["features"][place] = node["feature_idx"]
        tree["thresholds"][place] = node["num_threshold"]
    _fill(tree, nodes, 2 * place + 1, index if node["is_leaf"] else node["left"])
    _fill(tree, nodes, 2 * place + 2, index if node["is_leaf"] else node["right"])
