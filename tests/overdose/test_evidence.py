"""What is no breathing is not usable time, is no breath, and stands no alarm down."""

import numpy as np
import pytest
from scipy.signal import lfilter

from dosetrace._validation._belt_trials import notices_on
from dosetrace._validation._events import kinds, reasons, spans_of
from dosetrace.overdose import detect_from_breathing
from dosetrace.simulate import breathing

FS = 25


def idle(kind, seconds, fs, seed=0):
    rng = np.random.default_rng(seed)
    times_s = np.arange(seconds * fs) / fs
    white = rng.normal(size=len(times_s))
    return {
        "white": white,
        "coloured": lfilter([1], [1, -np.exp(-1 / fs)], white),
        "walk": np.cumsum(white),
        "hum": np.sin(2 * np.pi * 50 * times_s + 1) + 0.02 * white,
        "heartbeat": np.sin(2 * np.pi * 1.15 * times_s) + 0.1 * white,
        "quantised": np.round(20_000 + 25 * (1 - np.exp(-times_s / 150)) + 0.2 * white),
    }[kind]


def actions(trace, fs=FS):
    return [notice.action for notice in notices_on(trace, fs)]


@pytest.mark.parametrize("fs", [2, 5, 25, 256])
@pytest.mark.parametrize("kind", ["white", "coloured", "walk", "hum", "heartbeat", "quantised"])
def test_idle_sensor_is_no_signal(kind, fs):
    result = detect_from_breathing(idle(kind, 400, fs), fs)
    assert result.usable_s <= 40
    assert "overdose" not in kinds(result)


@pytest.mark.parametrize("fs", [1, 2, 25])
def test_breathing_is_usable_at_any_rate(fs):
    result = detect_from_breathing(breathing(200, fs, rate_bpm=12), fs)
    assert result.usable_s > 195
    assert result.rate_bpm == pytest.approx(12, abs=1)


@pytest.mark.parametrize("rate_bpm", [4, 5, 6])
def test_time_before_a_first_slow_breath_is_usable(rate_bpm):
    result = detect_from_breathing(breathing(120, FS, rate_bpm=rate_bpm), FS)
    assert "no_signal" not in kinds(result)


@pytest.mark.parametrize("kind", ["white", "heartbeat", "quantised"])
def test_arrest_is_found_after_a_start_without_breathing(kind):
    before = idle(kind, 70, FS)
    before = (before - before[-1]) / np.ptp(before) * 0.5
    trace = np.r_[before, breathing(220, FS, holds=[(130, 100)])]
    result = detect_from_breathing(trace, FS)
    assert result.usable_s == pytest.approx(220, abs=5)
    assert spans_of(result, "overdose") == [(pytest.approx(200, abs=3), 290)]
    assert actions(trace) == ["prompt", "alert"]


@pytest.mark.parametrize("rate_bpm", [50, 60, 80])
def test_arrest_is_found_after_a_start_in_panting(rate_bpm):
    trace = np.sin(2 * np.pi * rate_bpm / 60 * np.arange(200 * FS).clip(max=120 * FS) / FS)
    heard = notices_on(trace + 5 + 0.01 * idle("white", 200, FS), FS)
    assert [notice.action for notice in heard] == ["prompt", "alert"]
    assert 120 < heard[1].time_s <= 180


@pytest.mark.parametrize("lost_s", [0, 100, 700])
@pytest.mark.parametrize("heart_bpm", [30, 42, 70])
def test_heartbeat_stands_no_alert_down(heart_bpm, lost_s):
    times_s = np.arange(1100 * FS) / FS
    trace = np.sin(np.pi * times_s.clip(max=120) / 4) ** 2 + 0.01 * idle("white", 1100, FS)
    trace += 0.1 * np.sin(2 * np.pi * heart_bpm / 60 * times_s)
    trace[130 * FS : (130 + lost_s) * FS] = np.nan
    assert actions(trace) == ["prompt", "alert"]


def test_rest_at_exactly_zero_is_an_apnea():
    trace = np.round(200 * np.sin(np.pi * np.arange(60 * FS) / FS / 4) ** 2)
    assert kinds(detect_from_breathing(np.r_[trace, np.zeros(15 * FS), trace], FS)) == ["apnea"]


def test_filler_zeros_are_missing_samples():
    trace = 100 + breathing(200, FS)
    trace[90 * FS : 130 * FS] = 0
    result = detect_from_breathing(trace, FS)
    assert (kinds(result), reasons(result, "no_signal")) == (["no_signal"], ["missing"])


@pytest.mark.parametrize("every_s", [4, 9, 15])
@pytest.mark.parametrize("filler", [0, np.nan])
def test_dropouts_in_an_arrest_are_no_breaths(filler, every_s):
    trace = 100 + breathing(300, FS, holds=[(120, 200)])
    times_s = np.arange(len(trace)) / FS
    trace[(times_s > 125) & (times_s % every_s < 0.5)] = filler
    assert detect_from_breathing(trace, FS).breath_times_s[-1] < 121
    assert actions(trace) == ["prompt", "alert"]


@pytest.mark.parametrize("every_s", [6, 9, 24])
@pytest.mark.parametrize("share", [-0.6, 0.6, 1])
def test_twitches_in_an_arrest_are_no_breaths(share, every_s):
    trace = breathing(300, FS, holds=[(120, 200)])
    after_s = np.arange(len(trace)) / FS - 124
    twitches = (after_s > 0) * np.exp(-0.5 * ((after_s % every_s - 2) / 0.15) ** 2)
    trace += share * np.ptp(trace[: 10 * FS]) * twitches
    assert spans_of(detect_from_breathing(trace, FS), "overdose") == [
        (pytest.approx(120, abs=4), 300)
    ]
    assert actions(trace) == ["prompt", "alert"]
