"""A dose is not missed because the detector could not see."""

from dataclasses import replace

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._base.monitor import collect
from dosetrace.pills import Monitor, Params, adherence, detect
from tests.cutting import cut

DAY = dt.simulate.wrists(1500, pills_s=[750], seed=4).accel


def dose(result, due_s=750, on_time_s=600):
    intakes = adherence(result, [due_s], on_time_s=on_time_s).intakes
    return next(each for each in intakes if each.due_s is not None)


def test_dose_is_taken_or_missed_when_all_is_well(model):
    assert dose(detect(DAY, 20, model=model)).status == "taken"
    result = detect(dt.simulate.wrists(7200, seed=4).accel, 20, model=model)
    assert (dose(result).status, dose(result).reason, result.doubts) == ("missed", None, [])


@pytest.mark.parametrize("params", [None, Params(max_misfit=0.2)])
@pytest.mark.parametrize(
    ("accel", "reason"),
    [
        (-DAY, "opposite sign"),
        (DAY * [1, 1, 1, 1, 1, -1], "opposite sign"),
        (DAY[:, [1, 0, 2, 4, 3, 5]], "swapped to the order y, x, z"),
        (DAY[:, [2, 0, 1, 5, 3, 4]], "swapped"),
        (DAY * [1, 1, 0, 1, 1, 0], "z never changes"),
    ],
)
def test_other_axes_are_named(model, accel, reason, params):
    result = detect(accel, 20, model=model, params=params)
    assert dose(result).status == "not_observed"
    assert reason in dose(result).reason
    assert any(reason in note for note in result.notes)


@pytest.mark.parametrize(("fs", "reason"), [(6, "too low"), (100, "too high")])
def test_wrong_rate_is_named(model, fs, reason):
    intake = dose(detect(DAY, fs, model=model), 750 * 20 / fs, 600 * 20 / fs)
    assert intake.status == "not_observed"
    assert reason in intake.reason


@pytest.mark.parametrize("fs", [10, 12.5, 32, 40])
def test_pill_is_not_missed_at_up_to_twice_or_half_the_rate(model, fs):
    assert dose(detect(DAY, fs, model=model), 750 * 20 / fs, 600 * 20 / fs).status != "missed"


def test_idle_watch_with_noise_is_named(model):
    idle = np.random.default_rng(0).normal([0, 0, 1], 0.03, (len(DAY), 3))
    intake = dose(detect(np.hstack([DAY[:, :3], idle]), 20, model=model))
    assert (intake.status, intake.reason) == ("not_observed", "a watch lies still, as on a table")


def test_dose_beyond_the_recording_says_so(model):
    assert "does not cover" in dose(detect(DAY[:2000], 20, model=model)).reason


@pytest.mark.parametrize("changed", [0, 1])
@pytest.mark.parametrize(("order", "sign"), [([0, 1, 2, 3, 4, 5], -1), ([1, 0, 2, 4, 3, 5], 1)])
def test_other_axes_in_one_part_are_named(model, changed, order, sign):
    parts = [dt.simulate.wrists(1500, pills_s=[300, 750, 1200], seed=5).accel] * 2
    parts[changed] = sign * DAY[:, order]
    result = detect(np.vstack(parts), 20, model=model)
    intakes = adherence(result, [750, 2250], on_time_s=200, late_s=200).intakes
    doses = [each for each in intakes if each.due_s is not None]
    assert (doses[1 - changed].status, doses[changed].status) == ("taken", "not_observed")


def test_negated_hours_are_in_doubt_without_a_pill_in_them(model):
    accel = dt.simulate.wrists(4 * 3600, pills_s=[750], seed=4).accel
    accel[10_000 * 20 :] *= -1
    result = detect(accel, 20, model=model)
    intakes = adherence(result, [750, 4000, 13_000], on_time_s=600, late_s=600).intakes
    assert [each.status for each in intakes] == ["taken", "missed", "not_observed"]
    assert "opposite sign" in intakes[2].reason


@pytest.mark.parametrize(("fs", "reason"), [(14, "too low"), (28, "too high")])
def test_pills_that_a_wrong_rate_displaces_leave_no_dose_missed(model, fs, reason):
    due_s = [400, 900, 1400]
    accel = dt.simulate.wrists(2400, pills_s=due_s, seed=4).accel
    result = detect(accel, fs, model=model)
    intakes = adherence(result, due_s, on_time_s=60, late_s=60).intakes
    assert len(result.events) == 3
    assert all(reason in each.reason for each in intakes if each.status not in ("taken", "extra"))
    assert any(reason in note for note in result.notes)


def test_quick_pills_that_are_on_time_leave_a_dose_missed(model):
    accel = dt.simulate.wrists(2800, pills_s=[560, 1260, 1960], seed=4).accel
    intakes = adherence(
        detect(accel, 28, model=model), [400, 900, 1400, 1900], on_time_s=60
    ).intakes
    assert [each.status for each in intakes] == ["taken", "taken", "taken", "missed"]


@pytest.mark.parametrize("wrist", [slice(0, 3), slice(3, 6)])
def test_watch_that_is_idle_for_minutes_counts_only_close_to_the_dose(model, wrist):
    accel = DAY.copy()
    accel[550 * 20 : 950 * 20, wrist] = np.random.default_rng(0).normal([0, 0, 1], 0.02, (8000, 3))
    result = detect(accel, 20, model=model)
    assert result.usable_s == result.duration_s
    assert "one watch lies still" in dose(result).reason
    assert dose(result, 1150, 300).status == "missed"


def test_one_watch_given_as_both_wrists_is_named(model):
    result = detect(np.tile(DAY[:, :3], 2), 20, model=model)
    assert "same samples" in dose(result).reason
    assert any("same samples" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(2))
def test_doubts_do_not_depend_on_the_chunks(model, seed):
    accel = np.vstack([np.tile(DAY[:3000, :3], 2), DAY, DAY, *[-DAY] * 2])
    accel[8000:16_000, :3] = np.random.default_rng(0).normal([0, 0, 1], 0.01, (8000, 3))
    whole = detect(accel, 20, model=model)
    streamed = collect(Monitor(20, model=model), [(chunk,) for chunk in cut(accel, seed)])
    assert (streamed.doubts, streamed._idle_s) == (whole.doubts, whole._idle_s)
    assert whole.doubts
    assert whole._idle_s


def test_one_slow_pill_does_not_stand_for_two_doses():
    result = dt.pills.Result([dt.Event("pill", 9000, 9015, 0.9)], 30_000, 30_000, [], 0.2, [])
    intakes = adherence(replace(result, _pace=1.3), [4000, 8000]).intakes
    assert [each.status for each in intakes] == ["missed", "taken"]
