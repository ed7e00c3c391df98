"""The most memory that a whole process takes on a long recording."""

import json
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile

import dosetrace as dt
from benchmarks.test_sonar import minute

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")

MORPHOLOGY_OF_A_DAY = """
import numpy as np, dosetrace as dt
minute = dt.simulate.ecg(np.arange(0.4, 60, 0.8), 250, duration_s=60)
stream = dt.ecg.MorphologyStream(250)
parts = [stream.push(minute) for _ in range(24 * 60)] + [stream.flush()]
print(sum(np.isfinite(part.qt_peak_s).sum() for part in parts))
"""


def test_a_day_of_morphology_takes_under_200_megabytes(record_property):
    command = [sys.executable, "-c", PEAK_AT_EXIT + MORPHOLOGY_OF_A_DAY]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    peak_mb = int(done.stderr.split()[-1]) * 1024 / 1e6
    record_property("peak", f"MorphologyStream, 24 h with every window kept: {peak_mb:.0f} MB")
    assert int(done.stdout) == 24 * 720 - 5
    assert peak_mb < 200


# A process inherits its parent's peak, so it reads its own from /proc.
PEAK_AT_EXIT = """
import atexit, pathlib, re, sys
status = pathlib.Path("/proc/self/status")
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]
atexit.register(lambda: print(peak(), file=sys.stderr))
"""
COMMAND = PEAK_AT_EXIT + "from dosetrace.cli import main; main()"


def test_eight_hours_of_sonar_take_under_200_megabytes(tmp_path, record_property):
    audio, path = (32767 * minute(dt.Chirp.default())).astype(np.int16), tmp_path / "night.wav"
    try:
        with soundfile.SoundFile(path, "w", 48_000, 1) as file:
            for _ in range(8 * 60):
                file.write(audio)
        began = time.perf_counter()
        command = [sys.executable, "-c", COMMAND, "overdose", path, "--format", "json"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        pace = 8 * 3600 / (time.perf_counter() - began)
    finally:
        path.unlink(missing_ok=True)
    peak_mb = int(done.stderr.split()[-1]) * 1024 / 1e6
    record_property(
        "peak", f"dosetrace overdose, 8 h of WAV: {peak_mb:.0f} MB, {pace:,.0f} times real time"
    )
    assert json.loads(done.stdout)["usable_s"] > 8 * 3600 - 2
    assert peak_mb < 200
