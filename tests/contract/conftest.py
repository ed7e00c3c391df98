"""A recording and a monitor for every detector, kind of input and method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
import soundfile

import dosetrace as dt
from dosetrace._detectors import all_specs, spec_named

START = datetime(2024, 5, 1, 6, tzinfo=UTC)


@dataclass
class Case:
    detector: str
    monitor: Callable  # takes the method and the options
    detect: Callable  # takes the arrays as well
    arrays: tuple  # what one push takes, with an event and a gap in it
    fs: float | None
    columns: tuple
    options: dict = field(default_factory=dict)
    method: str = ""

    def new_monitor(self):
        return self.monitor(method=self.method, **self.options)

    def whole(self, *arrays):
        return self.detect(*(arrays or self.arrays), method=self.method, **self.options)

    def write(self, folder):
        if self.columns == ("audio",):
            path = folder / "night.wav"
            soundfile.write(path, np.nan_to_num(self.arrays[0]), self.fs)
            return path
        times_s = np.arange(len(self.arrays[0])) / self.fs if self.fs else self.arrays[0]
        table = pd.DataFrame(self.arrays[-1], columns=self.columns)
        table.insert(0, "time", START.timestamp() + times_s)
        table.to_parquet(folder / "recording.parquet")
        return folder / "recording.parquet"


def with_gap(values, fs, start_s, end_s):
    values = np.array(values, float)
    values[int(start_s * fs) : int(end_s * fs)] = np.nan
    return values


@cache
def dosed_day():
    day = dt.simulate.day(3.503, doses=[dt.simulate.Dose(3600, mg=48)], episodes=[], fs=64)
    return day, {"profile": dt.cocaine.Profile.fit(dt.cocaine.Timeline.from_ecg(day.ecg, 64))}


def ecg():
    day, options = dosed_day()
    monitor, detect = partial(dt.cocaine.Monitor, 64), partial(dt.cocaine.detect, fs=64)
    return Case(
        "cocaine", monitor, detect, (with_gap(day.ecg, 64, 600, 900),), 64, ("ecg",), options
    )


def rr():
    day, options = dosed_day()
    kept = (day.times_s < 600) | (day.times_s > 900)
    monitor, detect = dt.cocaine.RRMonitor, dt.cocaine.detect_from_rr
    return Case(
        "cocaine", monitor, detect, (day.times_s[kept], day.rr_s[kept]), None, ("rr",), options
    )


def belt():
    trace = with_gap(dt.simulate.breathing(200, 10, holds=[(90, 35)]), 10, 150, 170)
    monitor = partial(dt.overdose.BreathingMonitor, 10)
    detect = partial(dt.overdose.detect_from_breathing, fs=10)
    return Case("overdose", monitor, detect, (trace,), 10, ("belt",))


def sonar():
    chest_mm = dt.simulate.breathing(70, 20, holds=[(25, 15)])
    audio = with_gap(dt.simulate.sonar(chest_mm, 20, chirp=dt.Chirp.paper()), 48_000, 55, 60)
    monitor, detect = partial(dt.overdose.Monitor, 48_000), partial(dt.overdose.detect, fs=48_000)
    return Case("overdose", monitor, detect, (audio,), 48_000, ("audio",))


def smoker():
    made = dt.simulate.smoking(900, 20, cigarettes_s=[60])
    puffs_s = [(each.start_s, each.end_s) for each in made.events if each.kind == "puff"]
    options = {"model": dt.smoking.train(dt.smoking.Session(made.accel, 20, puffs_s))}
    monitor, detect = partial(dt.smoking.Monitor, 20), partial(dt.smoking.detect, fs=20)
    return Case(
        "smoking", monitor, detect, (with_gap(made.accel, 20, 700, 760),), 20, (*"xyz",), options
    )


def wrists():
    accel = dt.simulate.wrists(300, pills_s=[40, 100]).accel
    options = {"model": dt.pills.enrol(accel, 20, [(40, 53)])}
    monitor, detect = partial(dt.pills.Monitor, 20), partial(dt.pills.detect, fs=20)
    columns = tuple(f"{side}_{axis}" for side in ("left", "right") for axis in "xyz")
    return Case("pills", monitor, detect, (with_gap(accel, 20, 200, 230),), 20, columns, options)


INPUTS = {"cocaine": (ecg, rr), "overdose": (belt, sonar), "pills": (wrists,), "smoking": (smoker,)}
# A detector without inputs above stops the collection.
CASES = [(make, x) for spec in all_specs() for make in INPUTS[spec.name] for x in spec.methods]
made = cache(lambda make: make())


@pytest.fixture(params=CASES, ids=lambda each: f"{each[0].__name__}-{each[1]}")
def case(request):
    make, method = request.param
    return Case(**{**vars(made(make)), "method": method})


@pytest.fixture
def spec(case):
    return spec_named(case.detector)
