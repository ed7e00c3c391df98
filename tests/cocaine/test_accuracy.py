import numpy as np
import pytest

from dosetrace._validation._cocaine_trials import (
    free_living_days,
    long_dose,
    share_found,
    standard_dose,
)
from dosetrace._validation._dose_score_fit import HeldOut
from dosetrace._validation._dose_trials import Judge, dose_scores, false_scores, field_days, passing
from dosetrace._validation._heart_days import HOLTER, OFF_BODY, WATCH, heart_days
from dosetrace.cocaine import detect_from_timeline
from tests.recordings import false_events_per_field_day


@pytest.fixture(scope="module")
def days(data):
    return free_living_days(data)


@pytest.fixture(scope="module")
def everyone(data):
    return heart_days(data)


def false_rate(days, judge):
    return passing(false_scores(days, judge)) / field_days(days)


def test_false_events_on_free_living_days(days):
    assert false_events_per_field_day(days) <= 0.1
    assert false_events_per_field_day(days, method="rise") <= 0.1
    assert false_events_per_field_day(days, method="paper") > 0.5


@pytest.mark.parametrize(("quiet", "least"), [(True, 0.95), (False, 0.92)])
def test_doses_laid_over_free_living_days(days, quiet, least):
    assert share_found(days, standard_dose, quiet=quiet, doses_per_day=20, seed=100) >= least


@pytest.mark.parametrize("method", ["learned", "rise"])
def test_real_strap_that_is_off_gives_no_event_and_no_usable_time(everyone, method):
    (day,) = (each for each in everyone if each.kind == OFF_BODY)
    result = detect_from_timeline(day.timeline, method=method)
    off = round(23.37 * 120)  # the epoch of 08:50 on the second morning
    assert result.events == []
    assert np.isnan(day.timeline.heart_rate_bpm[off:]).all()
    assert np.isfinite(day.timeline.heart_rate_bpm[:off]).mean() > 0.97


def test_shipped_trees_on_watches_and_without_movement(everyone):
    watches, holters = ([x for x in everyone if x.kind == kind] for kind in (WATCH, HOLTER))
    judge = Judge("learned")
    assert false_rate(watches, judge) <= 0.2
    assert false_rate(holters, judge) <= 0.55
    assert passing(dose_scores(watches, [judge], long_dose(25, 45), 1000, 0)[0]) >= 940


def test_people_left_out_of_the_fit_fare_better_than_by_rise(everyone):
    left_out = [each for each in everyone if (each.kind, each.group) == (WATCH, 3)]
    judges = [Judge("learned", HeldOut(everyone).without), Judge("rise")]
    learned, rise = map(passing, dose_scores(left_out, judges, long_dose(15, 25), 300, 0))
    assert learned >= max(0.66 * 300, 1.2 * rise)
    assert false_rate(left_out, judges[0]) <= 0.3
