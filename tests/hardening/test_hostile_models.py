"""Damaged models that once raised the wrong error, failed only in use, or took much memory."""

import io
import json
import zipfile

import numpy as np
import pytest

import dosetrace as dt


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def claiming(shape, descr="<f8"):
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


def save(path, header, **members):
    members["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    with zipfile.ZipFile(path, "w") as archive:
        for name, each in members.items():
            archive.writestr(f"{name}.npy", each if isinstance(each, bytes) else npy(each))
    return path


def pill_model(path, samples, **settings):
    header = {"format": "dosetrace.pills.model", "version": 1, "settings": settings}
    return save(path, header | {"labels": ["pill"], "lengths": [20]}, samples=samples)


def smoking_model(path, f1=0.5, **changed):
    trial = {"method": "svm", "settings": {}, "true_positive_rate": 1, "false_positive_rate": 0}
    header = {"format": "dosetrace.smoking.model", "version": 1, "trials": [trial | {"f1": f1}]}
    header |= {"accelerometers": 1, "gyroscopes": 0, "svm": {"sensors": [0], "features": ["sd"]}}
    header |= {"edges": {"channel": 0, "threshold_g_per_s": 0.4, "polarity": 1}}
    header |= {"svm_intercept": 0, "svm_threshold": 0, "agreement_doubt": 1}
    shapes = {"svm_centre": 3, "svm_scale": 3, "svm_vectors": (2, 3), "svm_weights": 2}
    for method in ("posture", "ensemble"):
        shapes |= {f"{method}_usual": 4, f"{method}_spread": 4, f"{method}_weights": 1}
    return save(path, header, **{name: np.ones(x) for name, x in (shapes | changed).items()})


@pytest.mark.parametrize(
    ("samples", "problem"),
    [
        (claiming((2**33,)), "does not hold real numbers of shape"),
        (claiming((2**33,), "|V0"), "does not hold real numbers of shape"),
        (npy(np.ones((20, 3))).replace(b"}", b" ", 1), "is damaged"),
    ],
    ids=["64 GB", "no width", "unclosed header"],
)
def test_array_is_checked_before_it_is_allocated(tmp_path, samples, problem):
    with pytest.raises(dt.InputError, match=problem):
        dt.pills.PillClassifier.load(pill_model(tmp_path / "model", samples))


def test_small_numbers_count_as_the_floats_they_become(tmp_path, monkeypatch):
    monkeypatch.setattr("dosetrace._base.npz.MAX_BYTES", 10_000)
    with pytest.raises(dt.InputError, match="would take over"):
        dt.pills.PillClassifier.load(pill_model(tmp_path / "model", np.ones((20, 100), np.int8)))


def test_header_has_a_limit_of_its_own(tmp_path):
    path = pill_model(tmp_path / "model", np.ones((20, 3)), pill_label=" " * 2**25)
    with pytest.raises(dt.InputError, match="header is over 32 MB"):
        dt.pills.PillClassifier.load(path)


def test_setting_that_json_cannot_hold_is_refused_on_saving(tmp_path):
    path = pill_model(tmp_path / "model", np.ones((20, 3)), pill_label=np.nan)
    model = dt.pills.PillClassifier.load(path)
    with pytest.raises(dt.InputError, match="settings cannot be stored"):
        model.save(path)


@pytest.mark.parametrize(
    ("changed", "problem"),
    [
        ({"f1": {}}, "f1 must be a number"),
        ({"svm_centre": (3, 1), "svm_scale": (3, 1)}, r"shape \(3, 1\) in place of \(3,\)"),
        ({"svm_vectors": (5000, 3), "svm_weights": 5000}, "support vectors must be"),
    ],
)
def test_smoking_model_that_would_fail_in_use_fails_to_load(tmp_path, changed, problem):
    assert dt.smoking.Model.load(smoking_model(tmp_path / "model")).chosen("svm").f1 == 0.5
    with pytest.raises(dt.InputError, match=problem):
        dt.smoking.Model.load(smoking_model(tmp_path / "model", **changed))
