import json

import numpy as np
import pytest

from dosetrace._validation import _smoking_trials as trials
from dosetrace._validation._puff_score_fit import HeldOut
from dosetrace._validation._real_smoking_tables import RealSmoking
from dosetrace.kernels._internal import PUFF_FEATURES
from dosetrace.smoking._puff_score import SHIPPED


def test_real_smokers_and_nurses_who_were_left_out(data):
    real = RealSmoking(data, HeldOut(data))
    smoked, worked = real.smoked(), real.worked()
    assert min(smoked.from_one_wrist, smoked.from_both_wrists) >= 9
    assert min(smoked.with_work, smoked.with_meals) >= smoked.from_one_wrist
    assert smoked.puffs.sensitivity >= 0.62
    assert smoked.puffs.precision >= 0.8
    assert worked.cigarettes_a_day <= 0.5
    assert worked.cigarettes_in_wisdm <= 2
    assert real.trained(personal=True)[0].f1 > real.trained(personal=False)[0].f1 + 0.03


def test_shipped_trees_read_the_features_of_the_kernel():
    assert json.loads(SHIPPED.read_bytes())["features"] == list(PUFF_FEATURES)


def test_forearm_of_real_devices_is_never_found_wrongly(data):
    real = RealSmoking(data, None)
    along_y = [(x, 32) for own in real.nurses for x in own]
    along_y += [(x, smoker.fs) for smoker in real.smokers for x in smoker.wrists]
    along_x = [(x, trials.WISDM_HZ) for x in trials.wisdm(data)]
    for axis, recordings in (("x", along_x), ("y", along_y)):
        notes = [trials.detect(*each).notes[-1] for each in recordings]
        assert np.all([f"{axis} runs along the forearm" in note for note in notes])


@pytest.mark.parametrize("method", ["chain", "posture"])
@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, -1, 1)])
def test_scripted_puffs(data, signs, method):
    score, _ = trials.timed_puffs(trials.tang(data) * signs, method=method)
    assert score.hits >= 24
    assert score.false_alarms <= 3


@pytest.mark.parametrize("method", ["chain", "posture"])
def test_staged_smoking_is_told_from_eating_drinking_and_scratching(data, method):
    staged = trials.m202a(data)
    (found, smoked), (mistaken, others) = trials.gestures_with_a_puff(staged, method=method)
    assert found >= 0.8 * smoked > 0
    assert mistaken <= 0.3 * others


def test_posture_makes_cigarettes_of_the_staged_blocks_and_few_of_daily_activities(data):
    assert trials.timed_puffs(trials.tang(data), method="posture")[1] >= 4
    people = trials.wisdm(data)
    cigarettes, puffs = trials.false_per_hour(people, method="posture")
    assert cigarettes <= 0.25
    assert puffs <= 10 < trials.false_per_hour(people, method="edges")[1]
