import numpy as np
import pytest
from numpy.testing import assert_allclose

import dosetrace as dt
from dosetrace.cocaine import Params, Timeline, fit_drug_tau, fit_spans
from dosetrace.cocaine._heart_rate._calibration import boundary_error_s
from dosetrace.cocaine._heart_rate._recovery import Constants, drug_response, fit_recovery


def equation_6(t, y0, u0, recovery_tau_s, drug_tau_s):
    k = 1 / recovery_tau_s - 1 / drug_tau_s
    return (y0 - u0 / k) * np.exp(-t / recovery_tau_s) + u0 / k * np.exp(-t / drug_tau_s)


def test_drug_model_recovers_equation_6():
    t = np.arange(1800.0)
    fit = fit_recovery(0.9 - equation_6(t, 0.3, 1e-3, 200, 3000), Constants(0.9, 200, 3000, 0.035))
    assert fit.drive == pytest.approx(1e-3)
    assert fit.loss_ratio < 1e-9


def test_equal_time_constants_are_not_singular():
    t = np.arange(1800.0)
    assert_allclose(drug_response(t, 300, 300), equation_6(t, 0, 1, 300, 300.001), atol=1e-3)


@pytest.mark.parametrize("drug_tau_s", [1500, 4000])
def test_drug_constant_is_learned(profile, drug_tau_s):
    t = np.arange(7200.0)
    y = equation_6(t, 0.3, 0.25 / profile.recovery_tau_s, profile.recovery_tau_s, drug_tau_s)
    rr_s = profile.baseline_rr_s - y + np.random.default_rng(0).normal(0, 0.03, len(t))
    learned = fit_drug_tau([(Timeline.from_rr(t, rr_s), [(0, 7000)])], profile)
    assert learned.drug_tau_s == pytest.approx(drug_tau_s, rel=0.05)


def test_learned_spans_bring_windows_nearer_on_another_day():
    def labelled(seed):
        doses = [dt.simulate.Dose(at_s, half_s=1500, fade="linear") for at_s in (7200, 18000)]
        day = dt.simulate.day(7, doses=doses, episodes=[], fs=50, seed=seed)
        return Timeline.from_rr(day.times_s, day.rr_s), np.array(
            [(d.onset_s, d.end_s) for d in doses]
        )

    poor = Params(fast_s=30, slow_s=60, signal_s=30)
    learned = fit_spans(map(labelled, range(3)), params=poor)
    timeline, labels = labelled(9)
    before_s, after_s = (boundary_error_s([(timeline.rr_s, labels)], p) for p in (poor, learned))
    assert after_s < 0.6 * before_s


@pytest.mark.parametrize(
    ("labels", "message"),
    [([], "at least one window"), ([(50, 10)], "run forwards"), ([(0, 90)], "5 min of heart rate")],
)
def test_bad_labels_are_named(timeline, profile, labels, message):
    with pytest.raises(dt.InputError, match=message):
        fit_drug_tau([(timeline, labels)], profile)
