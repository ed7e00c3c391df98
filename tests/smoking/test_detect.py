from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._events import spans_of
from dosetrace.simulate._arm import Arm, Pose
from dosetrace.smoking import Params, daily, detect
from dosetrace.smoking._edges import RATE_HZ, low_pass
from tests.smoking_trials import tilting

MADE = dt.simulate.smoking(1200, 25, cigarettes_s=[100], others=["reach"])


@pytest.mark.parametrize("fs", [12.5, 20, 31.25, 100])
def test_puffs_have_their_true_times_at_any_rate(fs):
    result = detect(tilting(starts_s := [20, 45, 60, 100], fs=fs), fs)
    true_s = np.add.outer(starts_s, [0, 5])
    np.testing.assert_allclose(spans_of(result, "puff"), true_s, atol=0.3)
    assert [puff.details["elevation_deg"] for puff in result.puffs] == pytest.approx(
        [53] * 4, abs=2
    )


@pytest.mark.parametrize("signs", [(-1, 1, 1), (1, -1, 1), (-1, -1, 1), (1, 1, -1)])
def test_either_wrist_and_either_way_round(signs):
    assert detect(MADE.accel * signs, 25).events == detect(MADE.accel, 25).events != []


def test_cigarette_holds_its_count_durations_and_gaps():
    result = detect(tilting([20, 45, 60, 100, 330]), 25)
    (cigarette,) = result.cigarettes
    assert cigarette.details == pytest.approx(
        {"puffs": 4, "mean_puff_s": 5, "mean_gap_s": 65 / 3}, abs=0.5
    )
    first, *gaps_s = (puff.details["gap_s"] for puff in result.puffs_of(cigarette))
    assert (first, gaps_s) == (None, pytest.approx([20, 10, 35], abs=0.5))
    assert len(result.puffs) == 5


@pytest.mark.parametrize(
    "accel",
    [tilting([20, 45, 70]), tilting(range(20, 900, 200)), tilting(range(20, 90, 6), stay_s=2)],
    ids=["too few", "too far apart", "too quick"],
)
@pytest.mark.parametrize("method", ["chain", "posture"])
def test_puffs_without_the_rhythm_are_no_cigarette(accel, method):
    result = detect(accel, 25, method=method)
    assert len(result.puffs) >= 3
    assert result.cigarettes == []


def test_pause_with_the_hand_hanging_is_no_puff():
    def puffs(elevation_deg, shoulder_deg):
        arm = Arm(rest := Pose(30, 0, 30, 40))
        for start_s in (20, 50):
            arm.wait_until(start_s)
            for pose, duration_s in [
                (Pose(shoulder_deg, elevation_deg, 30, 40), s) for s in (1, 3)
            ]:
                arm.move(pose, duration_s)
            arm.move(rest, 1)
        return len(detect(arm.acceleration(np.arange(2000) / 25), 25).puffs)

    assert (puffs(55, 30), puffs(-55, 0)) == (2, 0)


@pytest.mark.parametrize("kind", ["drinks", "call", "walk", "scratch"])
def test_other_doings_are_seldom_a_cigarette_by_posture(kind):
    people = (dt.simulate.smoking(900, 20, others=[kind], person=n) for n in range(8))
    assert sum(len(detect(made.accel, 20, method="posture").cigarettes) for made in people) <= (
        kind == "drinks"
    )


def test_edges_pair_up_and_follow_the_papers_rule():
    result = detect(tilting([20, 500, 1200, 1900, 1930]), 25, method="edges")
    np.testing.assert_allclose(spans_of(result, "puff")[:2], [(20, 25), (500, 505)], atol=0.3)
    assert [each.details["puffs"] for each in result.cigarettes] == [2, 2]


@pytest.mark.parametrize(("stay_s", "count"), [(0.5, 0), (3, 2), (9, 0)])
def test_edges_keep_to_their_limits(stay_s, count):
    accel = tilting([20, 60], stay_s=stay_s)
    assert len(detect(accel, 25, method="edges", params=Params(edge_min_s=3)).puffs) == count


def test_edge_filter_passes_up_to_one_hertz():
    gains = np.abs(np.fft.rfft(low_pass(), 1000))
    rates_hz = np.fft.rfftfreq(1000, 1 / RATE_HZ)
    np.testing.assert_allclose(gains[rates_hz <= 1], 1, atol=0.02)
    assert gains[rates_hz >= 1.7].max() < 0.01


@pytest.mark.parametrize("fault", [np.nan, np.inf, 0.0])
@pytest.mark.parametrize("method", ["chain", "posture", "edges"])
def test_detection_resumes_after_a_gap(method, fault):
    accel = tilting([20, 45, 70, 95])
    accel[::9] = accel[40 * 25 : 60 * 25] = fault
    result = detect(accel, 25, method=method)
    assert [puff.start_s for puff in result.puffs] == pytest.approx([20, 70, 95], abs=0.5)
    assert result.unobserved == [pytest.approx((40, 60), abs=0.5)]


def test_time_off_the_wrist_is_not_usable():
    result = detect(dt.simulate.smoking(2000, 20, off=[(500, 900)]).accel, 20)
    assert result.unobserved == [pytest.approx((500, 1400), abs=90)]
    assert result.usable_s == pytest.approx(2000 - np.ptp(result.unobserved))
    assert "a watch was off" in result.notes[0]


@pytest.mark.parametrize("accel", [np.empty((0, 3)), np.full((900, 3), np.nan), [[0, 0, 1]] * 900])
def test_nothing_to_see_is_not_usable(accel):
    result = detect(accel, 25)
    assert (result.events, result.usable_s) == ([], 0)
    assert result.notes


def test_days_follow_the_clock():
    cigarettes = [dt.Event("cigarette", h * 3600, h * 3600 + 300, 2) for h in (1, 5, 26.9, 27.1)]
    result = dt.smoking.Result(cigarettes, 0, 30 * 3600, [(3 * 3600, 6 * 3600)], "posture", [])
    days = daily(result, datetime(2024, 3, 30, 20, tzinfo=ZoneInfo("Europe/Oslo")))
    assert [(d.date.day, d.cigarettes, d.usable_s / 3600) for d in days] == [
        (30, 1, 3),
        (31, 2, 21),
        (1, 1, 3),
    ]
    assert [(d.date, d.cigarettes) for d in daily(result)] == [(None, 2), (None, 2)]


@pytest.mark.parametrize(
    ("accel", "options", "message"),
    [
        (MADE.accel * 9.81, {}, "m/s²"),
        (MADE.accel[:100] * 9.81, {}, "m/s²"),
        ((MADE.accel * 4096).astype(np.int16), {}, "counts"),
        (np.diff(MADE.accel, axis=0), {}, "Gravity seems to have been removed"),
        (MADE.accel.T, {}, "a row for each sample"),
        (MADE.accel[:, :2], {}, "three columns"),
        (MADE.accel, {"gyro": MADE.gyro[1:]}, "gyro must have a row"),
        (MADE.accel, {"method": "paper"}, "'edges', 'svm'"),
        (MADE.accel, {"method": "svm"}, "needs a model"),
        (MADE.accel, {"model": "model.npz"}, "Model.load"),
        (MADE.accel, {"params": {}}, "Params"),
        (MADE.accel, {"fs": 5}, "fs"),
        (MADE.accel, {"forearm": "z"}, "forearm"),
        (MADE.accel, {"other_wrist": MADE.accel[1:]}, "other_wrist must have shape"),
        (MADE.accel, {"other_wrist": MADE.accel * 9.81}, "other_wrist must be in g"),
        (MADE.accel, {"other_wrist": MADE.accel, "method": "posture"}, "only method 'chain'"),
    ],
)
def test_bad_input_is_named(accel, options, message):
    with pytest.raises(dt.InputError, match=message):
        detect(accel, **{"fs": 25} | options)


@pytest.mark.parametrize("gain", [0.6, 2])
def test_wrong_scale_is_not_usable(gain):
    assert detect(MADE.accel * gain, 25).usable_s < 0.2 * 1200


def test_lost_packets_are_bridged():
    accel = tilting([20, 45, 60, 100], fs=50)
    accel[np.arange(len(accel)) % 350 < 25] = np.nan
    result = detect(accel, 50)
    assert (len(result.cigarettes), result.unobserved) == (1, [])
