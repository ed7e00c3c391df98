"""One file in a copy of the package is all that a new detector needs."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import dosetrace as dt

SCRIPT = """
import contextlib
import dosetrace as dt
from dosetrace.cli import main

result = dt.detect("study/p1/wrist.csv", "toy", timezone="Europe/Oslo")
print([each.start_s for each in result.events], result.unobserved, result.start.hour)
dt.report.write(result, "python.html")
for line in (
    "toy study/p1/wrist.csv --param threshold_g=4.5 -o toy.json --plot toy.png",
    "toy study/p1/wrist.csv -o toy.parquet",
    "archive study --detector toy --workers 2 --quiet -o results",
    "report toy.json toy.parquet results -o stored.html",
):
    try:
        main(line.split())
    except SystemExit as stop:
        assert not stop.code, line
"""


def test_toy_detector_runs_through_detect_its_command_the_archive_and_reports(tmp_path):
    package = shutil.copytree(Path(dt.__file__).parent, tmp_path / "site/dosetrace")
    shutil.copy(Path(__file__).with_name("toy.py"), package / "_detectors")
    accel = np.random.default_rng(0).normal([0, 0, 1], 0.02, (600, 3))
    accel[[100, 300], 2], accel[400:450] = [4, 5], np.nan
    (tmp_path / "study/p1").mkdir(parents=True)
    rows = np.column_stack([1_714_543_200 + np.arange(600) / 10, accel])
    np.savetxt(tmp_path / "study/p1/wrist.csv", rows, "%.3f", ",", header="time,x,y,z")

    environment = {**os.environ, "PYTHONPATH": str(package.parent)}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[0] == "[10.0, 30.0] [(40.0, 45.0)] 8"
    assert [x["start_s"] for x in json.loads((tmp_path / "toy.json").read_text())["events"]] == [30]
    assert list(pd.read_parquet(tmp_path / "results/events.parquet").start_s) == [10, 30]
    days = pd.read_parquet(tmp_path / "results/days.parquet")
    assert (days.events[0], round(3600 * days.usable_h[0])) == (2, 55)
    for name, pictures in (("python.html", 1), ("stored.html", 2)):
        page = (tmp_path / name).read_text("utf-8")
        assert ("Knocks" in page, "knock" in page, page.count("<img")) == (True, True, pictures)
    assert "Detector: toy, method: threshold" in page
