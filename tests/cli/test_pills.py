import csv
import json

import numpy as np
import pandas as pd
import pytest

import dosetrace as dt

PILLS_S = [40, 100, 160, 220, 500]
BOTH = "left_x,left_y,left_z,right_x,right_y,right_z"
EIGHT_IN_OSLO = 1_714_543_200


def save(path, heading, *columns):
    path.parent.mkdir(exist_ok=True, parents=True)
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=heading, comments="")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made, times_s = dt.simulate.wrists(600, pills_s=PILLS_S), np.arange(12_000) / 20
    save(tmp_path / "both.csv", f"time,{BOTH}", times_s, made.accel)
    for name, accel in zip(("left", "right"), np.hsplit(made.accel, 2), strict=True):
        save(tmp_path / f"{name}.csv", "timestamp,x,y,z", times_s + EIGHT_IN_OSLO, accel)
    rows = [f"{e.start_s},{e.end_s},{e.kind.title()}\n" for e in made.events if e.start_s < 400]
    (tmp_path / "labels.csv").write_text("".join(["Start (s),End (s),Label\n", *rows]))


def starts_s(out):
    return [float(row["start_s"]) for row in csv.DictReader(out.splitlines())]


@pytest.mark.parametrize("files_", [["both.csv"], ["left.csv", "right.csv"]])
def test_train_on_labels_and_detect(run, files_):
    _, err = run("pills", "train", *files_, "--labels", "labels.csv", "-o", "model.npz")
    assert "4 of pill" in err
    out, err = run("pills", "detect", *files_, "--model", "model.npz", "--format", "csv")
    assert starts_s(out) == pytest.approx(PILLS_S, abs=4)
    assert "5 pills" in err


@pytest.mark.parametrize("folders", [["cuts"], ["cuts/pill", "cuts/drink_and_wipe"]])
def test_train_on_a_folder_of_kinds(run, tmp_path, folders):
    made = dt.simulate.gestures(1, 4)
    for index, (sample, kind) in enumerate(zip(made.samples, made.kinds, strict=True)):
        save(tmp_path / "cuts" / kind / f"{index}.csv", BOTH, sample)
    run("pills", "train", *folders, "--fs", 20, "-o", "model.npz")
    assert dt.pills.PillClassifier.load("model.npz").classes_.tolist() == ["drink_and_wipe", "pill"]
    assert "5 pills" in run("pills", "detect", "both.csv", "--model", "model.npz")[0]


def test_schedule_in_a_time_zone(run):
    run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    command = ["pills", "detect", "left.csv", "right.csv", "--model", "model.npz"]
    command += ["--schedule", "08:06,08:08", "--on-time", 1, "--late", 1]
    assert "--timezone" in run(*command, status=2)[1]
    command += ["--timezone", "Europe/Oslo"]
    intakes = json.loads(run(*command, "--format", "json")[0])["intakes"]
    assert [each["status"] for each in intakes] == [*["extra"] * 4, "missed", "taken"]
    assert "2024-05-01 08:06+02:00" in run(*command)[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("detect left.csv --model model.npz", "two wrists"),
        ("detect labels.csv --model model.npz --fs 1", "dosetrace:"),
        ("detect both.csv --model labels.csv", "not a model"),
        ("detect both.csv --model model.npz --schedule 08:00", "--start"),
        ("detect both.csv --model model.npz --start noon", "--start"),
        ("detect left.csv right.csv --model model.npz --timezone Oslo", "--timezone"),
        ("detect both.csv --model model.npz -o model.npz", "input"),
        ("train both.csv --labels left.csv -o new.npz", "start_s and end_s"),
        ("train both.csv --labels labels.csv --pill-label tablet -o new.npz", "--pill-label"),
        ("train both.csv -o new.npz", "--labels"),
    ],
)
def test_bad_input_gets_one_message(run, tmp_path, arguments, message):
    run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    assert message in run("pills", *arguments.split(), status=2)[1]
    assert not (tmp_path / "new.npz").exists()


def test_label_beyond_the_recording_is_named_by_its_line(run, tmp_path):
    (tmp_path / "labels.csv").write_text("start_s,end_s\n40,52\n900,910\n")
    _, err = run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "m.npz", status=2)
    assert "line 3" in err


def test_pill_for_a_dose_just_before_the_recording_is_taken(run):
    run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    options = ["--model", "model.npz", "--schedule", "08:00", "--start", "2024-05-01T08:00:10"]
    assert (
        "1 taken, 0 late, 0 missed, 4 extra, 0 not"
        in run("pills", "detect", "both.csv", *options)[0]
    )


def test_column_of_unknown_words_is_not_passed_over(run, tmp_path):
    (tmp_path / "labels.csv").write_text("start_s,end_s,what\n40,52,pill\n70,80,sip\n")
    _, err = run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "m.npz", status=2)
    assert "'what'" in err


def test_train_reports_on_the_examples_and_finds_them_in_routines(run, tmp_path):
    marks = "".join(f"{start_s - 25},{start_s + 30}\n" for start_s in PILLS_S)
    (tmp_path / "labels.csv").write_text(f"start_s,end_s\n{marks}")
    _, err = run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    assert "5 of 5 examples are found from the others" in err
    assert "the marked routines share is at 4" in err
    assert "5 pills" in run("pills", "detect", "both.csv", "--model", "model.npz")[0]


def test_dose_on_negated_axes_is_not_observed_with_its_reason(run, tmp_path):
    run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    save(tmp_path / "ios.csv", BOTH, -dt.simulate.wrists(600, pills_s=[300]).accel)
    command = ["pills", "detect", "ios.csv", "--fs", 20, "--model", "model.npz"]
    command += ["--schedule", "08:05", "--start", "2024-05-01T08:00", "--on-time", 2]
    assert "Not observed because" in run(*command)[0]
    (intake,) = csv.DictReader(run(*command, "--format", "csv")[0].splitlines())
    assert intake["status"] == "not_observed"
    assert "opposite sign" in intake["reason"]


def test_sensitivity_flag_is_the_parameter(run, tmp_path):
    run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    command = ("pills", "detect", "both.csv", "--model", "model.npz", "--format", "json")
    by_flag = run(*command, "--sensitivity", 1.5)[0]
    assert json.loads(by_flag)["params"]["sensitivity"] == 1.5
    assert by_flag == run(*command, "--param", "sensitivity=1.5")[0]
    assert "sensitivity" in run(*command, "--sensitivity", 9, status=2)[1]
    assert "once" in run(*command, "--sensitivity", 2, "--param", "sensitivity=1", status=2)[1]


def test_sensitivity_flag_is_only_where_it_applies(run):
    assert "--sensitivity" in run("smoking", "detect", "--help")[0]
    assert "--sensitivity" not in run("overdose", "--help")[0]


def test_sensitivity_reaches_the_archive(run, tmp_path):
    run("pills", "train", "both.csv", "--labels", "labels.csv", "-o", "model.npz")
    (tmp_path / "study").mkdir()
    (tmp_path / "both.csv").rename(tmp_path / "study" / "p01.csv")
    command = ("archive", "study", "-o", "out", "--workers", 1, "--sensitivity", 1.5)
    run(*command, "--detector", "pills", "--model", "model.npz")
    parameters = json.loads(pd.read_parquet("out/provenance.parquet").parameters[0])
    assert parameters["params"]["sensitivity"] == 1.5
    assert "sensitivity" in run(*command, "--detector", "overdose", status=2)[1]
