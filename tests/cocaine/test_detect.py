import numpy as np
import pytest

import dosetrace as dt
from dosetrace.cocaine import (
    Params,
    Profile,
    Timeline,
    detect,
    detect_from_rr,
    detect_from_timeline,
)
from dosetrace.simulate import Dose, Episode, add_doses, day

every_method = pytest.mark.parametrize("method", ["learned", "rise", "paper"])


def from_rr(recording, rr_s=None, **options):
    options = {"movement": recording.accel, "movement_fs": recording.accel_fs, **options}
    return detect_from_rr(recording.times_s, recording.rr_s if rr_s is None else rr_s, **options)


def verdict_at(result, time_s):
    return min(result.windows, key=lambda window: abs(window.start_s - time_s)).verdict


@every_method
def test_finds_the_dose_and_not_the_exercise(timeline, method):
    result = detect_from_timeline(timeline, method=method)
    (event,) = result.events
    assert event.kind == "cocaine"
    assert event.start_s == pytest.approx(14400, abs=150)
    assert event.start_s + 1200 < event.end_s
    assert event.details["peak_rise_bpm"] == pytest.approx(35, abs=6)
    assert event.details["drug_drive_ms_per_min"] > 0
    assert event.details["screened"] is True
    assert verdict_at(result, 3600) == "activity"
    assert all(window.reason for window in result.windows)
    assert result.usable_s > result.judged_s > 0.93 * 8 * 3600


@every_method
def test_drive_grows_with_the_dose(method):
    recording = day(6, episodes=[], fs=50)
    drives = [
        from_rr(
            recording,
            add_doses(recording.times_s, recording.rr_s, [Dose(7200, bpm)]),
            method=method,
        )
        .events[0]
        .details["drug_drive_ms_per_min"]
        for bpm in (25, 45)
    ]
    assert 1.2 * drives[0] < drives[1]


def test_days_without_a_dose_have_no_events():
    assert [from_rr(day(24, fs=50, accel_fs=8, seed=seed)).events for seed in range(5)] == [[]] * 5


def test_each_of_several_doses_is_found_once():
    onsets_s = [3600, 6600, 14000, 21000, 26000]
    walks = [Episode("walk", start_s, start_s + 400) for start_s in range(1500, 32000, 3400)]
    events = from_rr(day(9, doses=map(Dose, onsets_s), episodes=walks, fs=50, seed=2)).events
    assert [event.start_s for event in events] == pytest.approx(onsets_s, abs=300)


@pytest.mark.parametrize(
    ("dose", "shape"),
    [
        (Dose(7200, 40, 90, 240), "brief"),
        (Dose(7200), "lasting"),
        (Dose(7200, 35, 1000), "gradual"),
    ],
)
def test_shapes_are_told_apart(dose, shape):
    (event,) = from_rr(day(5, doses=[dose], episodes=[], fs=50)).events
    assert event.details["shape"] == shape
    assert event.start_s == pytest.approx(7200, abs=300)


@pytest.mark.parametrize("method", ["learned", "rise"])
def test_plateau_that_ends_at_once_is_natural(method):
    recording = day(5, episodes=[], fs=50)
    rise_bpm = 28 * ((recording.times_s > 7200) & (recording.times_s < 8700))
    result = from_rr(recording, 60 / (60 / recording.rr_s + rise_bpm), method=method)
    assert (result.events, verdict_at(result, 7200)) == ([], "natural")


def test_paper_calls_a_quick_recovery_natural():
    recording = day(6, episodes=[Episode("exercise", 7200, 8400)], fs=50)
    result = from_rr(recording, movement=None, method="paper", params=Params(recovery_tau_s=180))
    assert verdict_at(result, 7200) == "natural"


def test_paper_screens_out_small_windows(timeline):
    for params in (Params(least_depth=3), Params(least_width_s=4 * 3600)):
        result = detect_from_timeline(timeline, method="paper", params=params)
        assert {window.verdict for window in result.windows} == {"too_small"}


@every_method
def test_without_movement_it_says_what_it_could_not_screen(dosed, method):
    result = detect(dosed.ecg, dosed.fs, method=method)
    assert any(abs(event.start_s - 14400) < 150 for event in result.events)
    assert not any(event.details["screened"] for event in result.events)
    assert result.unscreened_s == result.usable_s
    assert "could not be screened" in " ".join(result.notes)


@every_method
def test_dose_is_found_after_the_accelerometer_dies(dosed, method):
    accel = dosed.accel.copy()
    accel[len(accel) // 3 :] = 0
    result = from_rr(dosed, movement=accel, method=method)
    assert [e.details["screened"] for e in result.events if abs(e.start_s - 14400) < 150] == [False]
    assert result.unscreened_s == pytest.approx(2 / 3 * 8 * 3600, rel=0.02)


def test_movement_beyond_the_profile_is_not_judged(dosed):
    calm = day(8, episodes=[], fs=50, seed=3)
    profile = Profile.fit(
        Timeline.from_rr(calm.times_s, calm.rr_s, movement=calm.accel, movement_fs=16)
    )
    result = from_rr(dosed, profile=profile)
    assert [round(event.start_s / 3600) for event in result.events] == [4]


@every_method
def test_resumes_after_a_long_gap(dosed, method):
    ecg = dosed.ecg.copy()
    ecg[6000 * 100 : 11000 * 100] = np.nan
    result = detect(ecg, dosed.fs, accel=dosed.accel, accel_fs=dosed.accel_fs, method=method)
    assert [event.start_s for event in result.events] == pytest.approx([14400], abs=150)
    assert result.usable_s == pytest.approx(8 * 3600 - 5000, rel=0.03)


def test_dose_whose_onset_is_lost_is_unjudged_not_absent(dosed):
    lost = (dosed.times_s > 12000) & (dosed.times_s < 14800)
    result = from_rr(dosed, np.where(lost, np.nan, dosed.rr_s))
    assert (result.events, verdict_at(result, 14800)) == ([], "unjudged")
    assert "could not be judged" in result.notes[-1]


@every_method
@pytest.mark.parametrize("given_profile", [False, True])
@pytest.mark.parametrize(
    "ecg",
    [
        [],
        np.zeros(360_000),
        np.full(360_000, np.nan),
        np.random.default_rng(0).normal(size=360_000),
    ],
    ids=["empty", "flat", "missing", "noise"],
)
def test_could_not_see_is_not_nothing_found(ecg, method, given_profile, profile):
    result = detect(ecg, 100, method=method, profile=profile if given_profile else None)
    assert (result.events, result.usable_s, result.judged_s) == ([], 0, 0)
    assert "Nothing could be judged" in result.notes[0]


def test_short_recording_is_usable_but_not_judged(dosed):
    result = detect(dosed.ecg[:29_000], dosed.fs)
    assert (result.usable_s, result.judged_s) == (290, 0)


def test_acceleration_in_another_unit_is_scaled_with_a_warning(dosed):
    with pytest.warns(dt.DosetraceWarning, match="scaled from gravity"):
        assert len(from_rr(dosed, movement=dosed.accel * 9.81).events) == 1


def test_counts_by_the_minute_will_do(dosed):
    counts = 1000 * np.nan_to_num(dt.motion.intensity(dosed.accel, 16)).reshape(-1, 6).mean(axis=1)
    (event,) = from_rr(dosed, movement=counts, movement_fs=1 / 60).events
    assert event.details["screened"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: detect([0.0], 100, accel=np.ones((9, 3))), "pass accel_fs"),
        (lambda: detect([0.0], 100, method="best"), "'learned', 'rise', 'paper'; received 'best'"),
        (lambda: detect([0.0], 100, profile="me.json"), "Profile.load"),
        (lambda: detect([0.0], 100, params={}), "params must be"),
        (lambda: detect_from_rr([1.7e9], [1]), "from the recording's start"),
        (lambda: detect_from_rr([1], [1], movement=[-1], movement_fs=1), "0 or more"),
        (lambda: Params(fast_s=3000), "fast_s must be under slow_s"),
        (lambda: Profile.fit(None), "Timeline"),
        (lambda: Profile.load(None), "expected a path"),
        (lambda: Params(sigma_s=0), "sigma_s must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(dt.InputError, match=message):
        call()


@pytest.mark.parametrize("method", ["learned", "rise"])
@pytest.mark.parametrize("seed", range(3))
def test_doses_half_an_hour_apart(seed, method):
    onsets_s = [7200 + 1800 * i for i in range(4)]
    events = from_rr(
        day(8, doses=map(Dose, onsets_s), episodes=[], fs=50, seed=seed), method=method
    ).events
    assert [event.start_s for event in events] == pytest.approx(onsets_s, abs=300)


@every_method
def test_counts_that_never_change_do_not_count_as_screening(dosed, method):
    result = from_rr(dosed, movement=np.zeros(8 * 3600), movement_fs=1, method=method)
    assert {event.details["screened"] for event in result.events} == {False}
    assert result.unscreened_s == result.usable_s
    assert "never changes" in result.notes[0]


@pytest.mark.parametrize("lost_s", [(5400, 7500), (8000, np.inf)])
def test_paper_does_not_judge_a_dose_that_it_half_sees(lost_s):
    recording = day(6, doses=[Dose(7200)], episodes=[], fs=50)
    seen = (recording.times_s < lost_s[0]) | (recording.times_s > lost_s[1])
    result = detect_from_rr(recording.times_s[seen], recording.rr_s[seen], method="paper")
    assert result.events == []
    assert "unjudged" in {window.verdict for window in result.windows}


def test_stuck_strap_is_not_usable_and_gets_a_note():
    result = detect_from_rr(np.arange(9000.0), np.ones(9000))
    assert result.usable_s == 0
    assert "stands still" in result.notes[-1]
