import contextlib
import json
import re
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest
import wfdb

import dosetrace as dt
from dosetrace.io._labels import read_labels
from tests.compatibility import samples

SUMMARIES = {
    "beats": "41 beats",
    "morphology": "3 of 3 windows",
    "cocaine": "1 cocaine event",
    "overdose": "1 overdose",
    "smoking": "1 cigarette",
    "pills": "2 pills",
}
ROWS = {
    "cocaine": "cocaine 0:40:30 1:25:30",
    "overdose": "overdose 0:01:10 0:01:46",
    "smoking": "cigarette 0:01:04 0:06:58",
    "pills": "pill 0:01:41 0:01:53",
}
STARTS_S = {
    "overdose": [samples.HOLD_S[0]] * 2,
    "smoking": [samples.CIGARETTE_S],
    "pills": samples.PILLS_S,
}


@pytest.fixture
def report(run, tmp_path):
    def text_of(path):
        run("report", path, "-o", tmp_path / "report.html")
        page = (tmp_path / "report.html").read_text("utf-8").replace("<img", "PICTURE <")
        return " ".join(re.sub("<[^>]*>", " ", page).split())

    return text_of


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """What this release writes for the same inputs."""
    folder = tmp_path_factory.mktemp("today")
    samples.write_lists(folder)
    return folder


@pytest.fixture(scope="module")
def commands_today(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands_today")
    (folder / "commands").mkdir()
    model = min(samples.STORED.absolute().glob("*/pills.npz"))
    with contextlib.chdir(folder):
        samples.write_archive(folder / "study")
        samples.write_results(folder, model)
    return folder / "commands"


def keys_of(document, within=()):
    """Give the path to each key."""
    if isinstance(document, list):
        return {path for each in document for path in keys_of(each, within)}
    if not isinstance(document, dict):
        return set()
    inner = (keys_of(value, (*within, key)) for key, value in document.items())
    return {(*within, key) for key in document}.union(*inner)


def columns_of(path):
    return {(field.name, str(field.type)) for field in pq.read_schema(path)}


@pytest.mark.parametrize("command", SUMMARIES)
def test_json_of_a_command_becomes_a_report(stored, report, command):
    page = report(stored / "commands" / f"{command}.json")
    assert all(each in page for each in (SUMMARIES[command], "Simulated data.", "PICTURE"))


@pytest.mark.parametrize("command", ROWS)
def test_parquet_of_a_command_becomes_a_report(stored, report, command):
    path = stored / "commands" / f"{command}.parquet"
    page = report(path)
    assert all(each in page for each in (ROWS[command], "Simulated data."))
    assert pd.read_parquet(path).attrs["format"] == f"dosetrace.{command}"


@pytest.mark.parametrize("command", SUMMARIES)
def test_command_writes_the_columns_and_keys_it_did(stored, commands_today, command):
    before, now = (each / command for each in (stored / "commands", commands_today))
    old, new = (list(pd.read_csv(each.with_suffix(".csv"))) for each in (before, now))
    assert new[: len(old)] == old
    old, new = (columns_of(each.with_suffix(".parquet")) for each in (before, now))
    assert old <= new
    old, new = (json.loads(each.with_suffix(".json").read_bytes()) for each in (before, now))
    assert keys_of(old) <= keys_of(new)


@pytest.mark.parametrize("command", STARTS_S)
def test_csv_of_a_command_reads_as_labels(stored, command):
    labels = read_labels(stored / "commands" / f"{command}.csv", command, 7200)
    assert [each.start_s for each in labels] == pytest.approx(STARTS_S[command], abs=5)


@pytest.mark.parametrize("name", ["events.csv", "events.tsv"])
def test_events_read_as_labels(stored, name):
    labels = read_labels(stored / "lists" / name, "unnamed", 100)
    spans = [(each.kind, each.start_s, each.end_s) for each in labels]
    assert spans == [("apnea", 12, 27.5), ("overdose", 40.25, 90)]


@pytest.mark.parametrize("name", ["events.json", "events.parquet"])
def test_events_become_a_report(stored, report, name):
    page = report(stored / "lists" / name)
    assert all(each in page for each in ("apnea 0:00:12 0:00:28", "overdose 0:00:40 0:01:30"))


def test_annotations_hold_the_beats(stored, today):
    for folder in (stored / "lists", today):
        read = wfdb.rdann(str(folder / "beats"), "qrs")
        assert (read.sample.tolist(), read.fs, set(read.symbol)) == (samples.BEATS, 250, {"N"})


@pytest.mark.parametrize(
    "name", ["events.csv", "events.tsv", "events.parquet", "beats.csv", "beats.parquet"]
)
def test_tables_are_written_with_the_columns_they_had(stored, today, name):
    def read(path):
        if path.suffix == ".parquet":
            return pd.read_parquet(path)
        return pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",")

    before = read(stored / "lists" / name)
    pd.testing.assert_frame_equal(read(today / name).iloc[:, : before.shape[1]], before)


@pytest.mark.parametrize("name", ["events.json", "beats.json"])
def test_json_is_written_with_the_keys_it_had(stored, today, name):
    before, now = (json.loads((each / name).read_bytes()) for each in (stored / "lists", today))
    assert before.items() <= now.items()


def test_archive_becomes_a_report(stored, report):
    page = report(stored / "archive")
    assert all(
        each in page for each in ("p01", "1 event in 2.0 usable hours", "p01/empty.edf is empty")
    )


def test_archive_runs_on_in_a_stored_folder(stored, tmp_path):
    before = shutil.copytree(stored / "archive", tmp_path / "before")
    samples.write_archive(tmp_path / "study")
    result = dt.archive.run(tmp_path / "study", stored / "archive", detector="cocaine", workers=1)
    events = result.to_pandas("events")
    assert list(events.start_s) == pytest.approx([samples.DOSE_S], abs=60)
    tables = sorted(path.name for path in before.iterdir())
    assert len(tables) >= 6
    for name in tables:
        assert columns_of(before / name) <= columns_of(stored / "archive" / name)


def test_study_becomes_a_report(stored, report):
    page = report(stored / "study")
    assert all(each in page for each in ("Wang et al.", "True positives", "0.72", "PICTURE"))


def test_study_runs_again_in_a_stored_folder(stored, tmp_path):
    before = pd.read_csv(stored / "study" / "summary.csv")
    dt.studies.run("pills", tmp_path / "cohort", stored / "study", simulated=True, participants=2)
    now = pd.read_csv(stored / "study" / "summary.csv")
    assert set(before.columns) <= set(now.columns)
    assert set(before.measure) <= set(now.measure)
    assert (stored / "study" / "report.html").is_file()
