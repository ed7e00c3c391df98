import json

import pytest

import dosetrace as dt
from tests.compatibility import samples


@pytest.fixture(scope="module")
def day():
    return samples.day()


def test_profile_keeps_its_values_and_finds_the_dose(stored, day, tmp_path):
    profile = dt.cocaine.Profile.load(stored / "profile.json")
    written = json.loads((stored / "profile.json").read_bytes())
    for name in ("baseline_rr_s", "rr_spread_s", "median_bpm", "recovery_tau_s", "movement_unit"):
        assert getattr(profile, name) == written[name]
    result = dt.cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=16, profile=profile)
    assert [each.start_s for each in result.events] == pytest.approx([samples.DOSE_S], abs=60)
    profile.save(tmp_path / "again.json")
    assert dt.cocaine.Profile.load(tmp_path / "again.json") == profile


def test_shape_model_tells_the_dose_from_the_time_before(stored, day):
    shape = dt.ecg.morphology(day.ecg[: 3600 * 64], day.fs)
    dosed = dt.cocaine.MorphologyClassifier.load(stored / "shape.npz").predict(shape)
    assert dosed[shape.time_s < samples.DOSE_S].mean() < 0.1
    assert dosed[shape.time_s > samples.DOSE_S + 120].mean() > 0.8


@pytest.mark.parametrize("method", ["ensemble", "edges", "svm"])
def test_smoking_model_finds_the_cigarette(stored, method):
    model, made = dt.smoking.Model.load(stored / "smoking.npz"), samples.smoker()
    events = dt.smoking.detect(made.accel, made.fs, model=model, method=method).events
    starts_s = [each.start_s for each in events if each.kind == "cigarette"]
    assert starts_s == pytest.approx([samples.CIGARETTE_S], abs=10)
    assert model.chosen("svm").f1 > 0.8


def test_pill_model_finds_both_pills(stored):
    model = dt.pills.PillClassifier.load(stored / "pills.npz")
    assert (model.fs, model.classes_.tolist()) == (20, ["pill"])
    events = dt.pills.detect(samples.wrists().accel, 20, model=model).events
    assert [each.start_s for each in events] == pytest.approx(samples.PILLS_S, abs=3)
