"""Make a sample of each format that dosetrace writes, from simulated recordings.

`python -m tests.compatibility.samples` adds a folder for this release. Those of earlier releases
stand for users' files, and are never made again.
"""

import contextlib
import gzip
import shutil
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

import dosetrace as dt
from dosetrace.cli import main as command

STORED = Path(__file__).with_name("stored")
START = datetime(2024, 5, 1, 6, tzinfo=UTC)
DOSE_S, HOLD_S, CIGARETTE_S, PILLS_S = 2400, (70, 35), 60, [40, 100]
EVENTS = [
    dt.Event("apnea", 12.0, 27.5, 15.5),
    dt.Event("overdose", 40.25, 90.0, 49.75, {"reason": "apnea"}),
]
BEATS, BEATS_FS = [125, 325, 530, 70_000], 250


def day() -> Any:
    walk = dt.simulate.Episode("walk", 600, 1200)
    return dt.simulate.day(2, doses=[dt.simulate.Dose(DOSE_S, mg=48)], episodes=[walk], fs=64)


def smoker() -> Any:
    return dt.simulate.smoking(600, 20, cigarettes_s=[CIGARETTE_S])


def wrists() -> Any:
    return dt.simulate.wrists(150, pills_s=PILLS_S)


def write_archive(folder: Path) -> None:
    """Two hours of one person's intervals, and a file that fails."""
    made = day()
    (folder / "p01").mkdir(parents=True)
    _save(folder / "p01" / "rr.csv", "time,rr", made.times_s, made.rr_s)
    (folder / "p01" / "empty.edf").touch()


def _save(path: Path, heading: str, times_s: Any, values: Any) -> None:
    rows = np.column_stack([START.timestamp() + times_s, values])
    np.savetxt(path, rows, "%.6f", ",", header=f"# simulated\n{heading}", comments="")


def _run(*arguments: object) -> None:
    try:
        command([str(each) for each in arguments])
    except SystemExit as stop:
        if stop.code:
            raise


def _models(out: Path) -> None:
    made = day()
    timeline = dt.cocaine.Timeline.from_ecg(made.ecg, made.fs, accel=made.accel, accel_fs=16)
    dt.cocaine.Profile.fit(timeline).save(out / "profile.json")
    shape = dt.ecg.morphology(made.ecg[: 3600 * 64], made.fs)
    dt.cocaine.MorphologyClassifier().fit(shape, shape.time_s > DOSE_S).save(out / "shape.npz")
    made = smoker()
    puffs_s = [(each.start_s, each.end_s) for each in made.events if each.kind == "puff"]
    dt.smoking.train(dt.smoking.Session(made.accel, made.fs, puffs_s)).save(out / "smoking.npz")
    dt.pills.enrol(wrists().accel, 20, [(PILLS_S[0], PILLS_S[0] + 13)]).save(out / "pills.npz")


def write_results(out: Path, pills_model: Path) -> None:
    """Run each command, with its inputs in the working folder."""
    for name, heading, values, fs in (
        ("ecg", "ecg", day().ecg[: 40 * 64], 64),
        ("wrist", "x,y,z", smoker().accel, 20),
        ("wrists", "left_x,left_y,left_z,right_x,right_y,right_z", wrists().accel, 20),
    ):
        _save(Path(f"{name}.csv"), f"time,{heading}", np.arange(len(values)) / fs, values)
    with soundfile.SoundFile("night.wav", "w", 48_000, 1) as file:
        file.comment = "simulated"
        file.write(dt.simulate.sonar(dt.simulate.breathing(120, 10, holds=[HOLD_S]), 10))
    for name, arguments in {
        "beats": ["beats", "ecg.csv"],
        "morphology": ["morphology", "ecg.csv"],
        "cocaine": ["cocaine", "study/p01/rr.csv"],
        "overdose": ["overdose", "night.wav"],
        "smoking": ["smoking", "wrist.csv"],
        "pills": ["pills", "detect", "wrists.csv", "--model", str(pills_model)],
    }.items():
        for suffix in ("json", "parquet", "csv"):
            _run(*arguments, "-o", out / "commands" / f"{name}.{suffix}")


def write_lists(out: Path) -> None:
    for suffix in ("csv", "json", "parquet", "tsv"):
        dt.io.write_events(out / f"events.{suffix}", EVENTS, start=START)
    for suffix in ("csv", "json", "parquet", "qrs"):
        dt.io.write_beats(out / f"beats.{suffix}", BEATS, BEATS_FS, start=START)


def _batches(out: Path) -> None:
    dt.archive.run("study", "archive", detector="cocaine", workers=1)
    for table in Path("archive").glob("*.parquet"):
        shutil.copy(table, out / "archive")
    dt.studies.run("pills", None, "pills", simulated=True, participants=2)
    for name in ("study.json", "summary.csv"):
        shutil.copy(Path("pills", name), out / "study")


def main() -> None:
    out = STORED.absolute() / dt.__version__
    for name in ("commands", "lists", "archive", "study"):
        (out / name).mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_archive(Path("study"))
        _models(out)
        write_results(out, out / "pills.npz")
        write_lists(out / "lists")
        _batches(out)
    for path in out.glob("commands/*.json"):  # their pictures make them large
        path.with_suffix(".json.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        path.unlink()


if __name__ == "__main__":
    main()
