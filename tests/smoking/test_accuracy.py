import pytest

from dosetrace._validation import _smoking_trials as trials


@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, -1, 1)])
def test_scripted_puffs(data, signs):
    score, cigarettes = trials.timed_puffs(trials.tang(data) * signs)
    assert score.hits >= 24
    assert score.false_alarms <= 3
    assert cigarettes >= 4


def test_staged_smoking_is_told_from_eating_drinking_and_scratching(data):
    (found, smoked), (mistaken, others) = trials.gestures_with_a_puff(trials.m202a(data))
    assert found >= 0.8 * smoked > 0
    assert mistaken <= 0.3 * others


def test_daily_activities_give_little(data):
    people = trials.wisdm(data)
    cigarettes, puffs = trials.false_per_hour(people)
    assert cigarettes <= 0.25
    assert puffs <= 10 < trials.false_per_hour(people, method="edges")[1]
