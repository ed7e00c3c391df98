"""The baseline's corrections, shallowness by ventilation, and fast breathing."""

import numpy as np
import pytest

from dosetrace._validation._belt_trials import notices_on
from dosetrace._validation._events import kinds, reasons
from dosetrace.overdose import detect_from_breathing

FS = 25


def breaths(*parts, fs=FS):
    """Each part is its seconds, its breaths a minute and its depth."""
    rate_bpm, depth = (np.repeat([x[i] for x in parts], [x[0] * fs for x in parts]) for i in (1, 2))
    trace = depth * np.sin(np.pi * np.cumsum(rate_bpm) / 60 / fs) ** 2
    return trace + np.random.default_rng(0).normal(0, 0.002, len(trace))


@pytest.mark.parametrize("fs", [2, 25])
@pytest.mark.parametrize("gain", [0.17, 0.25, 0.33])
@pytest.mark.parametrize("at_s", [60, 240])
def test_step_at_an_unchanged_rate_is_the_sensor(at_s, gain, fs):
    trace = breaths((at_s, 15, 1), (240, 15, gain), fs=fs)
    result = detect_from_breathing(trace, fs)
    assert result.events == []
    # At 2 Hz so small a breath may be an aliased heartbeat.
    allowed = {"unsure", "recovered"} if (fs, gain) == (2, 0.17) else set()
    assert {notice.reason for notice in notices_on(trace, fs)} <= allowed
    assert result.rate_bpm == pytest.approx(15, abs=0.5)
    (note,) = result.notes
    assert f"to {gain:.0%}"[:4] in note


def test_arrest_after_a_step_is_found():
    trace = breaths((120, 15, 1), (120, 15, 0.25), (60, 15, 0))
    assert reasons(detect_from_breathing(trace, FS), "overdose") == ["apnea"]


@pytest.mark.parametrize(
    "later",
    [
        [(180, 15, 0.1)],
        [(180, 8, 0.25)],
        [(180, 8, 0.45)],
        [(60, 15, 0.3), (120, 15, 0.08)],
        [(20, 15, depth) for depth in np.r_[np.linspace(1, 0.2, 30), [0.2] * 3]],
        [(4, 15, depth) for depth in np.r_[np.linspace(1, 0.1, 10), [0.1] * 30]],
        [(4, 15, depth) for depth in np.r_[np.linspace(1, 0.2, 15), [0.2] * 30]],
    ],
    ids=[
        "deeper fall",
        "fall with slowing",
        "half of both",
        "two steps",
        "fade",
        "in 40 s",
        "in 60 s",
    ],
)
def test_other_falls_are_an_overdose(later):
    trace = breaths((240, 15, 1), *later)
    assert "overdose" in kinds(detect_from_breathing(trace, FS))
    assert notices_on(trace, FS)[-1].action == "alert"


def test_step_while_the_signal_is_lost_is_the_sensor():
    trace = breaths((200, 15, 1), (300, 15, 0.25))
    trace[200 * FS : 272 * FS] = np.nan
    assert kinds(detect_from_breathing(trace, FS)) == ["no_signal"]
    assert notices_on(trace, FS)[-1].action == "stand_down"


@pytest.mark.parametrize("before", [[], [(200, 15, 1)]], ids=["at the start", "later"])
@pytest.mark.parametrize("swing", [15, 30])
def test_tugging_at_the_belt_leaves_no_false_baseline(before, swing):
    assert notices_on(breaths(*before, (18, 20, swing), (300, 15, 1)), FS) == []


def test_shallow_breaths_at_twice_the_rate_ventilate():
    result = detect_from_breathing(breaths((120, 8, 1), (300, 16, 0.27)), FS)
    assert "overdose" not in kinds(result)


def test_baseline_rises_when_real_breathing_follows_a_loose_belt():
    trace = breaths((100, 15, 0.05), (120, 15, 1), (80, 15, 0.05))
    assert "overdose" in kinds(detect_from_breathing(trace, FS))


@pytest.mark.parametrize("fs", [10, 256])
@pytest.mark.parametrize("rate_bpm", [45, 55, 68, 80])
def test_panting_is_counted(rate_bpm, fs):
    result = detect_from_breathing(breaths((80, 15, 1), (120, rate_bpm, 0.6), fs=fs), fs)
    assert result.events == []
    assert np.sum(result.breath_times_s > 80) == pytest.approx(2 * rate_bpm, rel=0.05)


@pytest.mark.parametrize("rate_bpm", [50, 70])
def test_long_panting_after_an_arrest_is_a_recovery(rate_bpm):
    heard = notices_on(breaths((120, 15, 1), (60, 15, 0), (400, rate_bpm, 1)), FS)
    assert [notice.action for notice in heard] == ["prompt", "alert", "stand_down"]


def test_heartbeat_in_an_arrest_is_no_panting():
    assert "overdose" in kinds(detect_from_breathing(breaths((80, 15, 1), (90, 60, 0.2)), FS))


def test_breath_held_at_its_top_is_a_breath():
    half = np.sin(np.linspace(0, np.pi / 2, 2 * FS)) ** 2
    held = np.r_[half, np.ones(24 * FS), half[::-1]]
    trace = np.r_[breaths((60, 15, 1)), held, held, breaths((40, 15, 1))]
    seen = kinds(detect_from_breathing(trace, FS))
    assert (seen.count("apnea"), seen.count("overdose")) == (2, 0)
