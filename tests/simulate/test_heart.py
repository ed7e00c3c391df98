from dataclasses import replace

import numpy as np
import pytest

import dosetrace as dt
from dosetrace.simulate import Heart


def t_wave(rr_s=1.0, **options):
    """Its time from R and its height, in a beat without noise."""
    beats_s = np.arange(0, 20, rr_s)
    ecg = dt.simulate.ecg(beats_s, 1000, duration_s=20, noise_mv=0, wander_mv=0, **options)
    after_r = ecg[round(1000 * beats_s[-3]) :][100 : round(700 * rr_s)]
    return 0.1 + np.abs(after_r).argmax() / 1000, np.abs(after_r).max()


def test_qt_lengthens_and_t_flattens_with_the_dose():
    times_s, heights_mv = np.transpose([t_wave(cocaine_mg=mg) for mg in (0, 8, 16, 32)])
    assert np.all(np.diff(times_s) > 0)
    assert np.all(np.diff(heights_mv) < 0)
    assert t_wave(cocaine_mg=32, heart=Heart(sensitivity=0)) == t_wave()


def test_qt_shortens_with_the_rate():
    assert t_wave(0.5, heart=Heart(qt_power=0.4))[0] == pytest.approx(0.3 * 0.5**0.4, abs=0.002)


def test_people_differ():
    times_s, heights_mv = np.transpose([t_wave(heart=Heart.draw(seed)) for seed in range(20)])
    assert times_s.std() > 0.01
    assert heights_mv.std() > 0.05


@pytest.mark.parametrize("options", [{"cocaine_mg": -1}, {"cocaine_mg": [1, 2]}, {"heart": 3}])
def test_bad_input_is_named(options):
    with pytest.raises(dt.InputError, match=next(iter(options))):
        t_wave(**options)


def changes_of_t(seed, hours, drift=1.0):
    """The relative change of T's time from R and of its height, from 10 minutes in to each hour."""
    beats_s = np.concatenate([600 + 3600 * hour + np.arange(3.0) for hour in (0, *hours)])
    heart = replace(Heart.draw(seed), drift=drift, qt_power=0, t_power=0)
    shapes = heart._beats(beats_s, np.zeros(1), np.random.default_rng(seed))
    return [each[4::3] / each[1] - 1 for each in (shapes.t_at_s, shapes.t_gain)]


def test_simulated_days_drift_as_on_placebo():
    changes = []
    for seed in range(30):
        heart = replace(Heart.draw(seed), t_mv=0.3, t_power=0, qt_power=0.5)
        day = dt.simulate.day(8.1, episodes=[], fs=64, accel_fs=8, heart=heart, seed=seed)
        ends = (day.ecg[: 300 * 64], day.ecg[8 * 3600 * 64 :])
        first, last = (
            np.nanmedian([x.rt_peak_s / np.sqrt(x.rr_s), x.t_height], axis=1)
            for x in (dt.ecg.morphology(each, 64) for each in ends)
        )
        changes.append(last / first - 1)
    qt, t = np.transpose(changes)
    # The bounds are two standard errors of so few people.
    assert qt.std() == pytest.approx(0.023, abs=0.006)
    assert t.mean() == pytest.approx(-0.09, abs=0.05)
    assert t.std() == pytest.approx(0.13, abs=0.035)


def test_drift_has_the_placebo_figures_and_does_not_average_out():
    hours = [*np.arange(7.05, 9, 0.1)]
    qt, t = np.transpose([changes_of_t(seed, hours) for seed in range(1000)], (1, 0, 2))
    assert qt.std() == pytest.approx(0.023, rel=0.1)
    assert (t.mean(), t.std()) == pytest.approx((-0.09, 0.13), rel=0.1)
    assert qt.mean(axis=1).std() > 0.8 * qt.std()


def test_drift_is_scaled_and_can_be_turned_off():
    none, usual, double = (np.log1p(changes_of_t(1, [1, 8], drift)) for drift in (0, 1, 2))
    assert not none.any()
    assert double == pytest.approx(2 * usual)


def test_drift_stays_bounded_over_days():
    qt, t = np.transpose([changes_of_t(seed, [240]) for seed in range(200)], (1, 0, 2))
    assert qt.std() < 0.03
    assert abs(t.mean()) < 0.04
