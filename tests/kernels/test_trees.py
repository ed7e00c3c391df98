import numpy as np
import pytest
from scipy.special import expit

from dosetrace.kernels._trees import Trees, boost, boost_on_ranks

RNG = np.random.default_rng(0)
FEATURES = RNG.normal(size=(4000, 4)).astype(np.float32)
ODDS = 3 * FEATURES[:, 0] * (FEATURES[:, 1] > 0) - 1
LABELS = RNG.logistic(size=4000) < ODDS
TREES = boost(FEATURES, LABELS, np.ones(4000), "abcd", 600)


def walked(document, row):
    total = 0
    for features, thresholds, leaves in document["trees"]:
        node = 0
        while node < 7:
            node = 2 * node + 1 + (row[features[node]] > np.float32(thresholds[node]))
        total += leaves[node - 7]
    return total


@pytest.mark.parametrize("count", [0, 1, 31, 70])
def test_sum_is_that_of_a_walk_down_each_tree(target, count):
    rows, document = FEATURES[:count].copy(), TREES.as_document()
    rows[::9, 0] = np.nan
    np.testing.assert_allclose(TREES.scores(rows), [walked(document, x) for x in rows], atol=1e-4)


def test_boosting_learns_the_log_odds():
    errors = expit(TREES.scores(FEATURES)) - expit(ODDS)
    assert np.mean(errors**2) < 0.25 * expit(ODDS).var()


def test_boosting_on_ranks_is_not_misled_by_long_tails():
    skewed = np.sinh(3 * FEATURES)
    errors = expit(
        boost_on_ranks(skewed, LABELS, np.ones(4000), "abcd", 600).scores(skewed)
    ) - expit(ODDS)
    assert np.mean(errors**2) < 0.15 * expit(ODDS).var()


def test_document_holds_the_trees_exactly():
    again = Trees.from_document(TREES.as_document())
    np.testing.assert_array_equal(again.scores(FEATURES), TREES.scores(FEATURES))


def test_rows_that_lack_a_feature_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        TREES.scores(FEATURES[:, :1])
