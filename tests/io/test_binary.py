"""EDF, Parquet, NumPy's and MATLAB's files, and workbooks."""

from datetime import date, datetime, time, timedelta

import edfio
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import dosetrace as dt
from dosetrace.io._formats import _edf, _frames

ECG = np.round(np.sin(np.arange(2000) / 3), 3)
ACCEL = np.tile([0.6, 0.0, 0.8], (200, 1)) + 0.01 * np.sin(np.arange(600)).reshape(-1, 3)
START = datetime(2024, 3, 14, 9, 30)


def edf(path, **options):
    whole, one = (
        (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    )
    signals = [one(ECG, 200, label="ECG II", physical_dimension="mV")]
    signals += [
        one(1000 * x, 20, label=f"Acc {n}", physical_dimension="mg")
        for n, x in zip("XYZ", ACCEL.T, strict=True)
    ]
    whole(
        signals, recording=edfio.Recording(startdate=START.date()), starttime=time(9, 30), **options
    ).write(path)
    return path


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_edf_equals_edfio_in_any_chunks(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(_edf, "READ_BYTES", 2000)
    monkeypatch.setattr(_frames, "MAX_READ_BYTES", 2000)
    recording = dt.read(path := edf(tmp_path / f"a{suffix}"))
    expected = (edfio.read_bdf if suffix == ".bdf" else edfio.read_edf)(path).signals[0].data
    assert (recording.start, recording.ecg.fs, recording.ecg.unit) == (START, 200, "mV")
    assert_array_equal(recording.ecg.values, expected)
    assert_array_equal(recording.ecg._section(333, 1701), expected[333:1701])
    assert_allclose(recording.accel.values, ACCEL, atol=1e-4)


def test_discontinuous_edf_has_gaps(tmp_path):
    path = edf(tmp_path / "a.edf", annotations=[edfio.EdfAnnotation(0, None, "long enough")])
    whole, data = dt.read(path).ecg.values, path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(data.replace(b"+9\x14\x14\0\0\0\0", b"+9000\x14\x14\0"))
    (_, first), (resumed_s, last) = dt.read(path).ecg.chunks()
    assert resumed_s == 9000
    assert_array_equal(np.r_[first, last], whole)


def test_cut_edf_gives_its_whole_records(tmp_path):
    whole = dt.read(path := edf(tmp_path / "a.edf")).ecg.values
    path.write_bytes(path.read_bytes()[:-600])
    with pytest.warns(dt.DosetraceWarning, match="its 8 whole records"):
        assert_array_equal(dt.read(path).ecg.values, whole[:1600])


def test_personal_fields_reach_no_output(tmp_path, save, run):
    patient = edfio.Patient(name="Ann_Example", birthdate=date(1971, 2, 3))
    header = "Sample Rate,200\nDate of Birth,1971-02-03\nName,Ann Example\n"
    text = save(header + "".join(f"{a},{b}\n" for a, b in zip(ECG, ECG[::-1], strict=True)))
    for path in (edf(tmp_path / "a.edf", patient=patient), text):
        output = run("info", path, "--format", "json")
        assert not any(word in "".join(output) + repr(dt.read(path)) for word in ("Ann", "1971"))


@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_parquet_with_a_time_index(tmp_path, zone):
    index = pd.date_range(START, periods=2000, freq="5ms", tz=zone)
    frame = pd.DataFrame({"ecg_mv": ECG, "note": "x"}, index).drop(index[500:510])
    frame.to_parquet(tmp_path / "a.parquet")
    recording = dt.read(tmp_path / "a.parquet")
    assert (recording.start, recording.ecg.fs, recording.ecg.unit) == (index[0], 200, "mv")
    assert_array_equal(recording.ecg.values, np.r_[ECG[:500], [np.nan] * 10, ECG[510:]])


def test_date_and_time_in_two_typed_columns(tmp_path):
    index = pd.date_range(START, periods=2000, freq="5ms")
    frame = pd.DataFrame({"date": index.normalize(), "time": index.time, "ecg": ECG})
    frame.to_parquet(tmp_path / "a.parquet")
    frame[:300].to_excel(tmp_path / "a.xlsx", index=False)
    assert [dt.read(path).start for path in tmp_path.iterdir()] == [START, START]


def test_parquet_with_its_rate_in_attrs(tmp_path):
    frame = pd.DataFrame({"ecg": (1000 * ECG).astype(np.int16)})
    frame.attrs["fs"] = 200
    frame.to_parquet(tmp_path / "a.parquet")
    ecg = dt.read(tmp_path / "a.parquet").ecg
    assert (ecg.fs, ecg.samples) == (200, 2000)


@pytest.mark.parametrize("arrange", [np.asarray, np.transpose, np.asfortranarray])
def test_npy_either_way_round(tmp_path, arrange):
    np.save(tmp_path / "a.npy", arrange(ACCEL.astype(">f8")))
    with pytest.raises(dt.InputError, match="--fs"):
        dt.read(tmp_path / "a.npy")
    assert_array_equal(dt.read(tmp_path / "a.npy", fs=20).accel.values, ACCEL)


def test_cut_npy_gives_its_whole_rows(tmp_path):
    np.save(path := tmp_path / "a.npy", ECG)
    path.write_bytes(path.read_bytes()[:-803])
    with pytest.warns(dt.DosetraceWarning, match="cut short"):
        assert_array_equal(dt.read(path, fs=200).ecg.values, ECG[:1899])


def save_hdf5(path, content):
    with h5py.File(path, "w", userblock_size=512) as file:
        for key, value in content.items():
            file[key] = np.atleast_2d(value).T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npz", lambda path, content: np.savez_compressed(path, **content)),
        ("a.mat", savemat),
        ("struct.mat", lambda path, content: savemat(path, {"data": content})),
        ("hdf5.mat", save_hdf5),
    ],
)
@pytest.mark.parametrize("timing", [{"fs": 200}, {"t": np.arange(2000) / 200}])
def test_named_arrays(tmp_path, name, write, timing):
    write(tmp_path / name, {"ecg": ECG, "accel": ACCEL, "accel_fs": 20, **timing})
    recording = dt.read(tmp_path / name)
    assert (recording.ecg.fs, recording.accel.fs) == (200, 20)
    assert_array_equal(recording.ecg.values, ECG)
    assert_array_equal(recording.accel.values, ACCEL)


def test_objects_are_never_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}]))
    with pytest.raises(dt.InputError, match="Python objects"):
        dt.read(tmp_path / "a.npy", fs=1)


def test_workbook_with_notes_a_title_and_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Age", 31])
    sheet = book.create_sheet("Signal")
    for row in (["Visit 2"], [], ["Time", "ECG"], [None, "mV"]):
        sheet.append(row)
    for i, value in enumerate(ECG):
        sheet.append([START + timedelta(seconds=i / 200), value])
    book.save(tmp_path / "a.xlsx")
    recording = dt.read(tmp_path / "a.xlsx")
    assert (recording.start, recording.ecg.fs, recording.ecg.unit) == (START, 200, "mV")
    assert_array_equal(recording.ecg.values, ECG)
    assert "only the sheet 'Signal'" in recording.notes[0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.edf", b"time,ecg\n"),
        ("a.edf", b"0       " + b" " * 400),
        ("a.parquet", b"PAR1 and no more"),
        ("a.npy", b"\x93NUMPY\x01"),
        ("a.mat", b"MATLAB 5.0"),
        ("a.xlsx", b"PK\x03\x04 and no more"),
        ("a.npz", b""),
    ],
)
def test_damaged_file_gets_one_message(save, name, content):
    with pytest.raises(dt.InputError, match=name):
        dt.read(save(content, name))
