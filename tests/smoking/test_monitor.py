import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dosetrace as dt
from dosetrace.smoking import Monitor, detect
from tests.cutting import cut

MADE = dt.simulate.smoking(2000, 25, cigarettes_s=[100, 1400], seed=3)
MADE.accel[9000:9400] = np.nan
METHODS = ["chain", "posture", "ensemble", "edges", "svm"]


def streamed(monitor, parts):
    events = [event for part in parts for event in monitor.push(part[:, :3], part[:, 3:])]
    return events + monitor.flush()


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32 - 1))
def test_stream_equals_the_whole_however_it_is_cut(model, method, seed):
    whole = detect(MADE.accel, 25, gyro=MADE.gyro, model=model, method=method)
    monitor = Monitor(25, model=model, method=method)
    assert streamed(monitor, cut(np.hstack([MADE.accel, MADE.gyro]), seed, 60)) == whole.events
    assert (monitor.usable_s, monitor.time_s) == (whole.usable_s, 2000)
    assert whole.cigarettes


@pytest.mark.parametrize("method", METHODS)
def test_stream_of_seconds_gives_each_puff_within_twenty(model, method):
    monitor, events = Monitor(25, model=model, method=method), []
    for accel, gyro in zip(np.split(MADE.accel, 2000), np.split(MADE.gyro, 2000), strict=True):
        for event in monitor.push(accel, gyro):
            assert event.kind == "cigarette" or monitor.time_s - event.end_s <= 20
            events.append(event)
    whole = detect(MADE.accel, 25, gyro=MADE.gyro, model=model, method=method)
    assert events + monitor.flush() == whole.events


@settings(max_examples=5)
@given(seed=st.integers(0, 2**32 - 1))
def test_stream_of_two_wrists_equals_the_whole(seed):
    made = dt.simulate.smoking(2000, 25, cigarettes_s=[100, 1400], style="natural", seed=seed % 4)
    made.other_wrist[9000:9400] = np.nan
    whole, monitor = detect(made.accel, 25, other_wrist=made.other_wrist), Monitor(25)
    parts = cut(np.hstack([made.accel, made.other_wrist]), seed, 60)
    events = [event for x in parts for event in monitor.push(x[:, :3], other_wrist=x[:, 3:])]
    assert events + monitor.flush() == whole.events
    assert monitor.usable_s == whole.usable_s
    assert whole.cigarettes


def test_other_wrist_comes_with_every_push_or_none():
    monitor = Monitor(25)
    events = monitor.push(MADE.accel[:5000])
    with pytest.raises(dt.InputError, match="every push"):
        monitor.push(MADE.accel[5000:], other_wrist=MADE.accel[5000:])
    events += monitor.push(MADE.accel[5000:]) + monitor.flush()
    assert events == detect(MADE.accel, 25).events


def test_first_puff_of_each_cigarette_is_announced():
    made, told = dt.simulate.smoking(2400, 20, cigarettes_s=[100, 1400], others=[]), []
    monitor = Monitor(20, on_first_puff=lambda puff: told.append((puff.start_s, monitor.time_s)))
    for second in np.split(made.accel, 2400):
        monitor.push(second)
    assert [start_s for start_s, _ in told] == pytest.approx([104, 1404], abs=1.5)
    assert all(now_s - start_s < 30 for start_s, now_s in told)


def test_failing_callback_loses_no_event():
    monitor = Monitor(25, on_first_puff=lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        monitor.push(MADE.accel)
    assert monitor.flush() == detect(MADE.accel, 25).events


def test_stream_names_a_wrong_unit_and_its_own_end():
    with pytest.raises(dt.InputError, match="m/s²"):
        streamed(Monitor(25), np.split(np.hstack([MADE.accel * 9.81, MADE.gyro]), 2000))
    (monitor := Monitor(25)).flush()
    with pytest.raises(dt.InputError, match="ended"):
        monitor.push(MADE.accel)
