import json
from dataclasses import replace

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._dose_score_fit import feature_names
from dosetrace.cocaine import Params, Profile, Timeline, detect_from_rr, detect_from_timeline
from dosetrace.cocaine._heart_rate._correction import CellStream, fit_correction
from dosetrace.cocaine._heart_rate._dose_score import shipped_score
from dosetrace.kernels._internal import fit_courses
from dosetrace.simulate import Dose, add_doses, day


@pytest.fixture(scope="module")
def ordinary():
    return day(14, fs=50, accel_fs=8, seed=11)


def with_doses(recording, doses):
    rr_s = add_doses(recording.times_s, recording.rr_s, doses)
    return Timeline.from_rr(recording.times_s, rr_s, movement=recording.accel, movement_fs=8)


def test_shipped_trees_read_the_features_that_are_computed():
    score = shipped_score()
    assert (score.screened.names, score.unscreened.names) == (
        feature_names(True),
        feature_names(False),
    )


def test_default_is_learned_unless_a_threshold_of_rise_is_set(timeline):
    def method(**params):
        return detect_from_timeline(timeline, params=Params(**params)).method

    assert [method(), method(sensitivity=2), method(drug_tau_s=2000)] == ["learned"] * 3
    assert [method(lasting_bpm=15.0), method(brief_bpm=20, sensitivity=2)] == ["rise"] * 2


def test_command_chooses_the_method_in_the_same_way(run, dosed, tmp_path):
    np.savetxt(path := tmp_path / "rr.csv", dosed.rr_s, header="rr_s", comments="")
    for flags, method in ([], "learned"), (["--param", "lasting_bpm=14"], "rise"):
        assert json.loads(run("cocaine", path, "--format", "json", *flags)[0])["method"] == method


@pytest.mark.parametrize("method", ["learned", "rise", "paper"])
def test_higher_sensitivity_finds_more(ordinary, method):
    doses = [Dose(5400 + 9000 * i, bpm) for i, bpm in enumerate((10, 14, 18, 24, 40))]
    timeline = with_doses(ordinary, doses)
    counts = [
        len(detect_from_timeline(timeline, method=method, params=Params(sensitivity=each)).events)
        for each in (0.25, 0.7, 1, 1.5, 4)
    ]
    assert counts == sorted(counts)
    assert counts[0] < counts[-1]


@pytest.mark.parametrize("sensitivity", [0.1, 5, np.nan, "high"])
def test_sensitivity_out_of_range_is_refused(sensitivity):
    with pytest.raises(dt.InputError, match="sensitivity must be"):
        Params(sensitivity=sensitivity)


@pytest.mark.parametrize("peak_bpm", [20, 45, 90])
def test_dose_of_any_size_gives_one_event(peak_bpm):
    calm = day(6, episodes=[], fs=50, accel_fs=8)
    (event,) = detect_from_timeline(with_doses(calm, [Dose(7200, peak_bpm)])).events
    assert event.start_s == pytest.approx(7200, abs=120)
    assert event.score >= (1.4 if peak_bpm > 40 else 1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("apart_s", [300, 600, 900])
def test_binge_is_found(apart_s, seed):
    calm = day(6, episodes=[], fs=50, seed=seed)
    rr_s = add_doses(calm.times_s, calm.rr_s, [Dose(7200 + i * apart_s, 30) for i in range(4)])
    events = detect_from_rr(calm.times_s, rr_s).events
    assert events
    assert all(6900 < event.start_s < 7500 + 3 * apart_s for event in events)


@pytest.mark.parametrize("method", ["learned", "rise", "paper"])
def test_drive_does_not_follow_the_recovery_constant_of_the_day(timeline, profile, method):
    drives = [
        detect_from_timeline(
            timeline, profile=replace(profile, recovery_tau_s=tau_s), method=method
        )
        .events[0]
        .details["drug_drive_ms_per_min"]
        for tau_s in (35, 95, 250)
    ]
    assert max(drives) < 1.15 * min(drives)


def test_drive_is_steady_when_the_input_is_shifted(dosed):
    drives = []
    for shift_s in (0, 3, 7, 12, 19, 26):
        accel = np.r_[np.full((16 * shift_s, 3), np.nan), dosed.accel]
        result = detect_from_rr(dosed.times_s + shift_s, dosed.rr_s, movement=accel, movement_fs=16)
        drives.append(result.events[0].details["drug_drive_ms_per_min"])
    assert max(drives) < 1.1 * min(drives)


def test_correction_learns_what_depends_on_the_time_before():
    level = np.tile(np.repeat([0, 1, 0, 1.0], [200, 6, 200, 120]), 30)
    error_bpm = 12 * level * (dt.kernels.ema(level, 60) > 0.5)
    values_bpm = np.array(fit_correction([error_bpm], [level]))
    learned_bpm = CellStream().correction_bpm(level, values_bpm)
    assert learned_bpm[[100, 204, 500]] == pytest.approx([0, 0, 12], abs=1.5)


def test_damaged_correction_is_named(profile, tmp_path):
    profile.save(path := tmp_path / "me.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"correction_bpm": [1.0]}))
    with pytest.raises(dt.InputError, match="correction_bpm must hold 100 numbers"):
        Profile.load(path)


def test_matched_filter_is_generalised_least_squares():
    rng, count = np.random.default_rng(0), 50
    courses, activity = rng.normal(size=(count, 7)), rng.uniform(0, 1.5, count)
    excess = np.where(rng.random(count) < 0.2, np.nan, 9 * courses[:, 2] + rng.normal(0, 3, count))
    lags = np.subtract.outer(np.arange(count), np.arange(count))
    covariance = np.eye(count)
    for memory, variance, growth in ((0.99, 0.4, 2), (0.7, 6, 3)):
        innovations = variance * (1 + growth * activity)
        innovations[0] += memory**2 * variance / (1 - memory**2)
        response = np.tril(memory ** np.abs(lags))
        covariance += response * innovations @ response.T
    known = np.isfinite(excess)
    whitener = np.linalg.inv(np.linalg.cholesky(covariance[known][:, known]))
    x, y = whitener @ courses[known], whitener @ excess[known]
    scores = y @ x / np.linalg.norm(x, axis=0)
    noise = np.sqrt((y @ y - np.max(scores**2)) / len(y)) + 0.1

    (fit,) = fit_courses(np.r_[0, excess], np.r_[0, activity], courses, np.array([1]))
    np.testing.assert_allclose(fit["height_bpm"], y @ x / (x * x).sum(axis=0), rtol=1e-5)
    np.testing.assert_allclose(fit["t_value"], scores / noise, rtol=1e-5)
    assert fit["noise"] == pytest.approx(noise, rel=1e-5)


@pytest.mark.parametrize("start", [-1, 6])
def test_matched_filter_stays_inside_its_data(start):
    with pytest.raises(ValueError, match="do not fit"):
        fit_courses(np.zeros(10), np.zeros(10), np.zeros((5, 7)), np.array([start]))
