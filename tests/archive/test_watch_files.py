"""Cocaine from a watch's files: by `detect`, by its command and in an archive."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dosetrace as dt

START = pd.Timestamp("2024-05-01")
DAY_S, DOSE_S = 86_400, 86_400 + 14 * 3600


def watch_days():
    """Three days with a walk each morning, a night without the watch, and one dose."""
    rng = np.random.default_rng(0)
    apart_s = [rng.choice(each, 20_000) for each in ([5, 5, 10], [5, 10, 15], [15])]
    days_s = [np.cumsum(each) - each[0] for each in apart_s]
    times_s = np.concatenate([x[x < DAY_S] + day * DAY_S for day, x in enumerate(days_s)])
    times_s = times_s[np.abs(times_s - 2 * DAY_S) > 4 * 3600]
    steps = np.where(np.arange(3 * 1440) % 1440 // 30 == 18, 110, 0)
    bpm = 65 + 0.3 * steps[times_s // 60] + rng.normal(0, 2, len(times_s))
    rr_s = dt.simulate.add_doses(times_s, 60 / bpm, [dt.simulate.Dose(DOSE_S, peak_bpm=40)])
    return times_s, np.rint(60 / rr_s), steps


TIMES_S, BPM, STEPS = watch_days()
MINUTES_S = 60 * np.arange(len(STEPS))


def save(path, times_s, **columns):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    times = START + pd.to_timedelta(times_s, "s")
    pd.DataFrame({"time": times, **columns}).to_csv(path, index=False)
    return path


def save_days(folder, name, times_s, values):
    for day in range(3):
        own = times_s // DAY_S == day
        save(f"{folder}/{name}_{day}.csv", times_s[own], **{name: values[own]})


def save_beats(path, first_s, last_s):
    rr_s = np.random.default_rng(1).normal(1, 0.03, last_s - first_s)
    save(path, first_s + np.cumsum(rr_s), rr=rr_s)


def archive(**options):
    return dt.archive.run("study", "out", detector="cocaine", workers=1, **options)


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def files():
    return [save("hr.csv", TIMES_S, hr=BPM), save("steps.csv", MINUTES_S, steps=STEPS)]


def test_files_give_the_timeline_of_their_arrays(files):
    expected = dt.cocaine.Timeline.from_heart_rate(TIMES_S, BPM, movement=STEPS, movement_fs=1 / 60)
    for result in (dt.detect(files, "cocaine"), dt.detect(files[0], "cocaine", accel=files[1])):
        assert_allclose(result.timeline.heart_rate_bpm, expected.heart_rate_bpm)
        assert_allclose(result.timeline.movement, expected.movement)
        assert [each.start_s for each in result.events] == pytest.approx([DOSE_S], abs=600)


def test_steps_keep_their_time_when_the_heart_rate_starts_within_a_minute():
    hr = save("hr.csv", TIMES_S[:5000] + 30, hr=BPM[:5000])
    steps = save("steps.csv", MINUTES_S[1:], steps=STEPS[1:])
    movement = dt.detect([hr, steps], "cocaine").timeline.movement
    assert 10 * np.argmax(movement > 0) == 9 * 3600 - 30


def test_command(run, files):
    events = json.loads(run("cocaine", *files, "--format", "json")[0])["events"]
    assert [each["start_s"] for each in events] == pytest.approx([DOSE_S], abs=600)


def test_model_needs_an_ecg(files):
    shape = dt.ecg.morphology(dt.simulate.day(0.1).ecg, 128)
    model = dt.cocaine.MorphologyClassifier().fit(shape, shape.time_s > 180)
    with pytest.raises(dt.InputError, match="only a heart rate"):
        dt.detect(files, "cocaine", model=model)


def test_intervals_are_preferred_and_an_ecg_to_both():
    day = dt.simulate.day(0.2, episodes=[], dropout_share=0)
    ecg = save("ecg.csv", np.arange(len(day.ecg)) / day.fs, ecg=day.ecg)
    rr = save("rr.csv", np.arange(1400) / 2, rr=0.5 + 0.01 * np.sin(np.arange(1400)))
    hr = save("hr.csv", np.arange(0, 700, 5), hr=150 + np.arange(140) % 3)

    def bpm(source, **options):
        return np.nanmedian(dt.detect(source, "cocaine", **options).timeline.heart_rate_bpm)

    assert bpm([hr, rr]) == pytest.approx(120, abs=1)
    assert bpm([hr, rr, ecg]) == pytest.approx(60 / np.median(day.rr_s), abs=2)
    assert bpm([hr, ecg], channel="hr") == bpm(dt.read([hr, ecg]), channel="hr")
    assert bpm([hr, ecg], channel="hr") == pytest.approx(151, abs=1)


@pytest.mark.parametrize("steps", ["daily", "whole", "sparse", "same table"])
def test_daily_files_are_one_recording(steps, monkeypatch):
    if steps == "same table":
        for day in range(3):
            own = day == TIMES_S // DAY_S
            columns = {"hr": BPM[own], "steps": STEPS[TIMES_S[own] // 60]}
            save(f"study/p01/{day}.csv", TIMES_S[own], **columns)
    else:
        save_days("study/p01", "hr", TIMES_S, BPM)
    if steps == "whole":
        save("study/p01/steps.csv", MINUTES_S, steps=STEPS)
    elif steps != "same table":
        listed = (STEPS > 0) | (steps == "daily")
        save_days("study/p01", "steps", MINUTES_S[listed], STEPS[listed])
    result = archive()
    assert (result.recordings, result.failures, result.unused_files) == (1, [], 0)
    alone = dt.detect(sorted(Path("study/p01").iterdir()), "cocaine")
    assert np.nanmax(alone.timeline.movement) == 110
    assert result.usable_hours == pytest.approx(alone.usable_s / 3600)
    events = result.to_pandas("events")
    assert events.start_s.tolist() == pytest.approx([DOSE_S], abs=600)
    assert events.score.tolist() == pytest.approx([alone.events[0].score])
    assert archive(method="paper").hours_read == 0


def test_files_without_dates_go_together_by_their_names():
    Path("study").mkdir()
    pd.DataFrame({"time_s": TIMES_S, "hr": BPM}).to_csv("study/p01_heart_rate.csv", index=False)
    pd.DataFrame({"time_s": MINUTES_S, "steps": STEPS}).to_csv("study/p01_steps.csv", index=False)
    result = archive()
    assert (result.recordings, result.failures, result.unused_files) == (1, [], 0)


def test_heart_rate_serves_the_days_without_intervals():
    save_days("study/p01", "hr", TIMES_S, BPM)
    save_beats("study/p01/rr.csv", 3600, 7200)
    result = archive()
    assert (result.recordings, result.events, result.failures) == (2, 1, [])
    unused = result.to_pandas("inputs").query("status == 'unused'")
    assert unused.file.tolist() == ["p01/hr_0.csv"]
    assert "do not cover 23.0 h" in unused.notes.iloc[0][0]


def test_counts_with_a_heart_rate_still_serve_as_movement():
    save_beats("study/p01/rr.csv", 0, 3600)
    save("study/p01/wrist.csv", np.arange(7200), HR=70, counts=np.arange(7200) % 7)
    result = archive()
    assert (result.recordings, result.failures, result.unused_files) == (1, [], 0)
    assert result.hours == pytest.approx(1, abs=0.01)


def test_days_with_acceleration_and_days_with_steps():
    day = dt.simulate.day(3, fs=64)
    save("study/p01/rr.csv", day.times_s - DAY_S, rr=day.rr_s)
    axes = dict(zip("xyz", day.accel[::2].T, strict=True))
    save("study/p01/accel.csv", np.arange(len(axes["x"])) / 8 - DAY_S, **axes)
    save_days("study/p01", "hr", TIMES_S, BPM)
    save_days("study/p01", "steps", MINUTES_S, STEPS)
    result = archive()
    assert (result.recordings, result.failures) == (2, [])


def test_steps_alone_say_what_they_lack():
    save("study/p01/steps.csv", MINUTES_S, steps=STEPS)
    assert "no ECG or heart rate to go with or among steps" in archive().failures[0].reason
