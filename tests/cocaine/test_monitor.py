import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dosetrace as dt
from dosetrace.cocaine import Monitor, Profile, RRMonitor, Timeline, detect_from_timeline
from tests.cutting import cut

seeds = st.integers(0, 2**32 - 1)


def seconds(of):
    return of.usable_s, of.judged_s, of.unscreened_s


def run(monitor, chunks):
    events, windows = [], []
    for chunk in itertools.chain(chunks, [None]):
        events += monitor.flush() if chunk is None else monitor.push(*chunk)
        windows += monitor.windows
    return events, windows, *seconds(monitor)


@pytest.mark.parametrize("method", ["learned", "rise", "paper"])
@settings(max_examples=4)
@given(seed=seeds)
def test_ecg_stream_equals_whole_array(dosed, timeline, profile, method, seed):
    whole = detect_from_timeline(timeline, profile=profile, method=method)
    monitor = Monitor(dosed.fs, profile, accel_fs=dosed.accel_fs, method=method)
    chunks = zip(cut(dosed.ecg, seed, 80), cut(dosed.accel, seed + 1, 80), strict=True)
    assert run(monitor, chunks) == (whole.events, whole.windows, *seconds(whole))


@pytest.mark.parametrize("method", ["learned", "rise", "paper"])
@settings(max_examples=4)
@given(seed=seeds)
def test_rr_stream_equals_whole_array(method, seed):
    day = dt.simulate.day(
        16, doses=[dt.simulate.Dose(9000), dt.simulate.Dose(55000)], fs=50, seed=seed
    )
    rr_s = np.where((day.times_s % 20000) < 17000, day.rr_s, np.nan)
    counts = dt.motion.intensity(day.accel, day.accel_fs)[:5000]
    timeline = Timeline.from_rr(day.times_s // 1, rr_s, movement=counts, movement_fs=0.1)
    whole = detect_from_timeline(timeline, method=method)
    monitor = RRMonitor(whole.profile, movement_fs=0.1, method=method)
    chunks = zip(
        cut(day.times_s // 1, seed, 200), cut(rr_s, seed, 200), cut(counts, seed, 200), strict=True
    )
    assert run(monitor, chunks) == (whole.events, whole.windows, *seconds(whole))
    assert whole.windows


def test_event_comes_while_the_stream_runs(dosed, profile):
    monitor = Monitor(dosed.fs, profile, accel_fs=dosed.accel_fs)
    minutes = zip(np.split(dosed.ecg, 480), np.split(dosed.accel, 480), strict=True)
    (minute,) = [i + 1 for i, chunk in enumerate(minutes) if monitor.push(*chunk)]
    assert 240 < minute <= 240 + 48


def test_refused_chunk_is_not_consumed(dosed, timeline, profile):
    monitor = Monitor(dosed.fs, profile, accel_fs=dosed.accel_fs)
    for ecg, accel in ((dosed.ecg, dosed.accel.T), ([["x"]], dosed.accel)):
        with pytest.raises(dt.InputError):
            monitor.push(ecg, accel)
    assert monitor.push(dosed.ecg, dosed.accel) == detect_from_timeline(timeline).events


def test_profile_from_another_kind_of_sensor_is_refused(dosed):
    counts = dt.motion.intensity(dosed.accel, dosed.accel_fs)
    profile = Profile.fit(
        Timeline.from_rr(dosed.times_s, dosed.rr_s, movement=counts, movement_fs=0.1)
    )
    with pytest.raises(dt.InputError, match=r"learned from movement in counts.*in g"):
        Monitor(100, profile, accel_fs=16)
