"""Straps that are off, watches, idle accelerometers, and rises that a gap cuts short."""

import numpy as np
import pytest
from scipy.interpolate import interp1d

import dosetrace as dt
from dosetrace.cocaine import RRMonitor, Timeline, detect_from_heart_rate, detect_from_rr
from dosetrace.simulate import Dose, add_doses, day
from tests.cutting import cut

every_method = pytest.mark.parametrize("method", ["learned", "rise", "paper"])
OFF_S = (7200, 9600)
JUNK = {
    "uniform": lambda rng: rng.uniform(0.3, 1.0, 9000),
    "fast": lambda rng: rng.uniform(0.3, 0.6, 9000),
    "noise peaks": lambda rng: 0.25 + rng.exponential(0.2, 9000),
    "hum": lambda rng: rng.choice([0.25, 0.313], 9000, p=[0.35, 0.65]),
    "hum, mostly one value": lambda rng: rng.choice([0.25, 0.312, 0.313], 9000, p=[0.1, 0.4, 0.5]),
    "repeated, with strays": lambda rng: np.where(rng.random(9000) < 0.08, 0.75, 0.5),
    "locked within 2 ms": lambda rng: 0.55 + rng.integers(-2, 3, 9000) / 1000,
    "replayed": lambda rng: np.tile(rng.normal(0.55, 0.01, 30), 300),
    "noise, each value held": lambda rng: np.repeat(rng.uniform(0.4, 0.7, 1800), 5),
    "repeated": lambda rng: np.full(9000, 0.52),
    "repeated within a tick": lambda rng: 0.4 + rng.integers(0, 2, 9000) / 1024,
}


@pytest.fixture(scope="module")
def calm():
    return day(5, episodes=[], fs=50, seed=1)


def replaced(recording, rr_s):
    """Put other intervals in the place of those in `OFF_S`."""
    times_s = OFF_S[0] + np.cumsum(rr_s)
    before, after = recording.times_s < OFF_S[0], recording.times_s > OFF_S[1]
    within = times_s < OFF_S[1]
    return (
        np.r_[recording.times_s[before], times_s[within], recording.times_s[after]],
        np.r_[recording.rr_s[before], rr_s[within], recording.rr_s[after]],
    )


def usable_share(timeline, start_s, end_s):
    return np.isfinite(timeline.heart_rate_bpm[start_s // 30 : end_s // 30]).mean()


@every_method
@pytest.mark.parametrize("kind", JUNK)
def test_strap_that_is_off_is_unknown_time(calm, kind, method):
    result = detect_from_rr(*replaced(calm, JUNK[kind](np.random.default_rng(0))), method=method)
    assert result.events == []
    assert usable_share(result.timeline, *OFF_S) < (0.08 if "2 ms" in kind else 0.03)
    assert usable_share(result.timeline, OFF_S[1] + 240, 5 * 3600) == 1
    assert "off the body" in result.notes[-1]


@pytest.mark.parametrize("tick_hz", [64, 128, 1024])
@pytest.mark.parametrize("bpm", [120, 150, 185])
def test_real_tachycardia_is_usable(calm, bpm, tick_hz):
    steady_s = np.random.default_rng(bpm).normal(60 / bpm, 0.002, 9000)
    beats_s = np.cumsum(steady_s * (1 + 0.02 * np.sin(np.arange(9000) / 100)))
    timeline = Timeline.from_rr(*replaced(calm, np.diff(np.round(beats_s * tick_hz)) / tick_hz))
    assert usable_share(timeline, *OFF_S) > 0.95


@pytest.mark.parametrize("between", ["linear", "previous"])
def test_intervals_made_from_readings_stay_usable(calm, between):
    times_s = np.arange(17000.0)
    bpm = interp1d(*readings(calm, 5), between)(times_s)
    assert Timeline.from_rr(times_s, 60 / bpm).usable_s > 0.9 * 17000


def test_simulated_exercise_is_usable(dosed):
    assert Timeline.from_rr(dosed.times_s, dosed.rr_s.round(3)).implausible_s == 0


def test_strong_sinus_arrhythmia_is_usable():
    times_s = [0.0]
    while times_s[-1] < 3600:
        times_s.append(times_s[-1] + 0.86 + 0.12 * np.sin(np.pi * times_s[-1] / 2))
    rr_s = np.diff(times_s) + np.random.default_rng(0).normal(0, 0.02, len(times_s) - 1)
    assert Timeline.from_rr(times_s[1:], rr_s).usable_s > 0.95 * 3600


def test_missed_beats_are_no_junk(calm):
    beats_s = calm.times_s[np.random.default_rng(0).random(len(calm.times_s)) > 0.12]
    assert Timeline.from_rr(beats_s[1:], np.diff(beats_s)).implausible_s == 0


def test_junk_is_judged_the_same_in_a_stream(calm):
    times_s, rr_s = replaced(calm, JUNK["noise peaks"](np.random.default_rng(1)))
    whole = detect_from_rr(times_s, rr_s)
    monitor = RRMonitor(whole.profile)
    for chunk in zip(cut(times_s, 3, 300), cut(rr_s, 3, 300), strict=True):
        monitor.push(*chunk)
    monitor.flush()
    assert (monitor.usable_s, monitor.judged_s) == (whole.usable_s, whole.judged_s)


@pytest.mark.parametrize("method", ["learned", "rise"])
@pytest.mark.parametrize("back_s", [2400, np.inf])
@pytest.mark.parametrize("seen_s", [120, 180, 270, 480])
def test_surge_before_a_gap_is_unjudged(calm, seen_s, back_s, method):
    since_s = calm.times_s - 7200
    seen = (since_s < seen_s) | (since_s > back_s)
    rr_s = 60 / (60 / calm.rr_s + 55 * np.clip(since_s / 30, 0, 1) * (since_s < back_s))
    result = detect_from_rr(
        calm.times_s[seen], rr_s[seen], movement=calm.accel, movement_fs=16, method=method
    )
    assert result.events == []
    assert [each.verdict for each in result.windows if abs(each.start_s - 7200) < 600] == [
        "unjudged"
    ]
    assert not result.judged[(7200 + seen_s - 120) // 30]


@pytest.mark.parametrize("method", ["learned", "rise"])
def test_dose_that_outlasts_a_gap_is_found(calm, method):
    seen = (calm.times_s < 7500) | (calm.times_s > 8100)
    rr_s = add_doses(calm.times_s, calm.rr_s, [Dose(7200)])
    events = detect_from_rr(calm.times_s[seen], rr_s[seen], method=method).events
    assert [event.start_s for event in events] == pytest.approx([7200], abs=120)


@every_method
def test_accelerometer_on_a_table_screens_nothing(dosed, profile, method):
    lying = np.random.default_rng(0).normal([0, 0, 1], 0.004, dosed.accel.shape)
    result = detect_from_rr(
        dosed.times_s, dosed.rr_s, movement=lying, movement_fs=16, profile=profile, method=method
    )
    assert {event.details["screened"] for event in result.events} == {False}
    assert result.unscreened_s == result.usable_s


@pytest.mark.parametrize("step_g", [1 / 64, 1 / 256])
def test_accelerometer_put_down_before_a_dose_does_not_screen_it(dosed, profile, step_g):
    accel, down = dosed.accel.copy(), 16 * 13800
    lying = np.random.default_rng(0).normal([0, 0, 1], 0.003, accel[down:].shape)
    accel[down:] = np.round(lying / step_g) * step_g
    result = detect_from_rr(
        dosed.times_s, dosed.rr_s, movement=accel, movement_fs=16, profile=profile
    )
    assert [x.details["screened"] for x in result.events if abs(x.start_s - 14400) < 150] == [False]


def test_long_steady_walk_is_activity():
    walker = day(
        6, episodes=[dt.simulate.Episode("walk", 7200, 12000)], fs=50, dropout_share=0, seed=3
    )
    result = detect_from_rr(walker.times_s, walker.rr_s, movement=walker.accel, movement_fs=16)
    assert [each.verdict for each in result.windows] == ["activity"]
    assert result.unscreened_s == 0


def readings(recording, every_s, doses=()):
    times_s = np.arange(0.0, recording.times_s[-1], every_s)
    bpm = 60 / add_doses(recording.times_s, recording.rr_s, doses)
    return times_s, np.interp(
        times_s, recording.times_s, np.convolve(bpm, np.ones(7) / 7, "same")
    ).round()


@every_method
@pytest.mark.parametrize("every_s", [1, 5, 15, 60])
def test_watch_finds_the_dose_and_not_the_exercise(dosed, every_s, method):
    minutes = np.nan_to_num(dt.motion.intensity(dosed.accel, 16)).reshape(-1, 6).mean(axis=1)
    steps = (400 * np.maximum(minutes - 0.01, 0)).round()
    result = detect_from_heart_rate(
        *readings(dosed, every_s), movement=steps, movement_fs=1 / 60, method=method
    )
    assert [event.start_s for event in result.events] == pytest.approx([14400], abs=150)
    assert result.usable_s == pytest.approx(8 * 3600, rel=0.01)
    assert result.timeline.source == "readings"


@pytest.mark.parametrize("filler", [0, np.nan, 255, 118, None])
def test_watch_that_loses_the_pulse_is_unknown_time(calm, filler):
    times_s, bpm = readings(calm, 5)
    lost = (times_s >= OFF_S[0]) & (times_s < OFF_S[1])
    given = (
        (times_s[~lost], bpm[~lost]) if filler is None else (times_s, np.where(lost, filler, bpm))
    )
    result = detect_from_heart_rate(*given)
    assert result.events == []
    assert result.unobserved == [OFF_S]
    assert result.timeline.implausible_s == (2400 if filler == 118 else 0)


@pytest.mark.parametrize("junk_bpm", [(115, 117), (40, 200)], ids=["flickering", "erratic"])
def test_junk_readings_are_unknown_time(calm, junk_bpm):
    times_s, bpm = readings(calm, 5)
    lost = (times_s >= OFF_S[0]) & (times_s < OFF_S[1])
    bpm[lost] = np.random.default_rng(0).integers(*junk_bpm, lost.sum())
    result = detect_from_heart_rate(times_s, bpm)
    assert result.events == []
    assert usable_share(result.timeline, *OFF_S) < 0.04
    assert result.usable_s > 5 * 3600 - 2400 - 120


def test_watch_may_read_less_often_at_rest(calm):
    times_s, bpm = readings(calm, 5, [Dose(7200)])
    kept = (times_s < 3600) | (times_s % 120 == 0)
    result = detect_from_heart_rate(
        times_s[kept], bpm[kept], movement=np.ones((300, 1)), movement_fs=1 / 60
    )
    assert [event.start_s for event in result.events] == pytest.approx([7200], abs=150)
    assert result.usable_s > 0.99 * 5 * 3600


def test_readings_too_far_apart_are_not_usable(calm):
    with pytest.warns(dt.DosetraceWarning, match="only every 300 s"):
        result = detect_from_heart_rate(*readings(calm, 300, [Dose(7200)]))
    assert (result.events, result.usable_s) == ([], 0)


@pytest.mark.parametrize("times_s", [[], [5.0], [np.nan], [3.0, 3.0]])
def test_too_few_readings_give_nothing_judged(times_s):
    result = detect_from_heart_rate(times_s, np.full(len(times_s), 70))
    assert "Nothing could be judged" in result.notes[0]


@pytest.mark.parametrize(
    ("times_s", "bpm", "message"),
    [
        (range(9), [0.8] * 9, "beats a minute.*detect_from_rr"),
        ([0, 5, 4], [70] * 3, "must not decrease"),
        ([1.7e9], [70], "from the recording's start"),
        ([0, 5], [70], "equally long"),
    ],
)
def test_bad_readings_are_named(times_s, bpm, message):
    with pytest.raises(dt.InputError, match=message):
        detect_from_heart_rate(times_s, bpm)
