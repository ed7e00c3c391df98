import csv
import json

import numpy as np
import pytest

import dosetrace as dt


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Four hours with exercise and a dose at 2 h. The accelerometer starts a minute earlier."""
    folder = tmp_path_factory.mktemp("day")
    exercise = dt.simulate.Episode("exercise", 1800, 3000)
    day = dt.simulate.day(
        4, doses=[dt.simulate.Dose(7200)], episodes=[exercise], fs=100, accel_fs=8
    )
    for name, values, fs, first, heading in (
        ("ecg", day.ecg, 100, 6000, "ecg"),
        ("accel", day.accel, 8, 0, "x,y,z"),
    ):
        rows = np.column_stack([1.7e9 + np.arange(len(values)) / fs, values])[first:]
        np.savetxt(folder / f"{name}.csv", rows, "%.3f", ",", header=f"time,{heading}", comments="")
    rr = np.column_stack([1.7e9 + day.times_s, day.rr_s])
    np.savetxt(folder / "rr.csv", rr, "%.3f", ",", header="time,rr", comments="")
    return folder


def test_demo_shows_all_four_detectors_and_ends_in_a_report(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    out, _ = run("demo")
    assert all(
        each in out for each in ("1 cocaine event.", "1 overdose", "2 cigarettes", "3 pills")
    )
    assert (tmp_path / "dosetrace-demo.png").read_bytes().startswith(b"\x89PNG")
    report = (tmp_path / "dosetrace-demo.html").read_text("utf-8")
    assert (report.count("<img"), report.count("Simulated data.")) == (4, 1)


@pytest.mark.parametrize("heart", ["ecg.csv", "rr.csv"])
def test_cocaine_as_json(run, files, heart):
    out, err = run("cocaine", files / heart, "--accel", files / "accel.csv", "--format", "json")
    result = json.loads(out)
    assert [event["start_s"] for event in result["events"]] == pytest.approx([7200], abs=40)
    assert result["events"][0]["start"].startswith("2023-11-15T00:1")
    assert {window["verdict"] for window in result["windows"]} >= {"activity", "cocaine"}
    assert "1 cocaine event" in err


def test_cocaine_writes_files_and_reuses_a_profile(run, files, tmp_path):
    inputs = ("cocaine", files / "rr.csv", files / "accel.csv", "--method", "paper")
    saved = ("--save-profile", tmp_path / "me.json", "--plot", tmp_path / "day.svg")
    assert run(*inputs, *saved, "-o", tmp_path / "events.csv")[0] == ""
    text = (tmp_path / "events.csv").read_text()
    assert [row["verdict"] for row in csv.DictReader(text.splitlines())] == ["cocaine"]
    assert "<svg" in (tmp_path / "day.svg").read_text()
    assert run(*inputs, "--profile", tmp_path / "me.json", "--format", "csv")[0] == text


def test_cocaine_says_what_it_could_not_see(run, files, tmp_path):
    assert "could not be screened" in run("cocaine", files / "rr.csv")[1]
    (tmp_path / "flat.csv").write_text("0\n" * 100_000)
    out, _ = run("cocaine", tmp_path / "flat.csv", "--fs", 64, "--plot", tmp_path / "flat.png")
    assert out.startswith("Could not judge")


def test_beats_equal_the_kernels(run, files):
    rows = list(csv.DictReader(run("beats", files / "ecg.csv")[0].splitlines()))
    expected = dt.kernels.detect_beats(dt.read(files / "ecg.csv").ecg.values, 100)
    assert [int(row["sample"]) for row in rows] == expected.tolist()
    assert float(rows[-1]["time_s"]) == expected[-1] / 100


def test_info_shows_names_as_text(run, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,[bold]ecg\x1b[2J\n0,1\n0.01,2\n0.02,\n0.03,4\n")
    out, _ = run("info", tmp_path / "a.csv")
    assert out.splitlines()[2].split()[:4] == ["[bold]ecg\\x1b[2J", "ECG", "100", "4"]
    assert "25.0%" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["beats", "absent.csv"], "cannot read absent.csv"),
        (["beats", "accel.csv"], "--channel"),
        (["beats", "accel.csv", "-o", "accel.csv"], "also an input"),
        (["cocaine", "rr.csv", "-o", "nowhere/out.csv"], "no folder nowhere"),
        (["cocaine", "rr.csv", "--plot", "day.doc"], ".png"),
        (["cocaine", "rr.csv", "--accel", "rr.csv"], "three axes"),
        (["cocaine", "rr.csv", "--profile", "rr.csv"], "not a profile"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, files, monkeypatch, arguments, message):
    monkeypatch.chdir(files)
    out, err = run(*arguments, status=2)
    assert (out, len(err.splitlines())) == ("", 1)
    assert message in err


def test_autosense_from_its_raw_files(run, data):
    axes = sorted((data / "autosense").glob("accel*"))
    out, err = run(
        "cocaine", data / "autosense" / "ecg.csv.gz", "--accel", *axes, "--format", "json"
    )
    result = json.loads(out)
    assert result["usable_s"] >= 0.7 * result["duration_s"] > 5000
    assert result["unscreened_s"] < 0.02 * result["usable_s"]
    assert "scaled from gravity" in err
