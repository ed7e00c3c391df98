import io
import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import wfdb

import dosetrace as dt
from dosetrace.io._labels import read_labels

START = datetime(2024, 3, 31, 1, 59, tzinfo=ZoneInfo("Europe/Oslo"))
EVENTS = [dt.Event("=cmd()", 120, 130.5, -1.0, {"why": "@x"}), dt.Event("apnea", 2, 14, 12.0)]


@pytest.fixture(scope="module")
def trace():
    wave = np.sin(np.arange(2400) / 10 * np.pi / 2)
    wave[1200:1400] = wave[1200]
    return wave


def test_wall_clock_follows_summer_time_in_every_format(tmp_path):
    for suffix in ("csv", "json", "parquet", "tsv"):
        dt.io.write_events(tmp_path / f"a.{suffix}", EVENTS, start=START)
    written = [
        pd.read_csv(tmp_path / "a.csv").start[0],
        json.loads((tmp_path / "a.json").read_text())["events"][0]["start"],
        pd.read_parquet(tmp_path / "a.parquet").start[0].isoformat(timespec="milliseconds"),
        pd.read_csv(tmp_path / "a.tsv", sep="\t").start[1],
    ]
    assert written == ["2024-03-31T03:01:00.000+02:00"] * 4


def test_bids_is_sorted_and_keeps_text_from_spreadsheets(tmp_path):
    dt.io.write_events(tmp_path / "events.tsv", EVENTS)
    assert (tmp_path / "events.tsv").read_text().splitlines() == [
        "onset\tduration\ttrial_type\tscore\twhy",
        "2.0\t12\tapnea\t12.0\tn/a",
        "120.0\t10.5\t'=cmd()\t-1.0\t'@x",
    ]
    assert read_labels(tmp_path / "events.tsv", "", 200)[0] == (2, 14, "apnea")


def test_result_keeps_its_usable_time(tmp_path, trace):
    for found in (dt.overdose.detect_from_breathing(x, 10) for x in (trace, trace[:1000])):
        dt.io.write_events(tmp_path / "a.parquet", found, start=START)
        stored, frame = pd.read_parquet(tmp_path / "a.parquet"), found.to_pandas(START)
        pd.testing.assert_frame_equal(stored, frame)
        assert list(frame.kind) == [event.kind for event in found.events]
        assert stored.attrs["usable_s"] == frame.attrs["usable_s"] == found.usable_s > 0


@pytest.mark.parametrize("beats", [[], [0, 5, 3_000_000]])
def test_beats_as_annotations(tmp_path, beats):
    dt.io.write_beats(tmp_path / "a record.qrs", np.array(beats, int), 250)
    assert wfdb.rdann(str(tmp_path / "a record"), "qrs").sample.tolist() == beats


def test_bad_output_is_refused(tmp_path):
    with pytest.raises(dt.InputError, match=r"format.*\.doc"):
        dt.io.write_events(tmp_path / "a.doc", EVENTS)
    with pytest.raises(dt.InputError, match="increasing"):
        dt.io.write_beats(tmp_path / "a.csv", [5, 2], 250)
    assert not list(tmp_path.iterdir())


def test_commands_write_every_form(tmp_path, save, run, trace):
    ecg = dt.simulate.ecg(np.arange(0.5, 70), fs=200, duration_s=70)
    path = save("Start: 2024-03-01 09:00:00\nfs: 200\n=ecg\n" + "\n".join(map(str, ecg)))
    for command, name in (("beats", "a.qrs"), ("beats", "a.parquet"), ("morphology", "m.parquet")):
        run(command, path, "-o", tmp_path / name)
    beats = pd.read_parquet(tmp_path / "a.parquet")
    assert beats.time[0] == datetime(2024, 3, 1, 9, 0, 0, 500_000)
    assert wfdb.rdann(str(tmp_path / "a"), "qrs").sample.tolist() == list(beats["sample"])
    expected = dt.ecg.morphology(ecg, 200).to_pandas(datetime(2024, 3, 1, 9))
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "m.parquet"), expected, atol=1e-4)
    assert run("info", path, "--format", "csv")[0].splitlines()[1].startswith("'=ecg,ECG,200")
    assert "writes table" in run("beats", path, "--format", "bids", status=2)[1]

    belt = save("belt\n" + "\n".join(map(str, trace)), "belt.csv")
    events = pd.read_csv(
        io.StringIO(run("overdose", belt, "--fs", 10, "--format", "bids")[0]), sep="\t"
    )
    assert list(events.trial_type) == ["apnea"]


def test_info_counts_gaps(save, run):
    rows = np.r_[:100, 103:200, 90_200:90_300]
    path = save("time_s,ecg\n" + "".join(f"{i / 100},{i % 7}\n" for i in rows))
    (channel,) = json.loads(run("info", path, "--format", "json")[0])["channels"]
    assert [channel[key] for key in ("gaps", "missing_s", "longest_gap_s")] == [2, 900.03, 900]


@pytest.mark.parametrize(
    "rows",
    [
        "start,end\ns,s\n60,90\n",
        "start,end\n2024-03-01 09:01:00,2024-03-01 09:01:30\n",
        "Start;End\n09:01:00;09:01:30\n",
        "onset,duration\n60,30\n",
    ],
)
def test_labels_on_either_clock(save, rows):
    assert read_labels(save(rows), "puff", 100, datetime(2024, 3, 1, 9)) == [(60, 90, "puff")]
