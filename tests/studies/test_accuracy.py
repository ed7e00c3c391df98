import csv
import shutil
import subprocess
import sys

import numpy as np
import pytest
import wfdb

import dosetrace as dt
from dosetrace._validation import _sets as sets
from dosetrace._validation._cocaine_trials import free_living_days
from dosetrace._validation._parts import PARTS, plan

MITDB = "mit-bih-arrhythmia-database-1.0.0"
NSTDB = "mit-bih-noise-stress-test-database-1.0.0"
LUDB = "lobachevsky-university-electrocardiography-database-1.0.1"
MMASH = "multilevel-monitoring-of-activity-and-sleep-in-healthy-people-1.0.0"
BEATS_S = np.arange(0.5, 29.9, 0.8)


@pytest.fixture(autouse=True)
def without_peers(monkeypatch):
    monkeypatch.setitem(sys.modules, "neurokit2", None)
    monkeypatch.setitem(sys.modules, "sleepecg", None)


def write_record(folder, name, *, fs=360, marks=(("N", 0),), extension="atr", leads=("I", "ii")):
    folder.mkdir(parents=True, exist_ok=True)
    ecg = dt.simulate.ecg(BEATS_S, fs, duration_s=30)
    signals = np.column_stack([ecg, ecg])
    wfdb.wrsamp(name, fs, ["mV"] * 2, [*leads], signals, fmt=["212"] * 2, write_dir=str(folder))
    if marks:
        symbols, offsets_s = zip(*marks, strict=True)
        samples = np.rint(np.add.outer(BEATS_S, offsets_s).ravel() * fs).astype(int)
        wfdb.wrann(name, extension, samples, symbol=[*symbols] * len(BEATS_S), write_dir=folder)


@pytest.fixture
def mitdb(tmp_path):
    folder = tmp_path / "downloads" / MITDB
    for name in ("100", "102"):
        write_record(folder, name)
    write_record(folder / "x_mitdb", "x_108")
    shutil.copy(folder / "102.atr", folder / "102-0.atr")
    for name in ("RECORDS", "100.xws", "._100.hea", "._100.atr"):
        (folder / name).write_text("100\n")
    return folder


def row(out, start):
    (line,) = (line for line in out.splitlines() if line.startswith(start))
    return line.removeprefix(start).split()


@pytest.mark.parametrize("given", [".", ".."])
def test_download_of_mit_bih_is_enough(run, mitdb, given):
    out, err = run("accuracy", mitdb / given)
    assert out.startswith("Beats (real)\n2 records of MIT-BIH Arrhythmia.")
    assert row(out, "MIT-BIH Arrhythmia") == ["2", "74", "1.0000"]
    assert row(out, "The same, resampled to 64 Hz") == ["2", "74", "1.0000"]
    assert "sleepecg" not in out
    assert err.count("skipped") == 1
    assert "skipped: MIT-BIH Noise Stress, TELE, CPSC2019, CinC2014, AutoSense" in err


def test_other_records_go_by_the_name_of_their_folder(run, tmp_path):
    write_record(tmp_path / "ward", "bed4", fs=128.5)
    assert row(run("accuracy", tmp_path / "ward")[0], "ward") == ["1", "37", "1.0000"]


def test_noise_records_are_left_out_of_the_stress_test(run, tmp_path):
    for name in ("118e_6", "119e24"):
        write_record(tmp_path / NSTDB, name)
    write_record(tmp_path / NSTDB, "em", marks=())
    out, _ = run("accuracy", tmp_path / NSTDB)
    assert row(out, "MIT-BIH Noise Stress")[0] == "2"
    assert "Arrhythmia" not in out


def test_hard_ecg_is_scored_only_within_its_mask(run, tmp_path):
    (tmp_path / "tele").mkdir()
    ecg, labelled_s = dt.simulate.ecg(BEATS_S, 500, duration_s=30), BEATS_S[1:20]
    beats, scored = np.rint(labelled_s * 500).astype(int), np.arange(len(ecg)) < 500 * 12
    np.savez(tmp_path / "tele" / "001.npz", ecg=ecg, fs=500, beats=beats, scored=scored)
    # Of the 15 beats within the mask, the first has no label.
    assert row(run("accuracy", tmp_path)[0], "TELE") == ["1", "14", f"{28 / 29:.4f}"]


def test_download_of_ludb_without_p_waves(run, tmp_path):
    write_record(
        tmp_path / LUDB / "data", "1", fs=500, marks=[("N", 0), ("t", 0.265)], extension="ii"
    )
    out, _ = run("accuracy", tmp_path, "--only", "beats", "waves")
    assert row(out, "As it is")[:2] == ["-", "100"]
    assert "ECG waves in noise (semi-synthetic)" in out
    assert "Of 1 record, 0 have" in out.replace("\n", " ")


def test_download_of_mmash_runs_over_midnight(tmp_path):
    (user := tmp_path / MMASH / "MMASH" / "DataPaper" / "user_8").mkdir(parents=True)
    for name, column in (("RR", "ibi_s"), ("Actigraph", "Vector Magnitude")):
        (user / f"{name}.csv").write_text(f",{column},day,time\n0,1,1,23:59:59\n1,1,-29,00:00:01\n")
    (day,) = free_living_days(tmp_path)
    assert day.times_s.tolist() == [0, 2]
    np.testing.assert_equal(day.counts, [1, np.nan, 1])


@pytest.mark.parametrize(
    ("wanted", "names"),
    [
        (sets.MITDB, ["physionet.org/files/mitdb/1.0.0/100.hea", "100.atr"]),
        (sets.MITDB, [f"{MITDB}/{MITDB}/100.hea", "100.atr"]),
        (sets.MMASH, ["DataPaper/user_1/RR.csv", "RR.csv.gz"]),
        (sets.UCR, ["UCRArchive_2018/GunPoint/GunPoint_TEST.tsv"]),
        (sets.WISDM, ["wisdm/acc.npz"]),
    ],
)
def test_set_is_found_once_and_not_taken_for_another(tmp_path, wanted, names):
    (first := tmp_path / names[0]).parent.mkdir(parents=True)
    for path in (first, *map(first.with_name, names[1:])):
        path.touch()
    found = {each: each.files(tmp_path) for part in PARTS.values() for each in part.data_sets}
    assert {each: files for each, files in found.items() if files} == {wanted: [first]}


def test_real_sets_give_the_figures_of_the_docs(run, data):
    assert row(run("accuracy", data / "sonar")[0], "Chest, m") == ["0.40"]
    assert row(run("accuracy", data / "tang")[0], "27 timed puffs: found within 2 s")[0] == "27"


def test_simulated_parts_run_only_on_request(mitdb):
    assert [*plan(mitdb, [], False).parts] == ["beats"]
    assert [*plan(mitdb, ["pills", "dtw"], True).parts] == ["pills"]


def test_output_folder_gets_tables_and_a_report(run, mitdb, tmp_path):
    run("accuracy", mitdb, "-o", out := tmp_path / "out")
    first, _ = csv.DictReader((out / "beats.csv").read_text().splitlines())
    assert (first["records"], float(first["dosetrace_f1"])) == ("2", 1)
    assert "Beats (real)" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "there is no folder absent"),
        ([f"downloads/{MITDB}/RECORDS"], "is a file"),
        (["."], "MIT-BIH Arrhythmia (mitdb/*.hea with .atr)"),
        (["downloads", "--only", "cocaine"], "MMASH (mmash/user_*/RR.csv)"),
        (["downloads", "--only", "beats", "sleep"], "'sleep'"),
        (["downloads", "beats"], "after --only"),
    ],
)
def test_bad_arguments_are_explained(run, mitdb, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    out, err = run("accuracy", *arguments, status=2)
    assert not out
    assert message in err


@pytest.mark.parametrize("kept", [0, 0.5])
@pytest.mark.parametrize("name", ["102.hea", "102.dat", "102.atr"])
def test_record_that_is_cut_short_is_named(run, mitdb, name, kept):
    content = (mitdb / name).read_bytes()
    (mitdb / name).write_bytes(content[: round(kept * len(content))])
    assert f"cannot read {mitdb / name}" in run("accuracy", mitdb, status=2)[1]


@pytest.mark.parametrize("content", [b"", b"1,2\n\xff\x00"])
@pytest.mark.parametrize(
    "names",
    [
        ["mmash/user_1/RR.csv"],
        ["mmash-strap-off/RR.csv"],
        ["fitbit/p0.npz"],
        ["nsr2db/nsr001.npz"],
        ["autosense/ecg.csv.gz", "autosense/accelx.csv.gz"],
        ["exports/fieldwiz-interval-training.txt"],
        ["sonar/penn-breathing.npz"],
        ["marsh/0005/IP.mat"],
        ["bidmc/01.npz"],
        ["holds/a-normal.npz"],
        ["santa-fe/slp60.txt"],
        ["tang/scripted-puffs-actigraph.csv"],
        ["m202a/one/acc.csv.gz", "m202a/one/markers.csv"],
        ["wisdm/acc.npz"],
        ["ucr/GunPoint_TEST.tsv"],
        ["paal/acc.npz"],
        ["actrectut/subject2.mat"],
    ],
    ids=lambda names: names[0],
)
def test_damaged_file_of_any_set_is_named(run, tmp_path, names, content):
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    _, err = run("accuracy", tmp_path, status=2)
    assert f"cannot read {tmp_path / names[0]}" in err.splitlines()[-1]
    assert "warning" not in err


def test_parts_load_heavy_libraries_only_when_they_run():
    code = "import sys, dosetrace._validation._parts; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "sklearn", "wfdb", "pyarrow"} & set(loaded)
