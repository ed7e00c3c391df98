import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dosetrace as dt
from dosetrace._validation import _shape_trials as trials
from dosetrace.ecg import MorphologyStream, morphology
from dosetrace.ecg._morphology import _COLUMNS, join_morphologies
from dosetrace.simulate import Heart
from tests.cutting import cut
from tests.reference import beat_averaging as twin

SEEDS = st.integers(0, 2**32 - 1)
METHODS = ["search", "paper"]


def steady(rr_s=1.0, fs=250, duration_s=40, **heart):
    beats_s = np.arange(0.5, duration_s, rr_s)
    return dt.simulate.ecg(beats_s, fs, duration_s=duration_s, heart=Heart(**heart))


def uneven(seed, fs):
    beats_s = np.random.default_rng(seed).uniform(0.6, 1.25, 80).cumsum()
    return dt.simulate.ecg(beats_s, fs, duration_s=70, noise_mv=0.03, seed=seed)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([64, 128.3, 333.3, 1000.7]))
def test_papers_windows_equal_their_twin(seed, fs):
    found = morphology(ecg := uneven(seed, fs), fs, method="paper")
    beats = dt.kernels.detect_beats(ecg, fs)
    for i, time_s in enumerate(found.time_s[:-1]):
        waveform, rr_s, periods = twin.window(ecg, fs, beats, time_s - 15, time_s + 15)
        np.testing.assert_allclose(found.waveform[i], waveform, atol=1e-9)
        assert (found.rr_s[i], found.periods[i]) == (pytest.approx(rr_s), periods)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([64, 250, 513.625]), st.sampled_from(METHODS))
def test_stream_equals_the_whole_however_it_is_cut(seed, fs, method):
    ecg = uneven(seed, fs)
    ecg[round(20 * fs) : round(23 * fs)] = ecg[:: round(3.3 * fs)] = np.nan
    whole, stream = morphology(ecg, fs, method=method), MorphologyStream(fs, method=method)
    joined = join_morphologies([*map(stream.push, cut(ecg, seed, 30)), stream.flush()])
    for name in _COLUMNS:
        np.testing.assert_array_equal(getattr(joined, name), getattr(whole, name))
    assert len(whole) == 9


@pytest.mark.parametrize(
    ("method", "fs"), [("paper", 250), *(("search", r) for r in (64, 250, 2000))]
)
def test_intervals_are_those_drawn(method, fs):
    found = morphology(steady(0.81, fs, q_mv=-0.25), fs, method=method)
    names = ["rr_s", "pr_peak_s", "rt_peak_s", "qt_peak_s", "qs_peak_s", "qtc_peak_s"]
    medians_s = [np.median(getattr(found, name)) for name in names]
    assert medians_s == pytest.approx([0.81, 0.153, 0.27, 0.298, 0.06, 0.331], abs=0.012)
    assert np.median(found.t_over_r) == pytest.approx(0.3, abs=0.05)
    np.testing.assert_allclose(
        [found.waveform.mean(1), found.waveform.std(1)], [[0] * 3, [1] * 3], atol=1e-9
    )
    assert found.waveform.argmax(axis=1).tolist() == [40] * 3
    assert found.t_height == pytest.approx(found.waveform[:, 60:].max(axis=1), abs=0.1)


def test_lead_may_be_inverted_scaled_and_offset():
    plain, changed = morphology(ecg := steady(), 250), morphology(2000 - 700 * ecg, 250)
    for name in ("qt_peak_s", "pr_peak_s", "t_height", "waveform"):
        np.testing.assert_allclose(getattr(changed, name), getattr(plain, name), atol=1e-6)
    assert morphology(-ecg, 250, method="paper").rejected["no_pqrst"] == 3


def test_inverted_t_wave_is_found_with_its_sign():
    found = morphology(steady(t_mv=-0.2), 250)
    assert found.rt_peak_s == pytest.approx(0.3, abs=0.01)
    assert found.t_over_r == pytest.approx(-0.2, abs=0.03)


@pytest.mark.parametrize(("wave", "lost", "kept"), [("p", "pr", "rt"), ("t", "rt", "pr")])
def test_window_without_one_wave_keeps_the_others(wave, lost, kept):
    found = morphology(steady(**{f"{wave}_mv": 0}), 250)
    assert np.isnan(getattr(found, f"{lost}_peak_s")).all()
    assert np.isfinite([getattr(found, f"{kept}_peak_s"), found.qs_peak_s]).all()
    assert found.rejected == {f"unclear_{wave}": 3}


@pytest.mark.parametrize("noise_mv", [0.02, 0.05])
def test_noise_is_seldom_taken_for_an_absent_wave(noise_mv):
    options = {"duration_s": 600, "noise_mv": noise_mv, "heart": Heart(p_mv=0)}
    found = morphology(dt.simulate.ecg(np.arange(0.5, 600, 0.7), 250, **options), 250)
    assert np.isfinite(found.pr_peak_s).mean() <= 0.2


def test_small_r_before_a_deep_s_is_the_r():
    found = morphology(steady(s_mv=-2.5, q_mv=0), 250)
    assert found.pr_peak_s == pytest.approx(0.17, abs=0.01)
    assert found.t_over_r.min() > 0


@pytest.mark.parametrize("bpm", [32, 45, 160, 210])
def test_default_takes_rates_that_the_paper_leaves_out(bpm):
    ecg = steady(60 / bpm)
    assert morphology(ecg, 250).rr_s == pytest.approx(60 / bpm, abs=0.005)
    rejected = morphology(ecg, 250, method="paper").rejected
    assert rejected["too_few_periods"] == 3
    assert rejected["period_rate"] == pytest.approx(bpm * 40 / 60, abs=2)


@pytest.mark.parametrize("method", METHODS)
def test_distorted_beat_is_counted_once_and_changes_little(method):
    ecg = steady(q_mv=-0.25)
    before = morphology(ecg, 250, method=method)
    ecg[round(20.65 * 250) :][:60] += 0.6 * np.hanning(60)
    after = morphology(ecg, 250, method=method)
    assert after.waveform == pytest.approx(before.waveform, abs=0.06)
    assert method == "paper" or after.rejected == {"period_outlier": 1}


def test_windows_in_a_gap_are_listed_and_later_ones_resume():
    ecg = steady(duration_s=150)
    ecg[50 * 250 : 100 * 250] = np.nan
    found = morphology(ecg, 250)
    assert set(found.between(50, 100).status) == {"too_few_periods"}
    assert np.isnan(found.between(50, 100).waveform).all()
    assert found.between(100, 150).rt_peak_s == pytest.approx([0.3] * 5, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [0.0, np.nan, np.inf, 1e300, None])
def test_what_is_no_ecg_has_no_features(value, method):
    ecg = np.random.default_rng(0).normal(size=15_000) * (1 if value is None else value)
    assert np.isnan(morphology(ecg, 250, method=method).qt_peak_s).tolist() == [True] * 7


@pytest.mark.parametrize(
    ("duration_s", "times_s"), [(0, []), (9, [4.5]), (30, [15]), (37, [15, 20])]
)
def test_short_recording_gives_one_window(duration_s, times_s):
    assert morphology(steady(duration_s=duration_s), 250).time_s.tolist() == times_s


@pytest.mark.parametrize(
    "options", [{"fs": 20}, {"window_s": 0}, {"method": "rise"}, {"ecg": [[1]]}]
)
def test_bad_input_is_named(options):
    with pytest.raises(dt.InputError, match=next(iter(options))):
        morphology(**{"ecg": np.zeros(9), "fs": 250} | options)


def test_real_waves_with_and_without_noise(data):
    clean = trials.shares_within_20_ms(records := trials.ludb(data))
    assert np.all(clean >= [0.97, 0.92])
    noisy = [trials.shares_within_20_ms(records, trials.with_noise(seed)) for seed in range(5)]
    assert np.all(clean - np.mean(noisy, axis=0) <= 0.05)


def test_real_wearables_have_features(data):
    found = [morphology(*signal) for signal in trials.wearables(data).values()]
    shares = [np.isfinite(each.qt_peak_s).mean() for each in found]
    assert np.all(np.array(shares) >= [0.6, 0.8])
