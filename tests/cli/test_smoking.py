import csv
import json

import numpy as np
import pytest

import dosetrace as dt
from tests.compatibility.samples import STORED

MADE = dt.simulate.smoking(1800, 20, cigarettes_s=[100, 1200], others=["reach"])
TIMES_S = np.arange(len(MADE.accel)) / 20
TEN_TO_MIDNIGHT_IN_OSLO = 1_714_600_200


def save(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=heading, comments="")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("wrist.csv", "timestamp,x,y,z", TIMES_S + TEN_TO_MIDNIGHT_IN_OSLO, MADE.accel)
    rows = [f"{e.start_s},{e.end_s},{e.kind}\n" for e in MADE.events if e.kind != "cigarette"]
    (tmp_path / "labels.csv").write_text("".join(["start_s,end_s,kind\n", *rows]))


def test_table_has_the_cigarettes_and_a_daily_count(run):
    out, _ = run("smoking", "wrist.csv", "--timezone", "Europe/Oslo")
    lines = [line.split() for line in out.splitlines()]
    assert [line[0] for line in lines[1:3]] == ["cigarette"] * 2
    assert ["2024-05-01", "1", "0:10:00"] in lines
    assert ["2024-05-02", "1", "0:20:00"] in lines
    assert "UTC" in run("smoking", "wrist.csv")[1]


def test_csv_and_json_hold_what_python_gives(run):
    result = dt.smoking.detect(MADE.accel.round(4), 20)
    rows = list(
        csv.DictReader(run("smoking", "--puffs", "wrist.csv", "--format", "csv")[0].splitlines())
    )
    assert [float(row["start_s"]) for row in rows] == [event.start_s for event in result.events]
    document = json.loads(run("smoking", "wrist.csv", "--format", "json")[0])
    assert len(document["events"]) == len(result.events)
    assert [day["cigarettes"] for day in document["days"]] == [2]


@pytest.mark.parametrize(
    ("heading", "accel", "options", "note"),
    [
        ("x,y,z", MADE.accel * 9.81, [], "not in g"),
        ("", MADE.accel, [], "no headings"),
        ("x,y,z", MADE.accel[:, [1, 0, 2]], ["--forearm", "y"], ""),
        ("x,y,z", MADE.accel[:, [1, 0, 2]], [], "y runs along the forearm"),
        ("x,y,z", MADE.accel[:, [1, 0, 2]], ["--forearm", "y", "--method", "posture"], ""),
    ],
)
def test_other_units_and_layouts(run, heading, accel, options, note):
    save("other.csv", heading, accel)
    out, err = run("smoking", "other.csv", "--fs", 20, *options)
    assert "2 cigarettes" in out
    assert note in err


def test_two_files_are_two_wrists(run, tmp_path):
    made = dt.simulate.smoking(1200, 20, cigarettes_s=[100], others=["reach"], style="natural")
    save("left.csv", "time,x,y,z", TIMES_S[:24_000], made.accel)
    save("right.csv", "time,x,y,z", TIMES_S[:24_000], made.other_wrist)
    out, err = run("smoking", "left.csv", "right.csv", "--format", "json", "--plot", "both.png")
    both = dt.smoking.detect(made.accel.round(4), 20, other_wrist=made.other_wrist.round(4))
    events = json.loads(out)["events"]
    assert [x["start_s"] for x in events] == [x.start_s for x in both.events]
    assert {x["details"]["wrist"] for x in events if x["kind"] == "puff"} == {0, 1}
    assert "two wrists" in err
    assert (tmp_path / "both.png").stat().st_size > 10_000


@pytest.mark.parametrize("rows", [slice(6000), slice(30_000, None)])
@pytest.mark.parametrize("short", ["left", "right"])
def test_shorter_watch_does_not_cut_the_other(run, rows, short):
    idle = np.random.default_rng(0).normal([0, 0.3, 0.95], 0.02, MADE.accel.shape)
    stamps = TIMES_S + TEN_TO_MIDNIGHT_IN_OSLO
    for name in ("left", "right"):
        columns = (stamps[rows], idle[rows]) if name == short else (stamps, MADE.accel)
        save(f"{name}.csv", "timestamp,x,y,z", *columns)
    out, _ = run("smoking", "left.csv", "right.csv")
    assert "2 cigarettes" in out
    assert "Of 0:30:00, 0:30:00" in out


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ([], "chain"),
        (["--param", "sensitivity=1.2"], "chain"),
        (["--param", "max_doubt=1"], "posture"),
        (["--model", str(STORED.absolute() / "0.1.0" / "smoking.npz")], "ensemble"),
    ],
)
def test_released_parameters_and_models_keep_their_method(run, options, method):
    assert (
        json.loads(run("smoking", "wrist.csv", "--format", "json", *options)[0])["method"] == method
    )


def test_train_reports_held_out_figures_and_its_model_is_used(run):
    heading = "time,acc_x,acc_y,acc_z,gyro_x (rad/s),gyro_y (rad/s),gyro_z (rad/s)"
    save("imu.csv", heading, TIMES_S, MADE.accel, np.radians(MADE.gyro))
    np.testing.assert_allclose(dt.read("imu.csv").gyro.values, MADE.gyro, atol=0.01)
    out, err = run("smoking", "train", "imu.csv", "--labels", "labels.csv", "-o", "model.npz")
    assert [line.split()[0] for line in out.splitlines()[1:]] == [
        *("untrained", "chain", "posture", "ensemble", "edges", "svm")
    ]
    assert "no puff: reach" in err
    assert "2 cigarettes" in run("smoking", "imu.csv", "--model", "model.npz")[0]
    assert "cigarette" in run("smoking", "imu.csv", "--model", "model.npz", "--method", "svm")[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("linear.csv --fs 20", "Gravity seems to have been removed"),
        ("labels.csv", "lists events"),
        ("wrist.csv --method svm", "needs a model"),
        ("wrist.csv --model labels.csv", "not a model"),
        ("wrist.csv -o wrist.csv", "input"),
        ("train wrist.csv --labels labels.csv --labels labels.csv -o m.npz", "one --labels"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    save("linear.csv", "x,y,z", np.diff(MADE.accel, axis=0))
    assert message in run("smoking", *arguments.split(), status=2)[1]
