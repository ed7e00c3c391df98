import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation import _pill_puffs as puffs
from dosetrace._validation._pill_sensitivity import SENSITIVITIES, events_at_each
from dosetrace._validation._wrist_recordings import NURSES_HZ, nurses, smokers
from dosetrace.pills import Monitor, Params, detect

SMOKER = dt.simulate.smoking(3600, 20, cigarettes_s=[100, 1500, 2600], style="natural", person=1)


@pytest.fixture(scope="module")
def puff_model():
    """A gesture that varies, so that the learned score decides."""
    puffs_s = [(each.start_s, each.end_s) for each in SMOKER.events if each.kind == "puff"]
    return dt.pills.enrol(SMOKER.accel[: 700 * 20], 20, puffs_s[:5])


def found(model, sensitivity):
    return detect(SMOKER.accel, 20, model=model, params=Params(sensitivity=sensitivity))


def test_higher_sensitivity_finds_more(puff_model):
    low, usual, high = (found(puff_model, each).events for each in (0.25, 1, 4))
    assert len(low) < len(usual) < len(high)
    assert usual == detect(SMOKER.accel, 20, model=puff_model).events


def test_monitor_agrees_and_the_model_is_unchanged(puff_model):
    before = found(puff_model, 1).events
    monitor = Monitor(20, model=puff_model, params=Params(sensitivity=2))
    events = [x for chunk in np.array_split(SMOKER.accel, 7) for x in monitor.push(chunk)]
    assert events + monitor.flush() == found(puff_model, 2).events
    assert found(puff_model, 1).events == before


def test_expected_false_doses_follow_the_sensitivity(puff_model):
    low, high = (" ".join(found(puff_model, each).notes) for each in (0.25, 4))
    assert "false doses" not in low
    assert "false doses" in high


def test_note_says_when_it_has_no_effect(model):
    params = Params(max_misfit=0.2, sensitivity=2)
    result = detect(dt.simulate.wrists(60).accel, 20, model=model, params=params)
    assert any("sensitivity has no effect" in note for note in result.notes)


@pytest.mark.parametrize("sensitivity", [0, 0.2, 4.5, np.nan, "high"])
def test_bad_sensitivity_is_named(sensitivity):
    with pytest.raises(dt.InputError, match="sensitivity"):
        Params(sensitivity=sensitivity)


def test_one_search_gives_the_events_of_each_sensitivity(puff_model):
    expected = [found(puff_model, each).events for each in SENSITIVITIES]
    assert events_at_each(SMOKER.accel, 20, puff_model) == expected


def test_one_search_gives_them_on_a_real_day_too(data):
    shift = next(iter(nurses(data).values()))[0][: 2 * 3600 * NURSES_HZ] * puffs.AXES["matched"]
    model = puffs.enrolled(smokers(data)[0])
    every = (Params(sensitivity=each) for each in SENSITIVITIES)
    expected = [puffs.events_of(shift, NURSES_HZ, model, params) for params in every]
    assert events_at_each(shift, NURSES_HZ, model) == expected
    assert len(expected[0]) < len(expected[-1])
