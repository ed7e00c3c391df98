import pickle
from dataclasses import replace

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._events import spans_of
from dosetrace.kernels._internal import NO_CANDIDATES, SmokingFinder
from dosetrace.smoking import Params, detect
from tests.smoking_trials import tilting

STARTS_S = range(20, 380, 30)
SWAPPED = [1, 0, 2]


def jittering(accel):
    """Add the small rolls about x that a real wrist makes."""
    roll = np.random.default_rng(1).normal(0, 0.04, len(accel))
    x, y, z = accel.T
    return np.column_stack([x, y + roll * z, z - roll * y])


@pytest.mark.parametrize("roll_deg", [-40, 30, 60])
@pytest.mark.parametrize("stay_s", [1.2, 2.5, 6])
def test_puffs_may_be_short_and_roll_at_the_mouth(roll_deg, stay_s):
    result = detect(tilting(STARTS_S, stay_s=stay_s, roll_deg=roll_deg), 25)
    assert [puff.start_s for puff in result.puffs] == pytest.approx(STARTS_S, abs=0.5)
    assert [each.details["puffs"] for each in result.cigarettes] == [12]


@pytest.mark.parametrize("accel", [tilting(STARTS_S), jittering(tilting(STARTS_S))])
def test_forearm_is_found_and_named(accel):
    along_x, along_y = detect(accel, 25), detect(accel[:, SWAPPED], 25)
    assert spans_of(along_y, "puff") == spans_of(along_x, "puff")
    assert len(along_y.cigarettes) == 1
    assert "x runs along the forearm" in along_x.notes[-1]
    assert "y runs along the forearm" in along_y.notes[-1]


def test_given_forearm_overrides_the_data():
    accel = jittering(tilting(STARTS_S))
    assert (detect(accel, 25, forearm="y").events, detect(accel, 25, forearm="x").notes) == ([], [])


def test_released_method_says_when_y_seems_to_be_the_forearm():
    accel = jittering(tilting(STARTS_S))
    along_x = detect(accel, 25, method="posture")
    assert "Give forearm='y'" in detect(accel[:, SWAPPED], 25, method="posture").notes[-1]
    assert detect(accel[:, SWAPPED], 25, method="posture", forearm="y").events == along_x.events
    assert (len(along_x.cigarettes), along_x.notes) == (1, [])


def test_cigarette_that_changes_hands_takes_both_wrists():
    first, other = tilting([20, 50, 80], 260), tilting([115, 145, 175], 260)[:, SWAPPED] * -1
    assert detect(first, 25).cigarettes == detect(other, 25).cigarettes == []
    both = detect(first, 25, other_wrist=other)
    assert [puff.details["wrist"] for puff in both.puffs] == [0, 0, 0, 1, 1, 1]
    assert [each.details["puffs"] for each in both.cigarettes] == [6]
    assert "y runs along the forearm on the other wrist" in both.notes[-1]


def test_two_hands_raised_together_are_one_puff():
    accel = tilting(STARTS_S)
    assert len(detect(accel, 25, other_wrist=accel).puffs) == 12


def test_one_working_watch_is_enough_and_the_other_is_noted():
    accel = tilting(STARTS_S)
    alone, both = detect(accel, 25), detect(np.full_like(accel, np.nan), 25, other_wrist=accel)
    assert spans_of(both, "cigarette") == spans_of(alone, "cigarette") != []
    assert (both.usable_s, both.unobserved) == (alone.usable_s, [])
    assert "watch 1 was not usable" in both.notes[0]


@pytest.mark.parametrize("noise_g", [0, 0.004])
@pytest.mark.parametrize(("axis", "value_g"), [(0, 0), (0, 1), (0, 2), (1, -1)])
def test_watch_with_a_stuck_axis_gives_no_puffs_and_is_named(axis, value_g, noise_g):
    good, stuck = tilting([20], 380), tilting(STARTS_S, roll_deg=50)
    stuck[:, axis] = np.random.default_rng(0).normal(value_g, noise_g, len(stuck))
    alone, both = detect(stuck, 25), detect(good, 25, other_wrist=stuck)
    assert (alone.events, alone.usable_s) == ([], 0)
    assert f"{'xyz'[axis]} never changes" in alone.notes[1]
    assert [puff.details["wrist"] for puff in both.puffs] == [0]


def test_arm_that_moves_in_one_plane_has_no_dead_axis():
    angles = np.interp(np.arange(9000) / 25 % 30, [20, 21, 24, 25], [0, 0.9, 0.9, 0])
    accel = np.random.default_rng(0).normal(
        np.c_[np.sin(angles), 0 * angles, np.cos(angles)], 0.004
    )
    result = detect(accel, 25)
    assert (len(result.cigarettes), result.unobserved) == (1, [])


def candidates(*rows):
    """Make a stay of 3 s for each (arrival_s, score, along_g)."""
    made = np.zeros(len(rows), NO_CANDIDATES.dtype)
    made["arrival_s"], made["score"], made["along_g"] = np.transpose(rows)
    made["departure_s"] = made["arrival_s"] + 3
    return made


@pytest.mark.parametrize(
    ("earlier", "own", "is_puff"),
    [
        ((2, 0.8), -1.5, True),
        ((2, -0.8), 0.2, False),
        ((-5, 0.8), 0.2, False),
        ((-7, 0.8), 0.2, True),
    ],
    ids=["among puffs like it", "pointing the other way", "among sips", "alone"],
)
def test_gesture_is_judged_against_the_recent_ones(earlier, own, is_puff):
    given = candidates((30, *earlier), (60, *earlier), (90, own, 0.8))
    puffs, _ = SmokingFinder(0, 4, 10, 240).push(given, np.inf)
    assert (90 in puffs["arrival_s"]) == is_puff


@pytest.mark.parametrize(("pause_s", "counts"), [(100, [12]), (300, [6, 6])])
def test_only_a_long_pause_ends_a_cigarette(pause_s, counts):
    starts_s = np.add(STARTS_S, np.repeat([0, pause_s], 6))
    assert [x.details["puffs"] for x in detect(tilting(starts_s), 25).cigarettes] == counts


def test_chain_cannot_pass_over_bites_to_look_slow():
    assert detect(tilting(range(20, 600, 8), stay_s=1.5), 25).cigarettes == []


def test_sensitivity_finds_more():
    accel = dt.simulate.smoking(3 * 3600, 10, cigarettes_s=[600], style="natural").accel
    found = [detect(accel, 10, params=Params(sensitivity=x)) for x in (0.4, 1, 2.5)]
    assert (np.diff([len(each.puffs) for each in found]) > 0).all()
    assert len(found[0].cigarettes) < len(found[2].cigarettes)


@pytest.mark.parametrize(
    ("params", "method"),
    [
        (Params(), "chain"),
        (Params(sensitivity=1, min_puffs=5), "chain"),
        (Params(max_doubt=1.0), "posture"),
        (replace(Params(), min_puffs=3), "posture"),
        (pickle.loads(pickle.dumps(Params())), "chain"),
    ],
)
def test_released_parameters_keep_their_method(params, method):
    assert detect(tilting([20]), 25, params=params).method == method


def test_method_without_a_sensitivity_says_so():
    accel, params = (
        np.random.default_rng(0).normal(0.5, 0.1, (600, 3)),
        dt.smoking.Params(sensitivity=2),
    )
    assert (
        "posture ignores it"
        in dt.smoking.detect(accel, 20, method="posture", params=params).notes[-1]
    )
