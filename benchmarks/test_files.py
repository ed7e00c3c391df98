"""Reading a clean CSV file of 500 MB."""

import os
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

import dosetrace as dt

SIZE = 500_000_000
ROWS = 1 << 20
KINDS = ("time and ECG", "ISO time and ECG", "time and three axes", "ECG alone")
STREAM = """
import sys, dosetrace as dt
recording = dt.read(sys.argv[1], fs=250)
for _ in (recording.ecg or recording.accel).chunks(): pass
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def rows_of(kind, first):
    rng, index = np.random.default_rng(first), first + np.arange(ROWS)
    values = {"ecg": rng.normal(0, 0.3, ROWS).round(4)}
    if "axes" in kind:
        values = {axis: rng.normal(0.58, 0.1, ROWS).round(4) for axis in "xyz"}
    if "ISO" in kind:
        return {"time": np.datetime64("2024-03-01", "ms") + 4 * index, **values}
    return {"time_s": index / 250, **values} if "time" in kind else values


@pytest.fixture(scope="module", params=KINDS)
def table(request, tmp_path_factory):
    path, first = tmp_path_factory.mktemp("files") / "long.csv", 0
    with path.open("wb") as file:
        while file.tell() < SIZE:
            options = csv.WriteOptions(include_header=not first)
            csv.write_csv(pa.table(rows_of(request.param, first)), file, options)
            first += ROWS
    yield request.param, path, first
    path.unlink()


def whole(path):
    recording = dt.read(path, fs=250)
    return (recording.ecg or recording.accel).values


READERS = {"dosetrace": whole, "pyarrow.csv": csv.read_csv}


@pytest.mark.parametrize("by", READERS)
def test_read(benchmark, table, by):
    kind, path, rows = table
    pa.set_cpu_count(os.cpu_count())
    benchmark.group = f"500 MB of CSV, {kind}"
    assert benchmark.pedantic(lambda: len(READERS[by](path)), rounds=3) == rows


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_stream(table, record_property):
    kind, path, _ = table
    peak_mb = int(subprocess.check_output([sys.executable, "-c", STREAM, path])) * 1.024e-3
    record_property("held", f"Streaming 500 MB of CSV, {kind}: {peak_mb:.0f} MB at the peak")
    assert peak_mb < 300
