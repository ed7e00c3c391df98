import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation import _sonar_trials as trials
from dosetrace._validation._events import kinds

METHODS = ["stillness"]


@pytest.fixture(scope="module")
def people(data):
    return trials.marsh(data)


def test_real_person_is_found_with_both_breaths(data):
    audio, chirp = trials.penn(data)
    result = dt.overdose.detect(audio, 48_000, chirp=chirp)
    assert np.nanmedian(result.distance_m) == pytest.approx(0.40, abs=0.05)
    assert result.breath_times_s == pytest.approx([1.85, 5.8], abs=0.6)
    assert result.events == []


def test_real_breaths(people):
    assert trials.breath_score(people).f1 >= 0.97 > trials.breath_score(people, "paper").f1


def test_real_sleep_apnea(data):
    chest = np.loadtxt(data / "santa-fe" / "slp60.txt", comments="%")[24_000:25_400, 1]
    assert kinds(dt.overdose.detect_from_breathing(chest, 2)).count("apnea") >= 5


@pytest.mark.parametrize("bystander", [False, True])
def test_holds_in_real_breathing(people, bystander):
    score = trials.HoldScore()
    for seed, person in enumerate(people[bystander::2]):
        trial = trials.with_holds(person, seed, seconds=180, bystander=bystander)
        score.add(trial, *trial.results(METHODS))
    assert score.found == score.holds >= 7
    assert score.false == 0
    assert np.mean(score.rate_errors_bpm) <= 0.5


@pytest.mark.parametrize("rate_bpm", [4, 6, 10, 16])
def test_depression_in_real_breathing(people, rate_bpm):
    for seed, person in enumerate(people[::5]):
        (result,) = trials.at_rate(person, seed, rate_bpm, seconds=100).results(METHODS)
        assert ("respiratory_depression" in kinds(result)) == (rate_bpm < 7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("what", ["slumps", "leaves", "shifts"])
def test_only_a_slump_is_an_overdose(what, seed):
    (result,) = (trial := trials.moving(what, seed)).results(METHODS)
    assert ("overdose" in kinds(result)) == (what == "slumps")
    assert (trials.breathes_again_after_s(trial, result) < 30) == (what == "shifts")
