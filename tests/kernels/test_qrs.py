from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import dosetrace as dt
from dosetrace.kernels import BeatDetector, detect_beats
from tests.cutting import cut
from tests.reference import qrs

FS = 250
seeds = st.integers(0, 2**32 - 1)
rates = st.sampled_from([50, 64, 128, 219.9, 250, 360, 500, 999.412]) | st.floats(50, 4000)


def steady(fs=FS, duration_s=60, rr_s=0.8, **options):
    beats_s = np.arange(0.5, duration_s - 0.3, rr_s)
    return dt.simulate.ecg(beats_s, fs, duration_s=duration_s, **options), beats_s


def eventful(fs, seed):
    """An irregular rhythm with noise, a burst, a spike, a change of gain, gaps and maybe a tone."""
    rng = np.random.default_rng(seed)
    beats_s = np.cumsum(rng.uniform(0.4, 1.3) * rng.uniform(0.7, 1.3, 80))
    ecg = dt.simulate.ecg(
        beats_s,
        fs,
        duration_s=25,
        heart=dt.simulate.Heart(t_mv=rng.uniform(-1, 1)),
        noise_mv=rng.uniform(0.01, 0.1),
        seed=seed,
    )
    ecg += rng.choice([0, 0, 0.5]) * np.sin(rng.uniform(40, 300) * np.arange(len(ecg)) / fs)
    burst, spike, gain, gap, *lost = rng.integers(0, len(ecg), 12)
    ecg[burst : burst + int(fs)] += rng.normal(0, 0.5, len(ecg[burst : burst + int(fs)]))
    ecg[spike] += 30
    ecg[gain:] *= rng.choice([0.05, 0.3, 1, 4])
    ecg[gap : gap + int(rng.uniform(0, 6) * fs)] = ecg[lost] = np.nan
    return ecg


def assert_finds(ecg, beats_s, fs=FS, *, outside_s=(0, 0), tolerance_s=0.012):
    def judged(times_s):
        return times_s[(times_s < outside_s[0]) | (times_s > outside_s[1])]

    found_s = judged(detect_beats(ecg, fs) / fs)
    score = dt.evaluate.match_times(found_s, judged(beats_s), tolerance_s=tolerance_s)
    assert score == dt.evaluate.Score(hits=len(judged(beats_s)))


@given(rates, seeds)
def test_equals_its_twin(fs, seed):
    ecg = eventful(fs, seed)
    assert_array_equal(detect_beats(ecg, fs), qrs.detect_beats(ecg, fs))


@settings(max_examples=10)
@given(rates, seeds)
def test_equals_its_twin_when_noise_comes_after_a_clean_minute(fs, seed):
    ecg = np.r_[steady(fs, 50, seed=seed)[0], eventful(fs, seed)]
    assert_array_equal(detect_beats(ecg, fs), qrs.detect_beats(ecg, fs))


@given(rates, seeds)
def test_stream_equals_whole_array(fs, seed):
    ecg, detector = eventful(fs, seed), BeatDetector(fs)
    found = [detector.push(chunk) for chunk in cut(ecg, seed, 40)]
    assert_array_equal(np.concatenate([*found, detector.flush()]), detect_beats(ecg, fs))


@given(rates, seeds)
def test_inverted_lead_gives_the_same_indices(fs, seed):
    ecg = np.round(eventful(fs, seed) * 50)  # coarse, so that there are ties
    assert_array_equal(detect_beats(-ecg, fs), detect_beats(ecg, fs))


@given(seeds, st.sampled_from([1e-6, 1e-3, 1e3, 1e6]), st.floats(-1e6, 1e6))
def test_scale_and_offset_change_nothing(seed, scale, offset):
    ecg = eventful(FS, seed)
    assert_array_equal(detect_beats(scale * (ecg + offset), FS), detect_beats(ecg, FS))


@pytest.mark.parametrize("fs", [50, 64, 100, 219.9, 360, 999.412, 4000])
@pytest.mark.parametrize("bpm", [30, 75, 140, 210])
def test_indices_sit_on_the_r_peak(fs, bpm):
    assert_finds(*steady(fs, 30, 60 / bpm), fs, tolerance_s=0.003 + 0.5 / fs)


@pytest.mark.parametrize("fs", [50, 64, 219.9, 360, 4000])
def test_each_beat_comes_within_two_seconds(fs):
    ecg, beats_s = steady(fs, 12)
    detector, step = BeatDetector(fs), max(1, int(fs / 200))
    waits_s = [
        (start + step - beat) / fs
        for start in range(0, len(ecg), step)
        for beat in detector.push(ecg[start : start + step])
    ]
    assert len(waits_s) >= np.sum(beats_s < 10)
    assert max(waits_s) <= 2


@pytest.mark.parametrize("missing", [np.nan, np.inf, -np.inf])
def test_one_missing_sample_loses_nothing(missing):
    ecg, beats_s = steady()
    ecg[[0, 1000, int(beats_s[20] * FS) + 8]] = missing
    assert_finds(ecg, beats_s)


@pytest.mark.parametrize("gap_s", [1.6, 4, 400])
def test_beats_resume_after_gap(gap_s):
    ecg, beats_s = steady(duration_s=gap_s + 40)
    ecg[20 * FS : int((20 + gap_s) * FS)] = np.nan
    assert_finds(ecg, beats_s[(beats_s < 20) | (beats_s > 20 + gap_s)])


FLAT_LINES = {
    "zero": lambda rng, n: np.zeros(n),
    "rail": lambda rng, n: np.full(n, 5.1),
    "hiss": lambda rng, n: rng.normal(0, 0.005, n),
    "last bit": lambda rng, n: 0.005 * (rng.random(n) < 0.01),
    "drift": lambda rng, n: np.linspace(0, 1, n),
}


@pytest.mark.parametrize("kind", FLAT_LINES)
@pytest.mark.parametrize("start_s", [0, 20.2, 60.2])
def test_flat_line_has_no_beats(kind, start_s):
    ecg, beats_s = steady(duration_s=100)
    flat = slice(int(start_s * FS), int((start_s + 40) * FS))
    ecg[flat] = FLAT_LINES[kind](np.random.default_rng(0), len(ecg[flat]))
    assert_finds(ecg, beats_s[(beats_s < start_s) | (beats_s > start_s + 40)])


def test_mains_hum_has_no_beats_between_its_edges():
    hum = np.sin(2 * np.pi * 50.02 * np.arange(60 * FS) / FS)
    found_s = detect_beats(hum, FS) / FS
    assert not found_s[(found_s > 0.1) & (found_s < 59.9)].size
    ecg, beats_s = steady()
    assert_finds(ecg + 0.5 * hum, beats_s, outside_s=(59.9, 60))


@pytest.mark.parametrize("t_wave_mv", [1, 1.5, -1.5, 2])
@pytest.mark.parametrize("rr_s", [0.5, 0.8, 1.4])
def test_tall_t_waves_are_not_counted(t_wave_mv, rr_s):
    assert_finds(*steady(rr_s=rr_s, heart=dt.simulate.Heart(t_mv=t_wave_mv)))


@pytest.mark.parametrize("size", [0.5, 3, 10, 30, 1e4])
@pytest.mark.parametrize("start_s", [0, 20])
def test_recovers_within_five_seconds_of_noise(size, start_s):
    ecg, beats_s = steady()
    ecg[start_s * FS : (start_s + 10) * FS] += np.random.default_rng(1).normal(0, size, 10 * FS)
    assert_finds(ecg, beats_s, outside_s=(start_s - 0.2, start_s + 15))


@pytest.mark.parametrize("size", [10, 100, 1e6, 1e200])
@pytest.mark.parametrize("at_s", [0.1, 1.7, 30.5])
def test_recovers_within_five_seconds_of_a_spike(size, at_s):
    ecg, beats_s = steady()
    ecg[int(at_s * FS)] = size
    assert_finds(ecg, beats_s, outside_s=(at_s - 1.7, at_s + 5))


@pytest.mark.parametrize("gain", [1e-3, 0.1, 0.2, 10, 1e3])
def test_follows_a_change_of_gain(gain):
    ecg, beats_s = steady()
    ecg[30 * FS :] *= gain
    assert_finds(ecg, beats_s, outside_s=(29.8, 35))


def test_search_back_finds_a_small_beat():
    ecg, beats_s = steady(noise_mv=0.002, wander_mv=0)
    ecg[int((beats_s[30] - 0.3) * FS) : int((beats_s[30] + 0.45) * FS)] *= 0.12
    assert_finds(ecg, beats_s)


def test_a_rhythm_that_doubles_is_not_followed_at_half_its_rate():
    beats_s = np.cumsum([0.7] * 40 + [0.35] * 80)
    ecg = dt.simulate.ecg(beats_s, FS, duration_s=56.3, noise_mv=0.12)
    assert_finds(ecg, beats_s, outside_s=(27.9, 33), tolerance_s=0.02)


def test_noise_is_not_held_back_or_taken_for_beats():
    """Nothing can pile up, so the time per sample stays level (benchmarks/ measures it)."""
    rng, detector = np.random.default_rng(0), BeatDetector(FS)
    found = np.concatenate([detector.push(rng.normal(size=600 * FS)) for _ in range(6)])
    assert len(found) <= 1
    ecg, beats_s = steady(duration_s=30)
    assert len(detector.push(10 * ecg)) >= len(beats_s) - 8


@pytest.mark.parametrize("length", [0, 1, 5])
def test_next_to_no_input_gives_no_beats(length):
    found = detect_beats(np.arange(length), FS)
    assert found.dtype == np.int64
    assert len(found) == 0


def test_one_second_gives_its_beat():
    assert_finds(*steady(duration_s=1))


@pytest.mark.parametrize("dtype", ["i2", ">i2", "u2", "i4", "i8", "f2", "f4", ">f8", "g"])
def test_any_real_dtype(dtype):
    counts = np.round(steady()[0] * 400 + 500)
    assert_array_equal(detect_beats(counts.astype(dtype), FS), detect_beats(counts, FS))


def test_strided_unaligned_masked_and_read_only_arrays():
    ecg = steady(duration_s=600)[0]
    expected, before = detect_beats(ecg, FS), ecg.copy()
    ecg.flags.writeable = False
    unaligned = np.frombuffer(b"x" + ecg.tobytes(), offset=1)
    for form in (
        ecg,
        np.column_stack([ecg, -ecg])[:, 0],
        ecg[::-1].copy()[::-1],
        unaligned,
        list(ecg),
    ):
        assert_array_equal(detect_beats(form, FS), expected)
    assert_array_equal(ecg, before)
    masked = np.ma.array(ecg, mask=np.arange(len(ecg)) >= 20 * FS)
    assert_array_equal(detect_beats(masked, FS), expected[expected < 20 * FS])


def test_threads_do_not_disturb_one_another():
    ecgs = [np.tile(eventful(FS, seed), 20) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(detect_beats, ecgs, [FS] * 8))
    for ecg, beats in zip(ecgs, found, strict=True):
        assert_array_equal(beats, detect_beats(ecg, FS))


def test_threads_can_share_a_stream():
    ecg, detector = steady(duration_s=400)[0], BeatDetector(FS)
    with ThreadPoolExecutor(4) as pool:
        found = np.concatenate([*pool.map(detector.push, [ecg] * 12), detector.flush()])
    assert_array_equal(np.sort(found), detect_beats(np.tile(ecg, 12), FS))


def test_stream_ends_at_flush():
    detector = BeatDetector(FS)
    detector.push(steady()[0])
    assert len(detector.flush()) > 0
    assert len(detector.flush()) == 0
    with pytest.raises(dt.InputError, match="ended at flush"):
        detector.push([0.0])


@pytest.mark.parametrize(
    ("ecg", "fs", "message"),
    [
        ([0.0], 49, "from 50 to 4000; received 49"),
        ([0.0], np.nan, "received nan"),
        ([0.0], "250", "received '250'"),
        ([[0.0]], FS, r"1-dimensional; received shape \(1, 1\)"),
        ([1j], FS, "real numbers; received dtype complex128"),
        (None, FS, "real numbers"),
    ],
)
def test_bad_input_is_named(ecg, fs, message):
    with pytest.raises(dt.InputError, match=message):
        detect_beats(ecg, fs)
