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


def test_natural_puffs_vary_roll_and_change_hands():
    lengths_s, rolls_deg, changes = [], [], []
    for person in range(12):
        made = smoking(
            2000, 10, cigarettes_s=[5, 1000], others=[], style="natural", person=person, seed=person
        )
        puffs = [event for event in made.events if event.kind == "puff"]
        changes.extend(np.diff([puff.details["wrist"] for puff in puffs]) != 0)
        for puff in puffs:
            wrist = (made.accel, made.other_wrist)[puff.details["wrist"]]
            x, y, z = wrist[round(10 * puff.start_s) + 9 : round(10 * puff.end_s) - 8].T
            assert np.abs(x).max() > 0.3
            lengths_s.append(puff.end_s - puff.start_s)
            rolls_deg.append(np.degrees(np.ptp(np.unwrap(np.arctan2(y, z)))))
    assert np.percentile(lengths_s, [25, 50, 75]) == pytest.approx([3.5, 4.5, 6], abs=0.7)
    assert np.median(rolls_deg) == pytest.approx(28, abs=8)
    assert np.mean(changes) == pytest.approx(0.13, abs=0.05)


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
    [
        {"cigarettes_s": [10, 20]},
        {"cigarettes_s": 10},
        {"others": ["nap"]},
        {"off": (1, 2)},
        {"style": "real"},
    ],
)
def test_bad_input_is_named(options):
    with pytest.raises(dt.InputError, match=next(iter(options))):
        smoking(100, **options)
