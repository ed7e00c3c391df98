import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation import _pill_puffs as puffs
from dosetrace._validation import _pill_trials as trials
from dosetrace._validation._wrist_recordings import nurses, smokers


def test_real_drinking_is_told_from_nose_blowing(data):
    cases = trials.paal(data, "drink_water", "blow_nose")
    default, paper = (
        trials.grouped_cv_accuracy(dt.pills.PillClassifier(method), *cases)
        for method in ("similarity", "paper")
    )
    assert default >= 0.85 > paper > 0.65


@pytest.mark.parametrize("subject", [1, 2])
def test_real_drinks_are_spotted_after_enrolling_five(data, subject):
    assert trials.drinks_after_enrolling(*trials.actrectut(data, subject), np.arange(5)).f1 >= 0.95


def test_real_puffs_are_spotted_after_enrolling_five(data):
    shifts = [own[0] for own in nurses(data).values()]
    outcomes = [puffs.outcome(each, puffs.enrolled(each), shifts) for each in smokers(data)]
    mean = puffs.Outcome(*np.mean(outcomes, axis=0))
    assert mean.found / mean.puffs >= 0.63
    assert mean.found_alone / mean.puffs >= 0.4
    assert mean.false_recorded <= 1
    assert mean.false_doses_matched <= 13


@pytest.mark.parametrize("one_wrist", [False, True])
def test_simulated_pills_are_spotted_among_other_gestures(one_wrist):
    kinds = ["pill", "drink_and_wipe", "drink", "wipe", "scratch"]
    scores = (trials.simulated_hour(i, kinds=kinds, one_wrist=one_wrist) for i in range(2))
    assert sum(scores, dt.evaluate.Score()).f1 >= 0.9
