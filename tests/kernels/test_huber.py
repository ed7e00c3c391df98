import _thread
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import dosetrace as dt
from dosetrace.kernels import fit_decay, fit_decay_many, huber_fit, huber_fit_many
from tests.reference import huber

seeds = st.integers(0, 2**32 - 1)
scales = st.sampled_from([None, 0.3, 1.0, 10.0])
TIGHT = {"loss": "huber", "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14, "x_scale": "jac"}


def noise(rng, count):
    return rng.normal(size=count) + (rng.random(count) < 0.1) * rng.normal(10, 30, count)


def line(seed):
    rng = np.random.default_rng(seed)
    width = rng.integers(1, 8)
    design = rng.normal(1, 1, (rng.integers(10 * width, 700), width)) * 10 ** rng.uniform(
        -1, 1, width
    )
    return design, design @ rng.normal(size=width) + noise(rng, len(design))


def decay(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(100, 3000)
    t = rng.uniform(0, 1200, count) if seed % 2 else np.linspace(0, 1200, count)
    truth = np.array(
        [rng.normal(0, 100), rng.choice([-1, 1]) * rng.uniform(10, 100), rng.uniform(60, 700)]
    )
    return t, truth[0] - truth[1] * np.exp(-t / truth[2]) + noise(rng, len(t)), truth


def decay_residuals(p, t, y):
    return y - p[0] + p[1] * np.exp(-t / p[2])


@given(seeds, scales, st.booleans())
def test_linear_fit_equals_its_twin_and_scipy(seed, scale, nonnegative):
    design, y = line(seed)
    fit = huber_fit(design, y, scale=scale, nonnegative=nonnegative)
    coef, loss = huber.huber_fit(design, y, fit.scale, nonnegative)
    theirs = least_squares(
        lambda c: design @ c - y,
        coef + 0.1,
        lambda c: design.copy(),  # older scipy scales the Jacobian in place
        bounds=(0 if nonnegative else -np.inf, np.inf),
        f_scale=1.345 * fit.scale,
        **TIGHT,
    )
    assert fit.converged
    assert_allclose(fit.loss, [loss, theirs.cost], rtol=1e-7)
    assert_allclose(fit.coef, coef, atol=1e-3)
    assert fit.scale == (scale or pytest.approx(huber.mad(y - design @ fit.coef), rel=5e-3))
    assert not nonnegative or (fit.coef >= 0).all()


@given(seeds, scales)
def test_decay_fit_equals_its_twin_and_scipy(seed, scale):
    t, y, truth = decay(seed)
    fit = fit_decay(t, y, scale=scale)
    ours = [fit.baseline, fit.amplitude, fit.tau, fit.loss]
    theirs = least_squares(decay_residuals, truth, args=(t, y), f_scale=1.345 * fit.scale, **TIGHT)
    assert fit.converged
    assert_allclose(ours, [*theirs.x, theirs.cost], rtol=1e-4, atol=1e-4)
    assert_allclose(ours, huber.fit_decay(t, y, fit.scale, (10, 1e4)), rtol=1e-4, atol=1e-4)
    assert fit.scale == (scale or pytest.approx(huber.mad(decay_residuals(ours, t, y)), rel=5e-3))


def test_many_segments_equal_one_at_a_time():
    ts, ys, _ = zip(*map(decay, range(5)), strict=True)
    assert fit_decay_many(ts, ys) == list(map(fit_decay, ts, ys))
    designs, ys = zip(*map(line, range(5)), strict=True)
    many = huber_fit_many(designs, ys, nonnegative=True)
    assert [f.loss for f in many] == [
        huber_fit(*each, nonnegative=True).loss for each in zip(designs, ys, strict=True)
    ]


def test_one_short_segment_does_not_spoil_the_rest():
    t, y, _ = decay(0)
    short, good = fit_decay_many([t[:2], t], [y[:2], y])
    assert (np.isnan(short.tau), short.converged, good.converged) == (True, False, True)


@pytest.mark.parametrize(
    "shape", [np.ones_like, lambda t: t, lambda t: np.exp(t / 30), lambda t: 1.0 * (t > 0)]
)
def test_data_without_a_time_constant_did_not_converge(shape):
    t = np.arange(100.0)
    assert not fit_decay(t, shape(t)).converged


def test_overflow_did_not_converge():
    assert not huber_fit(np.ones((3, 1)), [1e308, -1e308, 1e308], scale=1e300).converged


@pytest.mark.parametrize("tau", [1.5, 40, 5000])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_exact_decay_is_recovered(tau, unit):
    t = np.arange(5.0, 500)
    fit = fit_decay(t * unit, (2 - 3 * np.exp(-t / tau)) / unit)
    assert fit.converged
    assert_allclose(
        [fit.baseline, fit.amplitude, fit.tau], [2 / unit, 3 / unit, tau * unit], rtol=1e-6
    )


def test_rows_with_nan_are_left_out():
    design, y = line(1)
    holed, y_holed = design.copy(), y.copy()
    holed[0, 0], y_holed[1] = np.nan, np.inf
    assert huber_fit(holed, y_holed).loss == huber_fit(design[2:], y[2:]).loss
    t, y, _ = decay(1)
    assert fit_decay(np.r_[np.nan, 1, t], np.r_[1, np.nan, y]) == fit_decay(t, y)


def test_unix_time_as_a_column():
    t = 1.7e9 + np.arange(100.0)
    y = 0.5 * (t - t[0]) + np.random.default_rng(0).normal(0, 0.1, 100)
    assert huber_fit(np.column_stack([np.ones(100), t]), y).coef[1] == pytest.approx(0.5, abs=2e-3)


@pytest.mark.parametrize("nonnegative", [False, True])
def test_repeated_and_empty_columns(nonnegative):
    design, y = line(3)
    wider = np.column_stack([design, design[:, 0], np.zeros(len(y))])
    fits = [huber_fit(each, y, scale=1, nonnegative=nonnegative) for each in (design, wider)]
    assert fits[1].converged
    assert fits[1].loss == pytest.approx(fits[0].loss)


def test_long_call_answers_ctrl_c():
    rng = np.random.default_rng(0)
    design, y = rng.normal(size=(20_000, 30)), rng.normal(size=20_000)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        huber_fit_many([design] * 20_000, [y] * 20_000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: huber_fit(np.ones((3, 1)), [1, 2]), "equally long; received 3 and 2"),
        (lambda: huber_fit(np.ones(3), [1, 2, 3]), "design must be 2-dimensional"),
        (lambda: huber_fit(np.ones((3, 0)), [1, 2, 3]), "at least one column"),
        (lambda: huber_fit(np.ones((1, 2)), [1]), "2 columns, so it needs that many rows"),
        (lambda: fit_decay([1, 1, 2], [1, 2, 3]), "3 different values"),
        (lambda: fit_decay([], []), "3 different values"),
        (lambda: fit_decay([1, 2, 3], [1, 2, 3], scale=0), "scale must be .* above 0"),
        (lambda: fit_decay_many(3, 4), "expected sequences"),
        (lambda: fit_decay_many([[1]], []), "1 segments of t but 0 of y"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(dt.InputError, match=message):
        call()


@pytest.mark.parametrize("wild", [1e10, 1e15, 9.97e36])
@pytest.mark.parametrize("scale", [None, 0.02])
def test_one_wild_value_pulls_no_harder_than_a_plain_outlier(wild, scale):
    t, noise = np.arange(1200.0), np.random.default_rng(0).normal(0, 0.02, 1200)

    def fits(outlier):
        spike = noise + outlier * (t == 600)
        straight = huber_fit(np.column_stack([np.ones(1200), t]), 1 + 0.01 * t + spike, scale=scale)
        curved = fit_decay(t, 0.9 - 0.3 * np.exp(-t / 190) + spike, scale=scale)
        assert straight.converged
        assert curved.converged
        return [*straight.coef, curved.tau]

    assert_allclose(fits(wild), fits(5), rtol=1e-4)


def test_amplitude_that_overflows_did_not_converge():
    t = np.arange(1200.0)
    assert not fit_decay(t + 172_800, np.exp(-t / 190)).converged
