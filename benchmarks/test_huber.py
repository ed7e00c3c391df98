import numpy as np
import pytest
from scipy.optimize import least_squares

import dosetrace as dt

SIGMA_S = 0.035


def recovery(points):
    """Twenty minutes of it, with one beat in twenty missed."""
    rng, t = np.random.default_rng(0), np.arange(points) * (1200 / points)
    y = 0.9 - 0.3 * np.exp(-t / 190) + rng.normal(0, SIGMA_S, points)
    y[rng.random(points) < 0.05] *= 2
    return t, y


def scipy_tau(t, y, scale):
    """Given a close start, an analytic Jacobian and always the true sigma."""

    def residuals(p):
        return p[0] - p[1] * np.exp(-t / p[2]) - y

    def jacobian(p):
        decay = np.exp(-t / p[2])
        return np.column_stack([np.ones_like(t), -decay, -p[1] * decay * t / p[2] ** 2])

    start = [y[-100:].mean(), y[-100:].mean() - y[:20].mean(), t[-1] / 4]
    return least_squares(residuals, start, jacobian, loss="huber", f_scale=1.345 * SIGMA_S).x[2]


FITS = {
    "dosetrace": lambda t, y, scale: dt.kernels.fit_decay(t, y, scale=scale).tau,
    "scipy": scipy_tau,
}


@pytest.mark.parametrize("by", FITS)
@pytest.mark.parametrize("scale", [SIGMA_S, None])
def test_fit_decay(benchmark, scale, by):
    benchmark.group = f"fit_decay, 1,200 points, scale {'given' if scale else 'estimated'}"
    t, y = recovery(1200)
    assert benchmark(FITS[by], t, y, scale) == pytest.approx(scipy_tau(t, y, scale), rel=0.01)
