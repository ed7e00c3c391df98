"""Gradient-boosted trees of depth three, as plain arrays that need no scikit-learn to run."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from dosetrace import _core
from dosetrace._base.checks import Flags, Floats, Reals, Records, packed

DEPTH = 3
SPLITS = 2**DEPTH - 1
TREE = np.dtype(
    [("features", "i4", SPLITS), ("thresholds", "f4", SPLITS), ("leaves", "f4", SPLITS + 1)]
)
DIGITS = 4

TREE_SETTINGS = {"max_depth": DEPTH, "max_features": 0.5, "min_samples_leaf": 20}
LEARNING_RATE = 0.05
L2 = 40.0  # in rows of average weight
SPLIT_ROWS = 6000
MAX_STEP = 20.0
RANKS = 64


class Trees:
    """A sum of trees. Split i leads to node 2i + 2 above its threshold, and else to node 2i + 1."""

    def __init__(self, names: Sequence[str], trees: Records) -> None:
        self.names, self._trees = list(names), trees

    def scores(self, features: Reals) -> Floats:
        """Give the log odds of each row, whose columns are those of `names`."""
        return _core.sum_trees(self._trees, packed(features, np.dtype(np.float32)))

    def as_document(self) -> dict[str, Any]:
        """Give the names and the trees, for JSON."""
        trees = [
            [
                tree["features"].tolist(),
                *(tree[x].astype(float).round(DIGITS).tolist() for x in ("thresholds", "leaves")),
            ]
            for tree in self._trees
        ]
        return {"features": self.names, "trees": trees}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        return cls(document["features"], np.array([*map(tuple, document["trees"])], TREE))


def boost(
    features: Reals, labels: Flags, weights: Floats, names: Sequence[str], count: int, seed: int = 0
) -> Trees:
    """Fit `count` trees to the log odds of the labels, by Newton boosting.

    The splits are drawn at random and the leaves are shrunk, which scikit-learn's own boosters do
    not offer together. With few people to learn from, both make the score smoother.
    """
    from scipy.special import expit
    from sklearn.tree import ExtraTreeRegressor

    rng, trees, weights = (
        np.random.default_rng(seed),
        np.zeros(count, TREE),
        weights / weights.mean(),
    )
    prior = np.log(weights[labels].sum() / weights[~labels].sum())
    scores = np.full(len(labels), prior)
    for tree in trees:
        chances = expit(scores)
        slopes, curvatures = weights * (labels - chances), weights * chances * (1 - chances)
        # The splits are chosen on a sample that favours the rows still scored wrongly.
        shares = np.minimum(np.abs(slopes) * SPLIT_ROWS / np.abs(slopes).sum(), 1)
        drawn = rng.random(len(shares)) < shares
        steps = np.clip(slopes[drawn] / curvatures[drawn], -MAX_STEP, MAX_STEP)
        learner = ExtraTreeRegressor(**TREE_SETTINGS, random_state=rng.integers(2**31))
        learner.fit(features[drawn], steps, curvatures[drawn] / shares[drawn])
        nodes = learner.apply(features)
        values = LEARNING_RATE * np.bincount(nodes, slopes) / (np.bincount(nodes, curvatures) + L2)
        scores += values[nodes]
        _fill(tree, learner.tree_, values, 0, 0)
    trees["leaves"][0] += prior
    return Trees.from_document(Trees(names, trees).as_document())


def boost_on_ranks(
    features: Reals, labels: Flags, weights: Floats, names: Sequence[str], count: int
) -> Trees:
    """Do as `boost`, but draw each split evenly over the rows, which suits long-tailed features."""
    edges = np.quantile(features, np.arange(1, RANKS) / RANKS, axis=0).T.round(DIGITS)
    ranks = [np.searchsorted(each, column) for each, column in zip(edges, features.T, strict=True)]
    trees = boost(np.column_stack(ranks).astype(np.float32), labels, weights, names, count)._trees
    trees["thresholds"] = edges[
        trees["features"], trees["thresholds"].astype(int).clip(0, RANKS - 2)
    ]
    return Trees(names, trees)


def _fill(tree: np.void, fitted: Any, values: Floats, place: int, node: int) -> None:
    """Copy a node and those below it. An early leaf is repeated down to the full depth."""
    if place >= SPLITS:
        tree["leaves"][place - SPLITS] = values[node]
        return
    left, right = fitted.children_left[node], fitted.children_right[node]
    if left < 0:
        left = right = node
    else:
        tree["features"][place] = fitted.feature[node]
        tree["thresholds"][place] = fitted.threshold[node]
    _fill(tree, fitted, values, 2 * place + 1, left)
    _fill(tree, fitted, values, 2 * place + 2, right)
