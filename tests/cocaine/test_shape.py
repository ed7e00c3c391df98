import json

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, StratifiedKFold, cross_val_predict, cross_val_score

import dosetrace as dt
from dosetrace._validation import _shape_trials as trials
from dosetrace.cocaine import (
    Monitor,
    MorphologyClassifier,
    between_subject_auc,
    detect_from_shape,
    shape_features,
    within_subject_auc,
)
from dosetrace.simulate import Dose, Episode
from tests.cutting import cut

FEATURES = ["RR", "QT", "QTc", "PR", "QRS", "TH", "W", "AM", "AM+W"]


def cohort(mg, people=8, **options):
    subjects = [trials.subject(n, mg, session_s=600, **options) for n in range(people)]
    return {method: [each[method] for each in subjects] for method in trials.METHODS}


@pytest.fixture(scope="module")
def dosed():
    return cohort(32)


@pytest.fixture(scope="module")
def model(dosed):
    return trials.trained(dosed["relative"])


def afternoon(peak_bpm, mg):
    episodes = [Episode("walk", 1200, 1800), Episode("exercise", 2400, 3300)]
    return dt.simulate.day(3.5, doses=[Dose(7200, peak_bpm, mg=mg)], episodes=episodes, seed=50)


def detect(day, **options):
    return dt.cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=16, **options)


def test_auc_rises_with_the_dose_from_chance(dosed):
    # One cohort's chance level is far from 0.5, since each session drifts as a whole.
    placebo = cohort(0, people=24)["relative"]
    cohorts = [placebo[first : first + 3] for first in range(0, 24, 3)]
    chance = np.mean([between_subject_auc(MorphologyClassifier(), each) for each in cohorts])
    low, high = (
        between_subject_auc(MorphologyClassifier(), each["relative"]).mean()
        for each in (cohort(8), dosed)
    )
    assert chance == pytest.approx(0.5, abs=0.15)
    assert chance < low < high >= 0.9


@pytest.mark.parametrize("method", trials.METHODS)
def test_every_feature_set_is_scored_within_subjects(dosed, method):
    models = {name: MorphologyClassifier(method, features=name) for name in FEATURES}
    aucs = {name: within_subject_auc(each, dosed[method][:3]) for name, each in models.items()}
    assert min(np.nanmean(aucs[name]) for name in ("RR", "QT", "W", "AM", "AM+W")) > 0.8
    assert all(len(each) == 3 for each in aucs.values())


def test_fast_heart_alone_fools_the_paper_and_not_the_default(dosed):
    def called(method):
        model = trials.trained(dosed[method], method)
        return np.mean([model.predict(shape_features(b, a)).mean() for a, b in stressed[method]])

    stressed = cohort(0, rate_mg=32)
    assert called("relative") < 0.25 < 0.75 < called("paper")


def test_real_exercise_is_not_called_cocaine(data, model):
    assert trials.share_called_cocaine(model, trials.fieldwiz(data), 300) < 0.1


def test_class_named_cocaine_is_that_wherever_it_sorts(dosed):
    sober, high = dosed["relative"][0]
    table = np.vstack([shape_features(each, sober) for each in (sober, high)])
    model = MorphologyClassifier().fit(table, ["sober"] * len(sober) + ["cocaine"] * len(high))
    assert np.nanmean(detect_from_shape(high, model, baseline=sober).probability) > 0.8


def test_beat_without_a_t_wave_is_not_judged(model):
    ecg = dt.simulate.ecg(np.arange(0.5, 60), 250, duration_s=60, heart=dt.simulate.Heart(t_mv=0))
    assert detect_from_shape(dt.ecg.morphology(ecg, 250), model).usable_s == 0


def test_works_with_scikit_learn(dosed):
    tables = [shape_features(session, each[0]) for each in dosed["relative"] for session in each]
    index = np.repeat(np.arange(len(tables)), [*map(len, tables)])
    model = clone(MorphologyClassifier(features="AM+W", C=0.1))
    scores = cross_val_score(
        model,
        np.concatenate(tables),
        index % 2,
        groups=index // 2,
        cv=GroupKFold(4),
        scoring="roc_auc",
    )
    assert scores.mean() > 0.9


def test_episode_spans_the_dose_and_a_gap_is_not_judged(model):
    day = afternoon(35, 32)
    day.ecg[4000 * 128 : 5000 * 128] = np.nan
    result = detect_from_shape(dt.ecg.morphology(day.ecg, 128), model)
    (event,) = result.events
    assert (event.start_s, event.end_s > 8400) == (pytest.approx(7300, abs=150), True)
    assert np.isnan(result.smoothed[(result.time_s > 4200) & (result.time_s < 4800)]).all()
    assert result.usable_s < 3.5 * 3600 - 950


@pytest.mark.parametrize(
    ("peak_bpm", "mg", "alone", "verdict"),
    [(35, 32, 1, "cocaine"), (35, 0, 1, "vetoed"), (15, 48, 0, "cocaine")],
)
def test_shape_supports_or_vetoes_a_window(model, peak_bpm, mg, alone, verdict):
    day = afternoon(peak_bpm, mg)
    result = detect(day, model=model)
    (window,) = (each for each in result.windows if abs(each.start_s - 7200) < 600)
    assert (len(detect(day).events), window.verdict) == (alone, verdict)
    assert (
        len(result.events) == (verdict == "cocaine") == (window.details["shape_probability"] > 0.5)
    )


@pytest.mark.parametrize("method", ["learned", "rise", "paper"])
def test_monitor_with_a_model_equals_the_whole(model, method):
    day = afternoon(35, 32)
    options = {"model": model, "method": method}
    options["baseline"] = dt.ecg.morphology(day.ecg[: 3600 * 128], 128)
    whole = detect(day, **options)
    monitor, windows = Monitor(128, whole.profile, accel_fs=16, **options), []
    for seconds in cut(np.arange(12_600), 0, 200):
        first, stop = (seconds[0], seconds[-1] + 1) if len(seconds) else (0, 0)
        monitor.push(day.ecg[128 * first : 128 * stop], day.accel[16 * first : 16 * stop])
        windows += monitor.windows
    monitor.flush()
    assert windows + monitor.windows == whole.windows
    assert any(window.details["shape_probability"] for window in whole.windows)


def test_saved_model_is_the_same_and_an_altered_one_is_refused(model, dosed, tmp_path):
    model.save(path := tmp_path / "model.npz")
    table = shape_features(*dosed["relative"][0])
    assert np.array_equal(
        MorphologyClassifier.load(path).predict_proba(table), model.predict_proba(table)
    )
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    assert json.loads(arrays["header"].tobytes())["version"] == 1
    np.savez(path, **arrays | {"coef": np.ones((1, 4))})
    with pytest.raises(dt.InputError, match="damaged"):
        MorphologyClassifier.load(path)


FLAT = dt.ecg.morphology(np.zeros(10_000), 250)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: MorphologyClassifier().fit(FLAT, [0, 1, 1]), "two classes"),
        (lambda _: MorphologyClassifier().fit(FLAT, [0, 1]), "a label for each"),
        (lambda _: MorphologyClassifier(features="ST").fit(FLAT, [0, 1, 1]), "features"),
        (lambda _: MorphologyClassifier().predict(FLAT), "call fit"),
        (lambda m: m.predict(np.zeros((3, 100))), "shape_features"),
        (lambda _: shape_features(np.zeros(9)), "ecg.morphology"),
        (lambda _: shape_features(FLAT, FLAT), "no usable window"),
        (
            lambda _: dt.cocaine.detect(np.zeros(999), 250, model="model.npz"),
            "MorphologyClassifier",
        ),
        (lambda _: dt.cocaine.detect(np.zeros(999), 250, baseline=FLAT), "give model"),
        (lambda m: Monitor(250, None, model=m), "needs a baseline"),
        (lambda m: between_subject_auc(m, [(FLAT, FLAT)]), "2 or more"),
    ],
)
def test_bad_input_is_named(model, call, message):
    with pytest.raises(dt.InputError, match=message):
        call(model)


@pytest.mark.parametrize("samples", [0, 10_000])
def test_nothing_to_see_is_not_judged(model, samples):
    shape = dt.cocaine.detect(np.zeros(samples), 250, model=model).shape
    assert (shape.events, shape.usable_s) == ([], 0)
    assert np.isnan(within_subject_auc(model, [(FLAT, FLAT)])).all()


@pytest.mark.parametrize("sober", ["saline", "baseline"])
def test_cross_val_predict_fits_the_model_that_fit_does(sober):
    day = dt.simulate.day(1, doses=[dt.simulate.Dose(1800, mg=16)], episodes=[])
    shape = dt.ecg.morphology(day.ecg, day.fs)
    table, labels = (
        dt.cocaine.shape_features(shape),
        np.where(shape.time_s > 1860, "cocaine", sober),
    )
    folds, model = StratifiedKFold(2), dt.cocaine.MorphologyClassifier()
    recoded = cross_val_predict(model, table, labels, cv=folds, method="predict_proba")
    for train, test in folds.split(table, labels):
        own = model.fit(table[train], labels[train]).predict_proba(table[test])
        assert recoded[test] == pytest.approx(own, abs=1e-9)
