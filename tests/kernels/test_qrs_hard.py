"""The kinds of ECG on which thresholds fail, and the kinds of signal that hold no ECG."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import dosetrace as dt
from dosetrace.kernels import BeatDetector, detect_beats
from tests.cutting import cut
from tests.reference import qrs

DURATION_S = 40


def regular(rr_s=0.8):
    return np.arange(0.5, DURATION_S - 0.3, rr_s)


def times_s(fs):
    return np.arange(round(DURATION_S * fs)) / fs


def simulated(beats_s, fs, **options):
    return dt.simulate.ecg(beats_s, fs, duration_s=DURATION_S, **options)


def waves(centres_s, width_s, fs):
    """A Gaussian at each time, in a column of its own."""
    return np.exp(-(((times_s(fs)[:, None] - centres_s) / width_s) ** 2) / 2)


def noise(band_hz, fs, seed):
    """Gaussian noise of unit variance."""
    sos = butter(2, np.minimum(band_hz, 0.45 * fs), "bandpass", fs=fs, output="sos")
    values = sosfilt(sos, np.random.default_rng(seed).normal(size=len(times_s(fs))))
    return values / values.std()


def hiss(size, fs, seed=0):
    return np.random.default_rng(seed).normal(0, size, len(times_s(fs)))


def tone(hz, fs):
    return np.sin(2 * np.pi * hz * times_s(fs) + 1)


def score(ecg, beats_s, fs, tolerance_s=0.05):
    return dt.evaluate.match_times(detect_beats(ecg, fs) / fs, beats_s, tolerance_s=tolerance_s)


def assert_finds(ecg, beats_s, fs, tolerance_s=0.05):
    assert score(ecg, beats_s, fs, tolerance_s) == dt.evaluate.Score(hits=len(beats_s))


def assert_usable(ecg, fs, rr_s):
    found = dt.ecg.rr_intervals(ecg, fs)
    assert np.mean(dt.ecg.quality(ecg, fs).status == "good") >= 0.7
    assert found.kept.mean() >= 0.6
    assert np.abs(found.rr_s[found.kept] - rr_s).max() < 0.06


@pytest.mark.parametrize("fs", [64, 250, 500])
@pytest.mark.parametrize("rr_s", [0.5, 0.8, 1.2])
@pytest.mark.parametrize("band_hz", [(5, 40), (1, 100), (15, 45)])
def test_steady_noise_of_15_percent_of_r(fs, rr_s, band_hz):
    ecg = waves(regular(rr_s), 0.014, fs).sum(axis=1) + 0.15 * noise(band_hz, fs, seed=fs)
    found = score(ecg, regular(rr_s), fs)
    assert found.misses + found.false_alarms <= 2
    assert_usable(ecg, fs, rr_s)


@pytest.mark.parametrize("fs", [64, 250, 500])
@pytest.mark.parametrize("bpm", [120, 150, 180])
@pytest.mark.parametrize("seed", range(2))
def test_fast_irregular_rate(fs, bpm, seed):
    rng = np.random.default_rng(seed)
    beats_s = np.cumsum(rng.uniform(0.75, 1.25, 200) * 60 / bpm)
    beats_s = beats_s[beats_s < DURATION_S - 0.2]
    ecg = waves(beats_s, 0.016, fs) @ rng.uniform(0.6, 1.2, len(beats_s))
    found = score(ecg + 0.05 * noise((4, 20), fs, seed), beats_s, fs)
    assert found.misses + found.false_alarms <= 2


# The rate, RR interval and width at which the classifier is unsure which edge of the QRS to take.
UNSTEADY_INDICES = {
    (64, 0.55, 0.04),
    *((64, rr_s, 0.05) for rr_s in (0.7, 1.1)),
    *((fs, 0.55, 0.05) for fs in (64, 250, 500)),
}


@pytest.mark.parametrize("fs", [64, 250, 500])
@pytest.mark.parametrize("rr_s", [0.55, 0.7, 1.1])
@pytest.mark.parametrize(("width_s", "limit"), [(0.03, 0.7), (0.04, 0.5), (0.05, -0.6)])
def test_wide_clipped_qrs(fs, rr_s, width_s, limit):
    beats_s = regular(rr_s)
    ecg = (waves(beats_s, width_s, fs) - 0.25 * waves(beats_s + 0.22, 0.07, fs)).sum(axis=1)
    ecg = np.sign(limit) * np.minimum(ecg, abs(limit))
    assert_finds(ecg, beats_s, fs, tolerance_s=0.15)
    if (fs, rr_s, width_s) in UNSTEADY_INDICES:
        assert np.mean(dt.ecg.quality(ecg, fs).status == "noisy") > 0.5
    else:
        assert_usable(ecg, fs, rr_s)


def wide_complexes(beats_s, width_s, fs):
    """A wide QRS with an inverted T wave, and a little hiss."""
    stretch = np.sqrt(beats_s[1] - beats_s[0])
    parts = [
        (0.12, -0.17 * stretch, 0.022),
        (-0.1, -2.5 * width_s, width_s),
        (1, 0, width_s),
        (-0.22, 2.6 * width_s, width_s),
        (-0.5, 0.27 * stretch, 0.05 * stretch),
    ]
    ecg = sum(size * waves(beats_s + lag_s, sd_s, fs).sum(axis=1) for size, lag_s, sd_s in parts)
    return ecg + hiss(0.01, fs)


@pytest.mark.parametrize("fs", [64, 250, 500])
@pytest.mark.parametrize("rr_s", [0.8, 0.46, 0.4, 0.333])
@pytest.mark.parametrize("width_s", [0.03, 0.035, 0.04])
def test_clean_wide_qrs_is_found_and_usable(fs, rr_s, width_s):
    ecg = wide_complexes(regular(rr_s), width_s, fs)
    assert score(ecg, regular(rr_s), fs).f1 > 0.95
    assert_usable(ecg, fs, rr_s)


@pytest.mark.parametrize("fs", [64, 250])
@pytest.mark.parametrize("hz", [3.6, 4, 4.5])
def test_ventricular_flutter(fs, hz):
    ecg = np.exp(np.cos(2 * np.pi * hz * times_s(fs))) + hiss(0.01, fs)
    assert score(ecg, np.arange(0, DURATION_S, 1 / hz), fs).f1 > 0.95


@pytest.mark.parametrize("fs", [128, 250, 439])
@pytest.mark.parametrize("seed", range(8))
def test_the_edges_of_a_wide_qrs_give_no_beats_closer_than_the_refractory_period(fs, seed):
    beats_s = np.cumsum(np.random.default_rng(seed).uniform(0.9, 1.5, 25))
    parts = [(-0.1, -0.15), (1, 0), (-0.22, 0.156), (0.3 * (-1) ** seed, 0.27)]
    ecg = sum(size * waves(beats_s + lag_s, 0.06, fs).sum(axis=1) for size, lag_s in parts)
    beats = detect_beats(ecg.clip(-0.3, 0.3) + hiss(0.01, fs, seed), fs)
    assert np.diff(beats).min() >= 0.2 * fs


@pytest.mark.parametrize(
    ("fs", "hz"), [(64, 50), (50, 60), (100, 60), (128, 100), (250, 16.7), (500, 23.3)]
)
@pytest.mark.parametrize("size", [0.15, 0.3, 0.6])
@pytest.mark.parametrize("rr_s", [0.55, 0.93])
def test_steady_tone(fs, hz, size, rr_s):
    ecg = simulated(regular(rr_s), fs) + size * tone(hz, fs)
    assert_finds(ecg, regular(rr_s), fs)
    assert_usable(ecg, fs, rr_s)


@pytest.mark.parametrize("size", [0.15, 0.3, 0.6])
def test_mains_that_aliases_below_the_qrs_band(size):
    assert_finds(simulated(regular(0.93), 64) + size * tone(60, 64), regular(0.93), 64, 0.08)


def test_tone_that_comes_and_goes():
    hum = 0.4 * tone(16.7, 250) * (np.abs(times_s(250) - 20) < 8)
    assert score(simulated(regular(), 250) + hum, regular(), 250).f1 > 0.95


def with_spikes(ecg, spikes_s, size, fs):
    ecg[np.rint(spikes_s * fs).astype(int)] += size
    return ecg


@pytest.mark.parametrize("fs", [128, 250, 500])
@pytest.mark.parametrize("lead_s", [0.16, 0.2, 0.25, 0.3])
@pytest.mark.parametrize(("size", "rr_s"), [(1, 1), (2, 0.8), (-4, 0.7)])
def test_atrial_pacing_spikes_are_not_beats(fs, lead_s, size, rr_s):
    beats_s = regular(rr_s)
    ecg = with_spikes(simulated(beats_s, fs), beats_s - lead_s, size, fs)
    assert_finds(ecg, beats_s, fs)


@pytest.mark.parametrize("fs", [64, 100, 128, 250, 500])
@pytest.mark.parametrize("lead_s", [0.05, 0.06])
@pytest.mark.parametrize("size", [2, -4, 8, 20])
def test_ventricular_pacing_spike_and_its_qrs_are_one_beat(fs, lead_s, size):
    ecg = with_spikes(simulated(regular(), fs), regular() - lead_s, size, fs)
    found = score(ecg, regular(), fs, tolerance_s=0.1)
    assert found.misses <= 2
    assert found.false_alarms == 0
    assert_usable(ecg, fs, 0.8)


def test_pacing_that_begins_is_soon_seen_through():
    beats_s = regular()
    ecg = with_spikes(simulated(beats_s, 250), beats_s[20:] - 0.25, 2, 250)
    found = score(ecg, beats_s, 250)
    assert found.misses + found.false_alarms <= 3


NO_ECG = {
    "white": lambda fs, seed: np.random.default_rng(seed).normal(size=len(times_s(fs))),
    "brown": lambda fs, seed: np.random.default_rng(seed).normal(size=len(times_s(fs))).cumsum(),
    "muscle": lambda fs, seed: noise((10, 40), fs, seed),
    "QRS band": lambda fs, seed: noise((5, 20), fs, seed),
    "hum": lambda fs, seed: tone([50, 60, 16.7, 11][seed], fs),
    "hum on drift": lambda fs, seed: (
        tone(50, fs) + 0.05 * noise((1, 100), fs, seed) + 100 * np.exp(-times_s(fs) / 5)
    ),
}


@pytest.mark.parametrize("kind", NO_ECG)
@pytest.mark.parametrize("fs", [64, 250, 512])
def test_no_beats_without_an_ecg_even_at_its_ends(kind, fs):
    assert [len(detect_beats(NO_ECG[kind](fs, seed), fs)) for seed in range(4)] == [0] * 4


@pytest.mark.parametrize("fs", [64, 250, 360])
@pytest.mark.parametrize("hz", [0.25, 0.5, 1, 1.5])
def test_clipped_drift_has_no_beats(fs, hz):
    assert not len(detect_beats(np.clip(2 * tone(hz, fs) + hiss(0.003, fs), -1, 1), fs))


@pytest.mark.parametrize("fs", [64, 250, 360])
@pytest.mark.parametrize("hz", [1.5, 2, 3, 4, 5])
@pytest.mark.parametrize("size", [0, 0.003, 0.01])
def test_slow_sine_has_no_beats(fs, hz, size):
    assert not len(detect_beats(tone(hz, fs) + hiss(size, fs), fs))


@pytest.mark.parametrize("fs", [64, 250, 360])
@pytest.mark.parametrize("hz", [14, 18])
def test_two_close_tones_give_one_beat_at_most(fs, hz):
    assert len(detect_beats(tone(16.7, fs) + tone(hz, fs) + hiss(0.01, fs), fs)) <= 1


def test_the_two_ends_of_a_short_hum_are_no_beats():
    hum = np.sin(2 * np.pi * 50.03 * times_s(250)) + hiss(0.01, 250)
    assert not any(len(detect_beats(hum[:count], 250)) for count in range(250, 1000, 3))


@pytest.mark.parametrize(("fs", "hz"), [(52, 50.02), (62.5, 60.02), (64, 60.02)])
def test_aliased_mains_with_harmonics_gives_no_usable_intervals(fs, hz):
    phase = 2 * np.pi * hz * times_s(fs)
    hum = np.sin(phase) + 0.3 * np.sin(2 * phase) + 0.2 * np.sin(3 * phase) + hiss(0.01, fs)
    assert not dt.ecg.rr_intervals(hum, fs).kept.any()


# Signals on which a rule overrules the trees.
OVERRULED = {
    "paced": lambda fs: with_spikes(simulated(regular(), fs), regular() - 0.06, 5, fs),
    "fast and wide": lambda fs: wide_complexes(regular(0.333), 0.04, fs),
    "clipped drift": lambda fs: np.clip(2 * noise((0.3, 2), fs, 0), -1, 1) + hiss(0.003, fs),
    "two tones": lambda fs: tone(16.7, fs) + tone(14, fs) + hiss(0.01, fs),
}


@pytest.mark.parametrize("kind", OVERRULED)
@pytest.mark.parametrize("fs", [64, 250])
def test_overruled_trees_equal_the_twin_and_the_stream(kind, fs):
    ecg, detector = OVERRULED[kind](fs), BeatDetector(fs)
    beats = detect_beats(ecg, fs)
    streamed = [detector.push(chunk) for chunk in cut(ecg, 0, 40)]
    assert np.array_equal(np.concatenate([*streamed, detector.flush()]), beats)
    assert np.array_equal(qrs.detect_beats(ecg, fs), beats)


@pytest.mark.parametrize("fs", [50, 55, 64, 219.9, 360, 4000])
def test_each_beat_in_noise_comes_within_two_seconds(fs):
    ecg = simulated(regular(0.53), fs) + 0.3 * tone(16.7, fs) + 0.08 * noise((5, 40), fs, 0)
    detector, step = BeatDetector(fs), max(1, int(fs / 100))
    waits_s = [
        (start + step - beat) / fs
        for start in range(0, len(ecg), step)
        for beat in detector.push(ecg[start : start + step])
    ]
    assert len(waits_s) >= 65
    assert max(waits_s) <= 2
