import math

import pytest

import dosetrace as dt


# Nandakumar et al. (2019) cut some of their figures off, and round others.
@pytest.mark.parametrize(
    ("hits", "cases", "published"),
    [
        (47, 49, (86.0, 99.5)),
        (44, 45, (88.2, 99.9)),
        (41, 47, (74.2, 95.1)),
        (42, 47, (76.9, 96.4)),
    ],
)
def test_clopper_pearson_gives_the_papers_intervals(hits, cases, published):
    interval = [100 * each for each in dt.evaluate.clopper_pearson(hits, cases)]
    assert interval == pytest.approx(published, abs=0.1)


def test_intervals_at_the_edges():
    assert dt.evaluate.clopper_pearson(0, 10) == pytest.approx((0, 1 - 0.025**0.1))
    assert dt.evaluate.clopper_pearson(10, 10, confidence=0.9) == pytest.approx((0.05**0.1, 1))
    assert all(map(math.isnan, dt.evaluate.clopper_pearson(0, 0)))
    assert dt.evaluate.poisson_interval(0, 2) == pytest.approx((0, -math.log(0.025) / 2))
    with pytest.raises(dt.InputError, match="at most cases"):
        dt.evaluate.clopper_pearson(3, 2)
