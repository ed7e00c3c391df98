import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._events import spans_of
from dosetrace.simulate import smoking


@pytest.mark.parametrize("person", range(4))
def test_gyro_turns_gravity_as_the_accelerometer_sees_it(person):
    made = smoking(200, 100, cigarettes_s=[5], others=[], person=person)
    start_s, end_s = spans_of(made, "puff")[1]
    first, last = round(100 * start_s), round(100 * (start_s + end_s) / 2)
    gravity = made.accel[first - 30 : first].mean(axis=0)
    for turn in np.radians(made.gyro[first:last]) / 100:
        gravity -= np.cross(turn, gravity)
    np.testing.assert_allclose(gravity, made.accel[last - 10 : last + 10].mean(axis=0), atol=0.06)


def test_timing_is_like_that_of_real_smoking():
    made = smoking(30_000, 1, cigarettes_s=range(0, 30_000, 1000), others=[])
    starts_s, ends_s = np.transpose(spans_of(made, "puff"))
    assert np.median(ends_s - starts_s) == pytest.approx(4.5, abs=0.7)
    assert np.median(starts_s[1:] - ends_s[:-1]) == pytest.approx(21.5, abs=5)


def test_everything_happens_and_nothing_overlaps():
    events = smoking(20_000, 1, cigarettes_s=[5000]).events
    kinds = {"puff", "cigarette", "meal", "drinks", "call", "walk", "scratch", "touch", "reach"}
    assert {event.kind for event in events} == kinds
    times_s = [(event.start_s, event.end_s) for event in events if event.kind != "cigarette"]
    assert (np.diff(np.ravel(times_s)) > 0).all()


def test_walking_has_a_cadence():
    made = smoking(900, 20, others=["walk"])
    start_s, end_s = max(spans_of(made, "walk"), key=np.ptp)
    size = np.linalg.norm(made.accel[round(20 * start_s) : round(20 * end_s)], axis=1)
    assert 1.5 < np.abs(np.fft.rfft(size - size.mean())).argmax() * 20 / len(size) < 2.1


@pytest.mark.parametrize(
    "options",
    [{"cigarettes_s": [10, 20]}, {"cigarettes_s": 10}, {"others": ["nap"]}, {"off": (1, 2)}],
)
def test_bad_input_is_named(options):
    with pytest.raises(dt.InputError, match=next(iter(options))):
        smoking(100, **options)
