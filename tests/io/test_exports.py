"""Real files, as their devices wrote them."""

import gzip

import numpy as np
import pytest

import dosetrace as dt
from dosetrace.io._labels import read_labels

pytestmark = pytest.mark.filterwarnings("error::dosetrace.DosetraceWarning")


def present(signal):
    return sum(np.isfinite(x.reshape(len(x), -1)).all(axis=1).sum() for _, x in signal.chunks())


def lines_in(path):
    return len(gzip.decompress(path.read_bytes()).splitlines())


EXPORTS = [
    ("exports/actiwave.edf", "ecg", 1024, "uV", 185_344, "2016-07-20 14:31:00"),
    ("exports/actiwave.edf", "accel", 32, "g", 5792, "2016-07-20 14:31:00"),
    ("exports/apple-watch-ecg.csv", "ecg", 513.625, "µV", 15_409, "2021-12-17 12:58:58+08:00"),
    ("exports/empatica/ACC.csv", "accel", 32, "g", 890, "2019-03-01 15:15:01+00:00"),
    ("exports/fieldwiz-interval-training.txt", "ecg", 250, None, 697_438, "None"),
    ("exports/geneactiv.csv", "accel", 50, "g", 8400, "2019-08-06 10:25:50-04:00"),
    ("exports/metawear-accelerometer.csv", "accel", 12.5, "g", 206, "2019-01-11 15:10:08.431"),
    ("exports/metawear-gyroscope.csv", "gyro", 25, "deg/s", 414, "2019-01-11 15:10:08.351"),
    # By its own stamps this sensor runs 0.5 % below its nominal 200 Hz.
    ("exports/movesense-ecg.csv", "ecg", 198.95, None, 113_856, "2025-01-25 16:43:00.356"),
    ("exports/opensignals.txt", "ecg", 1000, None, 22_350, "2016-06-11 07:03:47.29"),
    ("exports/shimmer-imu.csv", "accel", 51, "g", 90, "2020-07-28 10:56:50.034"),
    ("exports/shimmer-imu.csv", "gyro", 51, "deg/s", 90, "2020-07-28 10:56:50.034"),
    ("exports/zephyr-stream.csv", "ecg", 250, None, 4000, "2014-07-04 17:00:01.295"),
    ("autosense/ecg.csv.gz", "ecg", 64, None, 377_753, "2016-11-29 21:10:25.375"),
    ("autosense/rip.csv.gz", "breathing", 64 / 3, None, 125_804, "2016-11-29 21:10:25.371"),
    ("tang/scripted-puffs-actigraph.csv", "accel", 40, "g", 50_517, "2013-07-30 16:34:00"),
]


@pytest.mark.parametrize(("name", "role", "fs", "unit", "count", "start"), EXPORTS)
def test_export(data, name, role, fs, unit, count, start):
    recording = dt.read(data / name)
    signal = getattr(recording, role)
    assert (signal.fs, signal.unit, present(signal)) == (pytest.approx(fs, 1e-4), unit, count)
    assert str(recording.start).startswith(start)
    if role == "accel":
        assert np.nanmedian(np.linalg.norm(signal.values, axis=1)) == pytest.approx(1, abs=0.05)


def test_pauses_are_skipped(data):
    zephyr = dt.read(data / "exports/zephyr-stream.csv").ecg
    assert [len(values) for _, values in zephyr.chunks()] == [1000] * 4
    (_, first), (resumed_s, _) = (ecg := dt.read(data / "exports/movesense-ecg.csv").ecg).chunks()
    assert resumed_s - len(first) / ecg.fs == pytest.approx(166.6, abs=0.1)


def test_two_unnamed_leads_need_a_choice(data):
    path = data / "exports/shimmer-no-heartbeat.csv.gz"
    assert dt.read(path).ecg is None
    ecg = dt.read(path, channel="TEST_EMG_CH2_24BIT_CAL").ecg
    assert (ecg.fs, ecg.unit, present(ecg)) == (512, "mV", 4688)


@pytest.mark.parametrize(
    ("name", "count", "first_s"), [("polar-rr.txt", 134, 0.484), ("movesense-rr.csv", 871, 0.392)]
)
def test_intervals(data, name, count, first_s):
    rr = dt.read(data / "exports" / name).rr
    assert (len(rr.rr_s), rr.rr_s[0]) == (count, pytest.approx(first_s))


def test_separate_files_are_aligned(data):
    metawear = dt.read(sorted((data / "exports").glob("metawear-*")))
    assert (metawear.accel.start_s, metawear.gyro.start_s) == (pytest.approx(0.08), 0)
    accel = (autosense := dt.read(sorted((data / "autosense").glob("accel*")))).accel
    assert accel.fs == pytest.approx(32 / 3)
    assert [present(axis) for axis in autosense.channels.values()] == [63_598, 62_870, 63_135]
    assert np.nanmedian(np.linalg.norm(accel.values, axis=1)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("user", range(1, 12))
def test_mmash(data, user):
    paths = [data / f"mmash/user_{user}/{name}.csv.gz" for name in ("RR", "Actigraph")]
    recording = dt.read(paths)
    assert len(recording.rr.rr_s) == lines_in(paths[0]) - 1
    assert 21 < recording.rr.times_s[-1] / 3600 < 26
    assert (recording.movement.fs, present(recording.movement)) == (1, lines_in(paths[1]) - 1)
    assert recording.movement.start_s < 60


@pytest.mark.parametrize("session", range(9))
def test_m202a(data, session):
    folder = sorted((data / "m202a").iterdir())[session]
    paths = [folder / "acc.csv.gz", folder / "gyro.csv.gz"]
    recording = dt.read(paths)
    found = [(each.fs, each.unit, present(each)) for each in (recording.accel, recording.gyro)]
    assert found == [(25, "g", lines_in(paths[0])), (25, "deg/s", lines_in(paths[1]))]


def test_m202a_markers(data):
    folder = data / "m202a/Archive_Official_Data_Eating_Drinking_1"
    labels = read_labels(folder / "markers.csv", "", 300, dt.read(folder / "acc.csv.gz").start)
    assert len(labels) == 12
    assert labels[0] == (pytest.approx(32.485), pytest.approx(44.338), "eating chips")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("wfdb-formats/test_edfann.edf", "only annotations"),
        ("tang/real-puff-times.csv", "lists events"),
        ("mmash/user_1/Activity.csv", "lists events"),
        ("exports/empatica/info.txt", "no column of numbers"),
    ],
)
def test_file_without_samples(data, name, message):
    with pytest.raises(dt.InputError, match=message):
        dt.read(data / name)
