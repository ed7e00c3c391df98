import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._events import kinds, reasons
from dosetrace._validation._events import spans_of as spans
from dosetrace.overdose import Params, detect_from_breathing
from dosetrace.simulate import breathing

FS = 25


def sine(seconds, rate_bpm, fs=FS):
    return -np.cos(2 * np.pi * rate_bpm / 60 * np.arange(round(seconds * fs)) / fs)


@pytest.mark.parametrize("fs", [2, 10, 31.25, 256, 1000])
@pytest.mark.parametrize("rate_bpm", [10, 15, 30])
def test_breaths_are_at_the_peaks(fs, rate_bpm):
    result = detect_from_breathing(sine(120, rate_bpm, fs), fs)
    peaks_s = (np.arange(2 * rate_bpm) + 0.5) * 60 / rate_bpm
    assert dt.evaluate.match_times(result.breath_times_s, peaks_s, tolerance_s=0.3).f1 > 0.98
    assert result.events == []
    assert result.usable_s == pytest.approx(120, abs=1)


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e4, 0), (1, 1e6)])
def test_unit_and_offset_do_not_matter(scale, offset):
    trace = breathing(120, FS, holds=[(70, 15)])
    plain, scaled = (detect_from_breathing(x, FS) for x in (trace, trace * scale + offset))
    assert kinds(scaled) == ["apnea"]
    np.testing.assert_allclose(scaled.breath_times_s, plain.breath_times_s, atol=0.2)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("hold_s", "expected"), [(7, []), (12, ["apnea"]), (25, ["apnea"])])
def test_apnea_is_ten_seconds_of_stillness(seed, hold_s, expected):
    result = detect_from_breathing(breathing(150, FS, holds=[(80, hold_s)], seed=seed), FS)
    assert kinds(result) == expected
    for span in spans(result, "apnea"):
        assert span == pytest.approx((80, 80 + hold_s), abs=2.5)


def test_long_apnea_is_an_overdose_even_if_no_breath_follows():
    result = detect_from_breathing(breathing(120, FS, holds=[(80, 100)]), FS)
    assert reasons(result, "overdose") == ["apnea"]
    assert spans(result, "overdose") == [(pytest.approx(80, abs=2), 120)]


def test_one_long_pause_is_one_overdose_wherever_the_chest_stops():
    for start_s in np.arange(70, 75, 0.2):
        result = detect_from_breathing(breathing(130, FS, holds=[(start_s, 35)]), FS)
        assert [kinds(result).count(kind) for kind in ("apnea", "overdose")] == [1, 1]


@pytest.mark.parametrize(("rate_bpm", "slow"), [(4, True), (7, True), (8, False), (10, False)])
def test_depression_is_seven_a_minute_and_no_apnea(rate_bpm, slow):
    result = detect_from_breathing(sine(240, rate_bpm), FS)
    assert kinds(result) == ["respiratory_depression"] * slow


def test_baseline_does_not_follow_a_fading_breath():
    depth = np.interp(np.arange(900 * FS) / FS, [100, 700], [1, 0.2])
    result = detect_from_breathing(sine(900, 14) * depth, FS)
    assert reasons(result, "overdose") == ["shallow"]
    assert 550 < spans(result, "overdose")[0][0] < 700


def test_breaths_of_half_the_depth_still_count():
    result = detect_from_breathing(np.r_[sine(120, 15), sine(120, 15) / 2 - 0.5], FS)
    assert (result.events, len(result.breath_times_s)) == ([], 60)


def test_papers_method_takes_slow_breaths_for_apneas_and_misses_quick_ones():
    assert kinds(detect_from_breathing(sine(120, 5), FS, method="paper")).count("apnea") >= 8
    assert detect_from_breathing(sine(120, 30), FS, method="paper").rate_bpm == pytest.approx(15)


def test_gap_is_no_signal_and_judging_resumes():
    trace = breathing(200, FS, holds=[(150, 15)])
    trace[80 * FS : 120 * FS] = np.nan
    result = detect_from_breathing(trace, FS)
    assert kinds(result) == ["no_signal", "apnea"]
    assert reasons(result, "no_signal") == ["missing"]
    assert result.usable_s == pytest.approx(160, abs=2)


@pytest.mark.parametrize("every_s", [5, 8, 12])
@pytest.mark.parametrize("stops", [True, False])
def test_stillness_adds_up_across_dropouts(every_s, stops):
    trace = breathing(130, FS, holds=[(65, 100)] * stops)
    times_s = np.arange(len(trace)) / FS
    trace[(times_s > 70) & (times_s % every_s < 1.5)] = np.nan
    assert ("overdose" in kinds(detect_from_breathing(trace, FS))) == stops


@pytest.mark.parametrize(
    "trace",
    [np.zeros(3000), np.full(3000, np.nan), np.random.default_rng(0).normal(size=3000)],
    ids=["flat", "missing", "noise"],
)
def test_trace_without_breathing_is_neither_apnea_nor_health(trace):
    result = detect_from_breathing(trace, FS)
    assert (kinds(result), result.usable_s) == (["no_signal"], 0)
    assert np.isnan(result.rate_bpm)


def test_empty_trace_says_so():
    assert detect_from_breathing([], FS).notes == ["The recording is empty."]


def test_params_move_the_limits():
    trace = breathing(150, FS, holds=[(80, 15)])
    assert kinds(detect_from_breathing(trace, FS, params=Params(apnea_s=20))) == []
    assert "overdose" in kinds(detect_from_breathing(trace, FS, params=Params(overdose_apnea_s=12)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: detect_from_breathing(np.zeros((9, 2)), FS), "trace"),
        (lambda: detect_from_breathing([0, 1], 0.5), "fs"),
        (lambda: detect_from_breathing([0, 1], FS, method="fast"), "'stillness'"),
        (lambda: detect_from_breathing([0, 1], FS, params={}), "params"),
        (lambda: Params(apnea_s=-1), "apnea_s"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(dt.InputError, match=message):
        call()
