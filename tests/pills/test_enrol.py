import json
import pickle

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._pill_trials import pills_s
from dosetrace.pills import Monitor, Params, PillClassifier, adherence, detect, enrol
from dosetrace.pills._background_fit import fit_background
from dosetrace.pills._series import Match, Series
from tests.cutting import cut

PILLS_S = [150, 450, 750, 1050, 1350, 1650]
MADE = dt.simulate.wrists(1800, pills_s=PILLS_S, seed=2)
FS = 20


def raises(starts_s, duration_s, seed, roll=0.0):
    """Make one wrist that goes to the same posture from another rest each time, and fidgets."""
    rng, times_s = np.random.default_rng(seed), np.arange(duration_s * FS) / FS
    keys_s = np.arange(0, duration_s + 20, 20)
    rests = rng.normal([0, 0, 1], [0.45, 0.3, 0.1], (len(keys_s), 3))
    accel = np.column_stack([np.interp(times_s, keys_s, each) for each in rests.T])
    for start_s in starts_s:
        corners_s = start_s + np.array([0, 0.7, 3.3, 4]) * rng.uniform(0.9, 1.1)
        up = np.interp(times_s, corners_s, [0, 1, 1, 0])[:, None]
        accel += up * (rng.normal([0.2 + roll, 0.9, 0.4], 0.05) - accel)
    return accel / np.linalg.norm(accel, axis=1)[:, None] + rng.normal(0, 0.01, accel.shape)


MARKS_S = [(start_s, start_s + 4) for start_s in range(30, 300, 60)]
NATURAL = raises([start_s for start_s, _ in MARKS_S], 330, seed=1)
LATER_S = np.arange(40, 1200, 60)
LATER = raises(LATER_S, 1200, seed=2)


@pytest.fixture(scope="module")
def natural():
    return enrol(NATURAL, FS, MARKS_S)


def test_enrolment_reports_on_each_example():
    report = enrol(MADE.accel, FS, pills_s(MADE)[:5]).enrolment_
    assert (report.found, report.consistent) == ([True] * 5, True)
    assert report.spans_s == pills_s(MADE)[:5]
    assert 0.02 < min(report.misfits) <= max(report.misfits) < 0.2
    assert report.false_per_16h < 1
    assert str(report).startswith("5 of 5 examples are found from the others")


def test_gesture_from_any_rest_is_found_where_the_misfit_alone_fails(natural):
    learned, plain = (
        detect(LATER, FS, model=natural, params=each) for each in (None, Params(max_misfit=0.1))
    )
    starts_s = np.array([event.start_s for event in learned.events])
    assert np.abs(starts_s[:, None] - LATER_S).min(axis=1).max() < 2
    assert len(learned.events) >= 18 > len(plain.events)
    for result in (learned, plain):
        assert max(event.details["misfit"] for event in result.events) <= result.max_misfit


@pytest.mark.parametrize("seed", range(2))
def test_learned_score_streams_exactly(natural, seed):
    accel = np.vstack([LATER[:9000], -LATER])
    monitor = Monitor(FS, model=natural)
    events = [event for chunk in cut(accel, seed) for event in monitor.push(chunk)]
    assert events + monitor.flush() == detect(accel, FS, model=natural).events != []


def test_what_was_learned_is_saved_and_pickled(natural, tmp_path):
    natural.save(tmp_path / "model.npz")
    for again in (PillClassifier.load(tmp_path / "model.npz"), pickle.loads(pickle.dumps(natural))):
        assert again.enrolment_ == natural.enrolment_
        assert detect(LATER, FS, model=again) == detect(LATER, FS, model=natural)


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("score", {"wrists": [1]}),
        ("score", {"threshold": "high"}),
        ("score", {"resting_z": []}),
        ("enrolment", {"misfits": [-1]}),
    ],
)
def test_altered_score_is_refused(natural, part, change, tmp_path):
    natural.save(path := tmp_path / "model.npz")
    with np.load(path) as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].tobytes())
    header[part] |= change
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(dt.InputError, match="damaged"):
        PillClassifier.load(path)


def test_fitting_again_forgets_the_enrolment():
    model = enrol(NATURAL, FS, MARKS_S[:1])
    assert model.enrolment_.found == [None]
    assert not hasattr(model.fit(model._examples), "enrolment_")


def test_long_unmarked_time_with_a_common_lookalike_raises_the_threshold(natural):
    lookalikes = raises(range(300, 5 * 3600, 600), 5 * 3600, seed=3, roll=0.15)
    model = enrol(np.vstack([NATURAL, lookalikes]), FS, MARKS_S)
    before, after = (len(detect(lookalikes, FS, model=each).events) for each in (natural, model))
    assert after <= 5 < 15 <= before


def test_examples_that_differ_get_a_warning_and_miss_no_dose():
    firsts = {event.kind: (event.start_s, event.end_s) for event in MADE.events}
    marks_s = [firsts[kind] for kind in ("reach", "scratch", "drink", "wipe", "pill")]
    with pytest.warns(dt.EnrolmentWarning, match="do not resemble"):
        model = enrol(MADE.accel, FS, marks_s)
    result = detect(MADE.accel, FS, model=model)
    assert not model.enrolment_.consistent
    assert adherence(result, range(60, 1700, 60), on_time_s=5, late_s=5).counts["missed"] == 0


def test_gesture_that_routines_share_is_found():
    margins_s = np.random.default_rng(0).uniform(10, 90, (5, 2)) * [-1, 1]
    model = enrol(MADE.accel, FS, pills_s(MADE)[:5] + margins_s)
    assert np.mean(model.enrolment_.spans_s, axis=1) == pytest.approx(
        np.mean(pills_s(MADE)[:5], axis=1), abs=5
    )
    found = detect(MADE.accel, FS, model=model).events
    assert [event.start_s for event in found] == pytest.approx(PILLS_S, abs=7)


def test_routines_that_share_nothing_are_said_to():
    from scipy.ndimage import gaussian_filter1d

    accel = gaussian_filter1d(np.random.default_rng(0).normal(size=(18_000, 3)), 4, axis=0)
    accel /= np.linalg.norm(accel, axis=1)[:, None]
    with pytest.warns(dt.EnrolmentWarning, match="share no gesture"):
        enrol(accel, FS, [(start_s, start_s + 40) for start_s in range(0, 750, 150)])
    with pytest.raises(dt.InputError, match="share no gesture"):
        enrol(accel, FS, [(start_s, start_s + 140) for start_s in range(0, 750, 150)])


def test_weak_match_counts_only_near_a_clear_one():
    margins = {0: -1, 500: -1, 700: 1, 900: -1, 1000: -1}
    matches = [Match(dt.Event("pill", t, t + 4, 0.5), x, None) for t, x in margins.items()]
    assert [each.event.start_s for each in Series().push(matches)] == [500, 700, 900]


def test_background_keeps_the_share_and_the_posture_of_what_moves():
    mixture = fit_background([np.tile(LATER[::2], (2, 1))], [5.0])[5.0]
    draws = mixture.sample(np.arange(len(mixture.shares)), 20, np.random.default_rng(0))
    assert 0.1 < mixture.shares.sum() < 0.25
    assert np.median(np.linalg.norm(draws[..., :3], axis=2)) == pytest.approx(1, abs=0.03)


def test_posture_that_daily_life_never_holds_can_be_enrolled():
    report = enrol(2.5 * NATURAL, FS, MARKS_S).enrolment_
    assert (report.consistent, report.false_per_16h) == (True, 0)


def test_only_mark_around_a_routine_gets_a_warning_and_misses_no_dose():
    start_s, end_s = pills_s(MADE)[1]
    with pytest.warns(dt.EnrolmentWarning, match="routine rather than one gesture"):
        model = enrol(MADE.accel, FS, [(start_s - 40, end_s + 40)])
    result = detect(MADE.accel, FS, model=model)
    assert not model.enrolment_.consistent
    assert adherence(result, PILLS_S, on_time_s=60, late_s=60).counts["missed"] == 0
    assert enrol(MADE.accel, FS, [(start_s, end_s)]).enrolment_.consistent


def test_report_counts_the_marks_that_are_left_out():
    marks_s = pills_s(MADE)[:3] + [(start_s, start_s + 2) for start_s, _ in pills_s(MADE)[3:5]]
    report = str(enrol(MADE.accel, FS, marks_s).enrolment_)
    assert report.startswith("3 of 5 examples are found")
    assert "2 of the 5 are left out" in report


def test_dead_axis_gets_a_warning_and_leaves_the_model_in_doubt():
    with pytest.warns(dt.EnrolmentWarning, match="5 of the 5 marked pills, x .* dead"):
        model = enrol(MADE.accel * [0, 1, 1, 1, 1, 1], FS, pills_s(MADE)[:5])
    assert not model.enrolment_.consistent
