import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dosetrace as dt
from dosetrace.kernels import _stats as stats
from dosetrace.kernels._ecg import IntervalFinder
from tests.reference import stats as reference


@pytest.fixture
def values():
    rng = np.random.default_rng(0)
    values = rng.normal(size=1300).round(1)
    values[rng.random(1300) < 0.3] = values[200:260] = np.nan
    return values


@pytest.mark.parametrize("span", [(-40, 0), (3, 4), (6, 46), (-2000, 1)])
def test_moving_means_and_quantiles(values, span):
    assert_allclose(
        stats.moving_means(values, span, 0.4), reference.moving(values, span, 0.4), atol=1e-12
    )
    for share in (0, 0.15, 1):
        expected = reference.moving(values, span, 0.4, share)
        assert_array_equal(stats.moving_quantiles(values, span, share, 0.4), expected)


def test_moments_of_magnitudes(values):
    lengths = stats.magnitudes(rows := values[:1299].reshape(-1, 3))
    assert_allclose(lengths, np.linalg.norm(rows, axis=1))
    parts = np.split(lengths[:400], [7, 7, 300])
    expected = [[np.isfinite(x).sum(), np.nansum(x), np.nansum(x**2)] for x in parts]
    assert_allclose(stats.moments(lengths, np.array([0, 7, 7, 300, 400])).T, expected)


@pytest.mark.parametrize("width", [1, 7, 26, 100])
def test_windows_are_judged_by_their_samples(values, width):
    values[400:600], values[700:1000] = 2, values[700:1000].clip(-0.5, 0.5)
    finder = IntervalFinder(50, width / 50)
    statuses = np.r_[finder.push(values)[3], finder.flush()[3]]
    windows = np.split(values, range(width, 1300, width))
    expected = [reference.window_status(window, 0.5, 0.85, 0.1) for window in windows]
    assert np.where(statuses > 3, 0, statuses).tolist() == expected


def test_codes_give_what_their_values_give():
    codes = np.rint(1000 * dt.simulate.ecg(np.arange(0.5, 60), 100, duration_s=60)).astype(np.int16)
    coded = stats.Coded(codes.view(np.uint16), stats.CODES / 8)
    assert_array_equal(stats.decode(coded, coded), np.c_[codes, codes] / 8)
    found = [IntervalFinder(100, 2).push(each) for each in (coded, codes / 8)]
    assert found[0][2].sum() > 50
    for ours, theirs in zip(*found, strict=True):
        assert_array_equal(ours, theirs)
