import json

import numpy as np
import pytest
from sklearn.svm import SVC

import dosetrace as dt
from dosetrace._validation._smoking_trials import simulated_session
from dosetrace.smoking import Model, Session, cross_validate, detect, score, train
from dosetrace.smoking._search import Piece
from dosetrace.smoking._sessions import into_folds
from dosetrace.smoking._svm import Svm, SvmSettings, winners
from tests.cutting import cut
from tests.smoking_trials import tilting

NEW = simulated_session(person=0, seed=1)[0]
SHORT = simulated_session(person=1, seed=1, hours=0.3)[0]
METHODS = ["chain", "posture", "ensemble", "edges", "svm"]


def test_labels_improve_on_the_default_and_that_on_the_paper(model):
    f1 = {method: score(NEW, model=model, method=method).f1 for method in METHODS}
    assert f1["chain"] > score(NEW).f1 + 0.1
    untrained = score(NEW, method="posture").f1
    assert min(f1["posture"], f1["ensemble"]) > untrained > score(NEW, method="edges").f1
    assert f1["ensemble"] > max(f1["svm"], f1["edges"])
    assert min(f1.values()) > 0.4


def test_marks_of_both_wrists_need_not_name_the_hand():
    marked, new = (simulated_session(2, seed, style="natural")[0] for seed in (0, 1))
    model = train(marked)
    assert detect(new.accel, 25, model=model).method == "chain"
    assert score(new, model=model).f1 > max(score(new).f1 + 0.1, 0.85)


def test_session_may_have_y_along_the_forearm():
    swapped = SHORT.accel[:, [1, 0, 2]]
    model = train(Session(swapped, 25, SHORT.puffs_s, forearm="y"))
    expected = train(Session(SHORT.accel, 25, SHORT.puffs_s, forearm="x"))
    for method in METHODS:
        found = detect(swapped, 25, forearm="y", model=model, method=method).events
        assert found == detect(SHORT.accel, 25, forearm="x", model=expected, method=method).events


def test_model_that_learned_no_rises_keeps_to_the_ensemble():
    idle = np.random.default_rng(0).normal([0, 0, 1], 0.05, SHORT.accel.shape)
    accel = np.hstack([idle, SHORT.accel])
    with pytest.warns(dt.SkippedDataWarning, match="gives way to 'ensemble'"):
        model = train(Session(accel, 25, SHORT.puffs_s))
    assert detect(accel, 25, model=model).method == "ensemble"
    with pytest.raises(dt.InputError, match="nothing for method 'chain'"):
        detect(accel, 25, model=model, method="chain")


def test_marks_on_another_clock_warn_and_spoil_nothing():
    accel = tilting(starts_s := range(20, 600, 30))
    with pytest.warns(dt.SkippedDataWarning, match="recording's clock"):
        model = train(Session(accel, 25, [(s + 12, s + 17) for s in starts_s]))
    assert detect(accel, 25, model=model).events == detect(accel, 25).events != []


def test_svm_is_scikit_learns_with_an_rbf_kernel():
    piece, settings = Piece(SHORT, 0), SvmSettings((0, 1), ("mean", "rms"), 3.0, 2.0)
    columns = settings.columns(piece.windows)
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    peer = SVC(C=3, gamma=2 / 12, class_weight="balanced").fit(columns, piece.hold_a_puff)
    found = Svm.fit(settings, piece.windows, piece.hold_a_puff).confidences(piece.windows)
    np.testing.assert_allclose(found, peer.decision_function(columns), atol=0.01)


def test_most_confident_of_overlapping_windows_wins():
    confidences = np.array([np.nan, 1, 2, 1, -1, 0.5, 0.5, -2, -1, -2, 3, np.nan])
    assert winners(confidences, 0).tolist() == [2, 5, 10]


def test_search_covers_sensors_features_and_thresholds(model):
    def tried(method, name):
        return {str(each.settings[name]) for each in model.trials if each.method == method}

    assert tried("svm", "sensors") == {"[0]", "[1]", "[0, 1]"}
    assert len(tried("svm", "features")) > 5
    assert len(tried("edges", "threshold_g_per_s")) == 21
    assert model.chosen("svm").true_positive_rate > 0.5 > model.chosen("svm").false_positive_rate


def test_search_finds_the_sensor_that_shows_the_puffs():
    idle = np.random.default_rng(0).normal([0, 0, 1], 0.05, SHORT.accel.shape)
    both = Session(np.hstack([idle, SHORT.accel]), 25, SHORT.puffs_s)
    with pytest.warns(dt.SkippedDataWarning):
        model = train(both)
    assert model.chosen("edges").settings["channel"] >= 3
    assert 1 in model.chosen("svm").settings["sensors"]
    assert score(both, model=model, method="edges").f1 > 0.5
    with pytest.raises(dt.InputError, match="6 columns"):
        detect(SHORT.accel, 25, model=model, method="ensemble")
    lacking = np.hstack([idle, np.full(idle.shape, np.nan)])
    assert detect(lacking, 25, model=model, method="svm").usable_s == 0


def test_folds_hold_each_sample_and_puff_once():
    sessions = [SHORT, Session(SHORT.accel[:999], 25, []), NEW]
    folds = into_folds(sessions, 3)
    parts = [part for fold in folds for part in fold]
    assert sum(len(part.accel) for part in parts) == sum(len(each.accel) for each in sessions)
    counts = [sum(len(part.puffs_s) for part in fold) for fold in folds]
    assert sum(counts) == len(SHORT.puffs_s) + len(NEW.puffs_s)
    assert np.ptp(counts) <= 1


def test_cross_validation_learns_nothing_from_false_labels():
    accel = np.random.default_rng(0).normal([0, 0, 1], 0.1, (25 * 1500, 3))
    scores = cross_validate(Session(accel, 25, [(s, s + 4) for s in range(50, 1500, 97)]))
    assert {each.hits + each.misses for each in scores.values()} == {15}
    assert scores["svm"].f1 < 0.3


def test_saved_model_is_the_same_and_holds_no_pickle(model, tmp_path):
    model.save(tmp_path / "model.npz")
    loaded = Model.load(tmp_path / "model.npz")
    for method in METHODS:
        before, after = (
            detect(SHORT.accel, 25, gyro=SHORT.gyro, model=each, method=method).events
            for each in (model, loaded)
        )
        assert before == after
    assert loaded.trials == model.trials
    with np.load(tmp_path / "model.npz", allow_pickle=False) as file:
        assert all(file[name].dtype.kind in "fu" for name in file)


@pytest.mark.parametrize(
    ("in_header", "in_arrays"),
    [
        ({"version": 2}, {}),
        ({"format": "dosetrace.pills.model"}, {}),
        ({"edges": {"channel": 3, "threshold_g_per_s": 1, "polarity": 1}}, {}),
        ({"svm": {"sensors": [7], "features": ["mean"]}}, {}),
        ({}, {"svm_weights": np.ones(2)}),
        ({}, {"ensemble_weights": np.ones(2)}),
        ({}, {"posture_spread": np.zeros(4)}),
        ({"chain_features": ["along_g"]}, {}),
        ({}, {"chain_centres": np.ones((2, 2))}),
        ({}, {"chain_spreads": np.zeros(32)}),
        ({}, {"svm_centre": np.full(3, np.nan)}),
    ],
)
def test_altered_model_is_refused(model, in_header, in_arrays, tmp_path):
    model.save(path := tmp_path / "model.npz")
    with np.load(path) as file:
        header = json.dumps(json.loads(file["header"].tobytes()) | in_header).encode()
        arrays = {**file, **in_arrays, "header": np.frombuffer(header, np.uint8)}
    np.savez(path, **arrays)
    with pytest.raises(dt.InputError, match="damaged, or not a model"):
        Model.load(path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: train([]), "at least 6"),
        (lambda: train([SHORT.accel]), "smoking.Session"),
        (lambda: train([SHORT, Session(SHORT.accel, 25, [])]), "equally many"),
        (lambda: train(Session(np.full((9999, 3), np.nan), 10, SHORT.puffs_s[:6])), "whole 10 s"),
        (lambda: Session(SHORT.accel, 25, [(5, 9), (8, 12)]), "overlap"),
        (lambda: Session(SHORT.accel, 25, [(5, 9000)]), "puffs_s"),
        (lambda: Session(SHORT.accel * 9.81, 25, []), "m/s²"),
        (lambda: cross_validate(SHORT, folds=1), "folds"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(dt.InputError, match=message):
        call()


def test_ensemble_finds_puffs_that_are_no_visit_to_the_face():
    def session(first_s):
        starts_s = first_s + np.random.default_rng(first_s).uniform(20, 50, 15).cumsum()
        accel = tilting(starts_s, round(starts_s[-1]) + 60, elevation_deg=20)
        return Session(accel, 25, [(start_s, start_s + 5) for start_s in starts_s])

    model, new = train(session(10)), session(20)
    assert score(new, model=model, method="posture").hits == 0
    assert score(new, model=model).f1 > 0.8
    assert score(new, model=model, method="ensemble").f1 > 0.8
    monitor = dt.smoking.Monitor(25, model=model, method="ensemble")
    events = [event for part in cut(new.accel, 0, 300) for event in monitor.push(part)]
    assert events + monitor.flush() == detect(new.accel, 25, model=model, method="ensemble").events
