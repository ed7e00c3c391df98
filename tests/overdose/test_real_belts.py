"""Real traces, as recorded and with seeded faults. The bounds are the documented rates."""

import numpy as np
import pytest

from dosetrace._validation import _arrest_trials as arrests
from dosetrace._validation import _belt_trials as trials
from dosetrace._validation._events import kinds
from dosetrace._validation._sonar_trials import breath_score, marsh
from dosetrace.overdose import detect_from_breathing


@pytest.fixture(scope="module")
def people(data):
    return marsh(data) + trials.bidmc(data)


@pytest.fixture(scope="module")
def sleeper(data):
    return trials.santa_fe(data)


def test_breaths_in_intensive_care(data):
    assert breath_score(trials.bidmc(data)).f1 >= 0.988


def test_every_hold_is_found_and_none_is_an_overdose(data):
    held = trials.held_traces(data)
    assert trials.holds_found(held) == [True] * 9
    assert not any("overdose" in kinds(detect_from_breathing(x.trace, x.fs)) for x in held)


def test_no_one_has_an_overdose_as_recorded(people):
    assert not any("overdose" in kinds(detect_from_breathing(x.trace, x.fs)) for x in people)


def test_start_inside_a_pause_loses_few_apneas(sleeper):
    found = trials.found_from_starts_in_pauses(sleeper, trials.SANTA_FE_HZ)
    assert len(found) > 150
    assert np.mean(found) >= 0.95


def test_sensor_that_is_off_is_not_usable(sleeper):
    result = detect_from_breathing(sleeper[trials.SENSOR_OFF], trials.SANTA_FE_HZ)
    assert result.usable_s <= 0.1 * result.duration_s


def test_sleep_apnea_seldom_alerts(sleeper):
    alerts = sum(x.action == "alert" for x in trials.notices_on(sleeper, trials.SANTA_FE_HZ))
    assert alerts * 8 * 3600 / (len(sleeper) / trials.SANTA_FE_HZ) <= 19


def test_arrest_under_combined_faults_alerts_within_a_minute(people):
    drawn = (arrests.with_arrest(people[seed % len(people)], seed) for seed in range(420))
    late = [each.faults for each in drawn if each.alert_delay_s() > 60]
    assert len(late) <= 0.02 * 420, late
    assert not [faults for faults in late if "lost" in faults]


def test_change_of_gain_is_seldom_an_overdose(people):
    drawn = (arrests.with_gain_changes(people[seed % len(people)], seed) for seed in range(210))
    false = [x.faults for x in drawn if "overdose" in kinds(detect_from_breathing(x.trace, x.fs))]
    assert len(false) <= 0.12 * 210, false
