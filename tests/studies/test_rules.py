import math
from datetime import date

import numpy as np
import pytest

from dosetrace.evaluate._estimates import Estimate, mean_with_error, resampled
from dosetrace.report._table import Table
from dosetrace.studies._overdose._sessions import Observation
from dosetrace.studies._recovery._labels import label_days
from dosetrace.studies._recovery._scores import DAY_S, Scores, matched
from dosetrace.studies._recovery._stays import Dose
from dosetrace.studies._smoking._sessions import Annotation
from dosetrace.studies._smoking._timing import LENGTH, PUFFS, agreements


# A letter for each day. Given: a positive test, a negative one, a report. Labelled: use, free.
@pytest.mark.parametrize(
    ("given", "labelled"),
    [
        ("......+.", "..uuuuu."),
        ("..-.....", ".f......"),
        (".-..-...", "ffff...."),
        (".-r.-...", "f.uf...."),
        (".-.....-", "f.....f."),
        ("...-.+..", ".uuuuu.."),
        (".r-.....", ".u......"),
    ],
)
def test_days_are_labelled_from_urine_and_reports(given, labelled):
    days = {date(2024, 3, 1 + index): mark for index, mark in enumerate(given)}
    tests = {day: mark == "+" for day, mark in days.items() if mark in "+-"}
    labels = label_days(tests, [day for day, mark in days.items() if mark == "r"])
    letters = {"potential use": "u", "free": "f", None: "."}
    assert "".join(letters[labels.get(day)] for day in days) == labelled


def test_one_window_finds_one_dose_only():
    doses = [Dose(time_s, None, 900) for time_s in (1000, 1500, 9000)]
    assert matched([(1400, 2.0)], doses) == [-math.inf, 2.0, -math.inf]
    assert matched([(1450, 1.0), (1400, 2.0), (1500, 0.5)], doses) == [1.0, 2.0, -math.inf]


def test_full_sensitivity_is_at_the_weakest_dose_that_has_a_score():
    scores = Scores([("", 2.0), ("", 1.2), ("", -math.inf)], [3.0, 1.2, 1.1, -math.inf], 4 * DAY_S)
    alarms, sensitivity = scores.at(scores.lowest())
    assert (alarms.value, sensitivity.value) == pytest.approx((0.5, 200 / 3))
    assert [*map(str, scores.at(Scores([("", -math.inf)]).lowest()))] == ["-", "-"]


def test_agreement_is_the_smaller_over_the_larger():
    puffs = [(at, at + 4) for at in range(0, 100, 10)]
    first, second = Annotation(puffs, [(0, 100)]), Annotation(puffs[:9], [(0, 125), (500, 600)])
    assert [agreements(first, second, each) for each in (PUFFS, LENGTH)] == [[90], [80]]


def test_rate_counts_parts_of_breaths_and_skips_what_is_unseen():
    observation = Observation(
        (0, 90), {"motion": [(65, 75)]}, breaths_s=np.arange(1, 90, 4.0).tolist()
    )
    np.testing.assert_allclose(observation.rates_bpm(), [15, 15, np.nan])


def test_bootstrap_draws_people_and_not_their_values():
    few, many = (resampled([[each] * count for each in range(6)]) for count in (1, 100))
    np.testing.assert_equal(vars(few), vars(many))  # which takes NaN as equal
    assert few.low < few.value == 2.5 < few.high


def test_table_has_columns_for_intervals_and_errors():
    cells = [Estimate(-1, -2, 0), mean_with_error([1, 2, 3, np.nan]), Estimate(np.nan)]
    table = Table("t", "T", dict.fromkeys("abc", ""), [cells])
    assert table.texts() == [["-1.0 (-2.0 to 0.0)", "2.00 ± 0.58", "-"]]
    assert [*table.columns()] == ["a", "a_low", "a_high", "b", "b_se", "c"]
    assert Table.restored(table.stored()).texts() == table.texts()
