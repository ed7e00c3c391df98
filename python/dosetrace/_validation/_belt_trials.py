"""The overdose detector on real belts and impedance traces, as they were recorded."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace import overdose
from dosetrace._base.checks import Floats, Span
from dosetrace._validation._events import overlaps, spans_of
from dosetrace._validation._loading import expect, number_rows
from dosetrace._validation._sets import BIDMC, HOLDS, SANTA_FE
from dosetrace._validation._sonar_trials import MIN_BREATHS, LabelledTrace
from dosetrace.io._internal import reading

SANTA_FE_HZ = 2
SENSOR_OFF = slice(20_600, 21_800)  # rows of the Santa Fe recording
MIN_HOLD_S = 12
AFTER_START_S = 300


class HeldTrace(NamedTuple):
    trace: Floats
    fs: float
    still: list[Span]

    def holds(self) -> list[Span]:
        return [(start_s, end_s) for start_s, end_s in self.still if end_s - start_s >= MIN_HOLD_S]


def _arrays(path: Path, labels: str) -> tuple[Floats, float, Floats]:
    with reading(path, "a labelled trace"), path.open("rb") as file:
        arrays = np.load(file)
        trace, fs = np.asarray(arrays["trace"], float), float(arrays["fs"])
        expect(trace.ndim == 1 and np.isfinite(trace).all(), "it is not one finite trace")
        expect(np.ptp(trace) and fs >= 1, "it is flat, or has no rate")
        return trace, fs, np.asarray(arrays[labels], float)


def bidmc(data: Path) -> list[LabelledTrace]:
    people = []
    for path in BIDMC.files(data):
        trace, fs, breaths_s = _arrays(path, "breaths1_s")
        with reading(path, "a trace of BIDMC"):
            expect(len(trace) >= 300 * fs, "it lasts under 5 minutes")
            expect(len(breaths_s) >= MIN_BREATHS / 2, "it has too few breaths")
        people.append(LabelledTrace(trace, np.unique(breaths_s), fs))
    return people


def held_traces(data: Path) -> list[HeldTrace]:
    loaded = (_arrays(path, "still_s") for path in HOLDS.files(data))
    return [HeldTrace(x, fs, list(map(tuple, still.reshape(-1, 2)))) for x, fs, still in loaded]


def santa_fe(data: Path) -> Floats:
    return number_rows(SANTA_FE.file(data), SENSOR_OFF.stop, 3, comments="%")[:, 1]


def notices_on(trace: Floats, fs: float) -> list[overdose.Notice]:
    notices: list[overdose.Notice] = []
    alarm = overdose.Alarm(overdose.BreathingMonitor(fs), notices.append)
    alarm.push(trace)
    alarm.flush()
    return notices


def holds_found(traces: Iterable[HeldTrace]) -> list[bool]:
    found = []
    for each in traces:
        apneas = spans_of(overdose.detect_from_breathing(each.trace, each.fs), "apnea")
        found += [overlaps(hold, apneas) for hold in each.holds()]
    return found


def found_from_starts_in_pauses(trace: Floats, fs: float) -> list[bool]:
    """Start 2 s into each long pause, and seek the apneas that a start 40 s earlier finds."""

    def apneas(start_s: float, end_s: float) -> list[Span]:
        part = trace[round(start_s * fs) : round(end_s * fs)]
        spans = spans_of(overdose.detect_from_breathing(part, fs), "apnea")
        return [(start_s + first_s, start_s + last_s) for first_s, last_s in spans]

    found = []
    for start_s, end_s in apneas(0, len(trace) / fs):
        if 14 < end_s - start_s < 60 and start_s > 40:
            until_s = start_s + AFTER_START_S
            late = apneas(start_s + 2, until_s)
            found += [overlaps(x, late) for x in apneas(start_s - 38, until_s) if x[0] > end_s]
    return found
