import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dosetrace.kernels import _passes as passes
from tests.reference import passes as reference


@pytest.fixture
def values():
    rng = np.random.default_rng(0)
    values = rng.normal(size=1300).round(1)
    values[rng.random(1300) < 0.3] = values[200:260] = np.nan
    return values


@pytest.mark.parametrize("span", [(-40, 0), (3, 4), (6, 46), (-2000, 1)])
def test_moving_means_and_quantiles(values, span):
    assert_allclose(
        passes.moving_means(values, span, 0.4), reference.moving(values, span, 0.4), atol=1e-12
    )
    for share in (0, 0.15, 1):
        expected = reference.moving(values, span, 0.4, share)
        assert_array_equal(passes.moving_quantiles(values, span, share, 0.4), expected)


def test_moments_of_magnitudes(values):
    lengths = passes.magnitudes(rows := values[:1299].reshape(-1, 3))
    assert_allclose(lengths, np.linalg.norm(rows, axis=1))
    parts = np.split(lengths[:400], [7, 7, 300])
    expected = [[np.isfinite(x).sum(), np.nansum(x), np.nansum(x**2)] for x in parts]
    assert_allclose(passes.moments(lengths, np.array([0, 7, 7, 300, 400])).T, expected)


@pytest.mark.parametrize("width", [1, 7, 26, 100])
def test_window_statuses(values, width):
    values[400:600], values[700:1000] = 2, values[700:1000].clip(-0.5, 0.5)
    windows = values[: 1300 // width * width].reshape(-1, width)
    expected = [reference.window_status(window, 0.5, 0.85, 0.1) for window in windows]
    assert passes.window_statuses(windows, 0.5, 0.85, 0.1).tolist() == expected


@pytest.mark.parametrize(("first", "width"), [(0, 1), (4, 1), (1, 3)])
def test_decode(first, width):
    frames = np.random.default_rng(0).integers(-32768, 32768, (99, 5), np.int16)
    expected = frames[:, first : first + width].ravel() / 8
    assert_array_equal(passes.decode(frames, first, width, passes.CODES / 8), expected)
    with pytest.raises(ValueError, match="do not fit"):
        passes.decode(frames, 4, 2, passes.CODES / 8)
