import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dosetrace as dt
from dosetrace.simulate import Dose, Episode, add_doses, day


def test_seed_decides_everything():
    assert_array_equal(day(0.2, seed=1).ecg, day(0.2, seed=1).ecg)
    assert not np.array_equal(day(0.2, seed=1).accel, day(0.2, seed=2).accel)


def test_usual_day_holds_every_kind_of_episode_and_dropouts():
    recording = day(24, fs=50, accel_fs=8, dropout_share=0.1)
    assert {each.kind for each in recording.episodes} == {
        "walk",
        "exercise",
        "stress",
        "meal",
        "sleep",
    }
    assert np.isnan(recording.ecg).mean() == pytest.approx(0.1, abs=0.03)
    assert np.isnan(recording.accel).mean() == pytest.approx(
        np.isnan(recording.ecg).mean(), abs=1e-3
    )


@pytest.mark.parametrize(
    ("kind", "change_bpm", "moves"),
    [
        ("exercise", (40, 110), True),
        ("walk", (10, 45), True),
        ("stress", (5, 19), False),
        ("meal", (3, 13), False),
        ("sleep", (-14, -8), False),
    ],
)
def test_episodes_move_heart_and_body(kind, change_bpm, moves):
    plain, busy = (day(1, episodes=e, dropout_share=0) for e in ([], [Episode(kind, 600, 3600)]))
    rates = [60 / each.rr_s[each.times_s > 1800].mean() for each in (plain, busy)]
    assert change_bpm[0] < rates[1] - rates[0] < change_bpm[1]
    assert (np.median(dt.motion.intensity(busy.accel, busy.accel_fs)) > 0.05) == moves


def test_ecg_holds_the_true_beats():
    recording = day(1, episodes=[Episode("exercise", 600, 2400)], dropout_share=0)
    found_s = dt.kernels.detect_beats(recording.ecg, recording.fs) / recording.fs
    assert dt.evaluate.match_times(found_s, recording.times_s, tolerance_s=0.02).f1 > 0.999


@pytest.mark.parametrize(
    ("route", "peak_min", "end_min"),
    [
        ("smoked", (0.9, 3), (4.9, 15)),
        ("intravenous", (2, 5), (19, 60)),
        ("intranasal", (10, 19), (55, 90)),
        ("oral", (30, 80), (100, 171)),
    ],
)
def test_routes_follow_the_published_timing(route, peak_min, end_min):
    for seed in range(20):
        dose = Dose.by_route(route, 0, seed=seed)
        assert peak_min[0] <= dose.rise_s / 60 <= peak_min[1]
        assert end_min[0] <= dose.end_s / 60 <= end_min[1]
        shares = (
            dose.effect_bpm([-1, dose.rise_s, dose.rise_s + dose.half_s, dose.end_s])
            / dose.peak_bpm
        )
        assert_allclose(shares, [0, 1, 0.5, 0.2], atol=0.005)


@pytest.mark.parametrize(("route", "mean_bpm"), [("smoked", 22), ("intranasal", 14.5)])
def test_routes_have_the_peaks_of_the_laboratory(route, mean_bpm):
    peaks_bpm = [Dose.by_route(route, 0, seed=seed).peak_bpm for seed in range(400)]
    assert np.mean(peaks_bpm) == pytest.approx(mean_bpm, rel=0.05)
    assert np.std(peaks_bpm) == pytest.approx(0.3 * mean_bpm, rel=0.15)


def test_given_peak_leaves_the_timing_as_it_is():
    drawn, fixed, ranged = (
        Dose.by_route("oral", 0, seed=4, peak_bpm=x) for x in (None, 30, (40, 45))
    )
    assert (fixed.peak_bpm, fixed.rise_s, fixed.half_s) == (30, drawn.rise_s, drawn.half_s)
    assert 40 < ranged.peak_bpm < 45
    with pytest.raises(dt.InputError, match="peak_bpm must be"):
        Dose.by_route("oral", 0, peak_bpm=(45, 25))


def test_doses_add_to_a_real_heart_rate():
    times_s, rr_s = np.arange(4000.0), np.random.default_rng(0).uniform(0.6, 1.1, 4000)
    doses = [Dose(100), Dose(2000, fade="linear")]
    rise_bpm = 60 / add_doses(times_s, rr_s, doses) - 60 / rr_s
    assert_allclose(rise_bpm, sum(dose.effect_bpm(times_s) for dose in doses), atol=1e-9)


def test_unknown_route_lists_the_known():
    with pytest.raises(dt.InputError, match=r"'smoked'.*received 'dermal'"):
        Dose.by_route("dermal", 0)
