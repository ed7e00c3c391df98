import copy
import os
import pickle
import warnings
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dosetrace as dt


@pytest.fixture
def path(tmp_path):
    rows = np.random.default_rng(0).normal([0, 0, 0, 1000], 9, (20_000, 4))
    np.savetxt(tmp_path / "day.csv", rows, "%.1f", ",", header="ecg,x,y,z")
    return tmp_path / "day.csv"


def test_recording_pickles_as_a_reference(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    recording = dt.read(path.name, fs=100, unit="mg")
    expected = recording.accel.values
    data = pickle.dumps(recording)
    monkeypatch.chdir(path.parent.parent)
    again = pickle.loads(pickle.dumps(pickle.loads(data)))
    assert len(data) < 3000
    assert again.ecg is again.channels["ecg"]
    assert_array_equal(again.accel.values, expected)
    assert pickle.loads(pickle.dumps(replace(recording.ecg, start_s=5.0))).start_s == 5


def test_joblib_can_send_a_signal(path):
    ecg = dt.read(path, fs=100).ecg
    parts = joblib.Parallel(2)(joblib.delayed(ecg.between)(s, s + 100) for s in (0, 100))
    assert_array_equal(np.concatenate(parts), ecg.values)


@pytest.mark.parametrize("change", [Path.unlink, lambda path: os.utime(path, (0, 0))])
def test_reference_to_a_file_that_has_changed_is_refused(path, change):
    ecg = dt.read(path, fs=100).ecg
    data, twin = pickle.dumps(ecg), copy.deepcopy(ecg)
    change(path)
    assert len(twin.values) == 20_000
    with pytest.raises(dt.InputError, match="has changed since it was read"):
        pickle.loads(data).between(0, 1)


def test_span_is_on_the_clock_of_the_recording(path):
    ecg = dt.read(path, fs=100).ecg
    late = replace(ecg, start_s=1.0)
    assert_array_equal(late.between(0.98, 1.02), [np.nan, np.nan, *ecg.values[:2]])
    assert_array_equal(late.between(200.99, 500), ecg.values[-1:])
    assert len(late.between(300, 400)) == 0
    for span in ((2, 1), (0, np.inf), (-1e12, 0), (-1e308, 1e308)):
        with pytest.raises(dt.InputError):
            ecg.between(*span)


def test_warnings_have_types_and_point_at_the_caller(path):
    path.write_bytes(path.read_bytes()[:-12])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        dt.read(path, fs=100, unit="g")
    assert [each.category for each in caught] == [dt.DamagedFileWarning, dt.UnitWarning]
    assert {each.filename for each in caught} == {__file__}


def test_reference_covers_every_file_of_a_wfdb_record(tmp_path):
    (tmp_path / "a.hea").write_text("a 1 100 50\nlead.dat 16 200 16 0 0 0 0 ECG\n")
    (tmp_path / "lead.dat").write_bytes(bytes(range(100)))
    data = pickle.dumps(dt.read(tmp_path / "a").ecg)
    assert len(pickle.loads(data).values) == 50
    os.utime(tmp_path / "lead.dat", (0, 0))
    with pytest.raises(dt.InputError, match="has changed"):
        pickle.loads(data).between(0, 1)
