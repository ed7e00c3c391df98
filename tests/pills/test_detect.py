import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dosetrace as dt
from dosetrace._validation._pill_trials import pills_s
from dosetrace.pills import Monitor, Params, PillClassifier, detect, enrol
from tests.cutting import cut

PILLS_S = [40, 200, 330]
MADE = dt.simulate.wrists(400, pills_s=PILLS_S)


def starts_s(result):
    return [event.start_s for event in result.events]


@pytest.mark.parametrize("fs", [5, 12.5, 20, 100])
def test_model_serves_any_rate(model, fs):
    result = detect(dt.simulate.wrists(400, fs, pills_s=PILLS_S).accel, fs, model=model)
    assert starts_s(result) == pytest.approx(PILLS_S, abs=4)
    assert result.usable_s == result.duration_s == 400
    assert result.notes == result.unobserved == []


def test_paper_method_can_veto(model):
    pills = PillClassifier(fs=20).fit(model._examples[::3])
    loose = {"params": Params(max_misfit=0.8), "method": "paper"}
    vetoed, everything = (detect(MADE.accel, 20, model=m, **loose).events for m in (model, pills))
    assert 0 < len(vetoed) < len(everything)


def test_other_hand_and_reversed_watch_give_the_same(model):
    swapped = np.roll(MADE.accel, 3, axis=1) * [1, 1, 1, -1, -1, 1]
    assert starts_s(detect(swapped, 20, model=model)) == starts_s(
        detect(MADE.accel, 20, model=model)
    )


@settings(max_examples=6)
@given(seed=st.integers(0, 2**32 - 1), fs=st.sampled_from([20, 25.6]))
def test_stream_equals_the_whole_however_it_is_cut(model, seed, fs):
    accel = dt.simulate.wrists(400, fs, pills_s=PILLS_S).accel
    accel[2000:2300] = np.nan
    whole, monitor = detect(accel, fs, model=model), Monitor(fs, model=model)
    events = [event for chunk in cut(accel, seed) for event in monitor.push(chunk)]
    assert events + monitor.flush() == whole.events != []
    assert monitor.usable_s == whole.usable_s


def test_pill_that_ends_the_recording_is_found(model):
    end = round(20 * (pills_s(MADE)[0][1] + 1))
    assert starts_s(detect(MADE.accel[:end], 20, model=model)) == pytest.approx([40], abs=4)


def test_short_gaps_are_bridged_and_long_ones_are_unobserved(model):
    accel = MADE.accel.copy()
    accel[::7] = accel[44 * 20 : 45 * 20] = accel[180 * 20 : 240 * 20, :3] = np.nan
    result = detect(accel, 20, model=model)
    assert starts_s(result) == pytest.approx([40, 330], abs=4)
    assert (result.unobserved, result.usable_s) == ([(180, 240)], 340)


def test_watch_on_the_table_is_unobserved(model):
    result = detect(dt.simulate.wrists(1500, off=[(400, 700)]).accel, 20, model=model)
    assert result.unobserved == [pytest.approx((400, 1100), abs=60)]
    assert "a watch was off" in result.notes[0]


@pytest.mark.parametrize("accel", [np.empty((0, 6)), np.zeros((900, 6)), np.full((900, 6), np.nan)])
def test_nothing_to_see_is_not_usable(model, accel):
    result = detect(accel, 20, model=model)
    assert (result.events, result.usable_s) == ([], 0)
    assert result.notes


def test_any_unit_serves_if_the_examples_have_it():
    counts = (MADE.accel * 4096).astype(np.int16)
    result = detect(counts, 20, model=enrol(counts, 20, pills_s(MADE)[:2]))
    assert set(np.round(starts_s(result), -1)) >= set(PILLS_S)


def test_example_in_which_the_sensor_stalled_is_left_out():
    accel = MADE.accel.copy()
    accel[42 * 20 : 60 * 20] = accel[42 * 20]
    result = detect(accel, 20, model=enrol(accel, 20, pills_s(MADE)))
    assert starts_s(result) == pytest.approx(PILLS_S[1:], abs=4)
    assert result.notes[0].endswith("left out: 1.")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: detect(MADE.accel[:, :3], 20, model=m), "two wrists"),
        (lambda m: detect(MADE.accel * 9.81, 20, model=m), "unit"),
        (lambda m: detect(MADE.accel - MADE.accel.mean(0), 20, model=m), "gravity"),
        (lambda m: Monitor(20, model=m).push(MADE.accel * 0.5), "unit"),
        (
            lambda m: detect(MADE.accel, 20, model=PillClassifier().fit(m._examples[:2], [3, 1])),
            "pill_label",
        ),
        (lambda _: enrol(MADE.accel, 20, None), "must be a list"),
        (lambda m: detect(MADE.accel, 0, model=m), "fs"),
        (lambda m: detect(MADE.accel, 20, model=m, method="dtw"), "method"),
        (lambda _: detect(MADE.accel, 20, model="model.npz"), "PillClassifier"),
        (lambda _: detect(MADE.accel, 20, model=PillClassifier()), "fit first"),
        (
            lambda m: Monitor(20, model=PillClassifier().fit(m._examples[:2], list("ab"))),
            "pill_label",
        ),
        (lambda _: enrol(MADE.accel, 20, []), "at least one"),
        (lambda _: enrol(MADE.accel, 20, [(390, 420)]), "pills_s"),
        (lambda _: enrol(MADE.accel, 20, [(50, 40)]), "after its start"),
        (lambda _: enrol(MADE.accel, 20, [40, 50]), "pairs"),
        (lambda _: enrol(np.ones((400, 3)), 20, [(1, 9)]), "no movement"),
        (lambda _: enrol(np.full((400, 3), np.nan), 20, [(1, 9)]), "lacks"),
        (lambda _: Params(max_stretch=0.5), "max_stretch"),
    ],
)
def test_bad_input_is_named(model, call, message):
    with pytest.raises(dt.InputError, match=message):
        call(model)


def test_time_that_cannot_hold_a_pill_is_not_usable(model):
    accel = MADE.accel.copy()
    accel[np.arange(len(accel)) % 200 >= 130] = np.nan
    assert detect(accel, 20, model=model).usable_s < 10


def test_rows_of_zeros_are_a_gap(model):
    accel = MADE.accel.copy()
    accel[44 * 20 : 45 * 20] = 0
    assert starts_s(detect(accel, 20, model=model)) == pytest.approx(PILLS_S, abs=4)


def test_examples_without_gravity_serve_a_recording_without_it():
    accel = MADE.accel - np.median(MADE.accel, axis=0)
    result = detect(accel, 20, model=enrol(accel, 20, pills_s(MADE)[:2]))
    assert set(np.round(starts_s(result), -1)) >= set(PILLS_S)
    assert result.usable_s == 400


@pytest.mark.parametrize("labels", [(1, 0), (True, False), ("Pill", "sip"), ("drink", "other")])
def test_pill_is_known_by_its_label(model, labels):
    named = PillClassifier(fs=20).fit(model._examples, [labels[0], labels[1], labels[1]] * 5)
    assert starts_s(detect(MADE.accel, 20, model=named)) == pytest.approx(PILLS_S, abs=4)
