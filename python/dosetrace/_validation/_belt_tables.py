"""The tables of belts and impedance traces, on seeds that were not used for tuning."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dosetrace import overdose
from dosetrace._base.checks import Floats
from dosetrace._validation import _arrest_trials as arrests
from dosetrace._validation import _belt_trials as trials
from dosetrace._validation._events import kinds
from dosetrace._validation._figures import Data, Figures, Rows, fixed, in_percent, people
from dosetrace._validation._sets import SANTA_FE
from dosetrace._validation._sonar_trials import LabelledTrace, breath_score, marsh
from dosetrace.report._internal import Cell

SEED = 20_190_000
METHODS = {"stillness": "Default", "paper": "Paper's"}
ARRESTS, GAIN_CHANGES = 50, 20  # for each person
NIGHT_S = 8 * 3600


def tables(data: Path) -> Iterator[Figures]:
    loaded = {"MARSH": marsh(data), "BIDMC": trials.bidmc(data)}
    labelled = {name: traces for name, traces in loaded.items() if traces}
    recordings = {name: [(x.trace, x.fs) for x in traces] for name, traces in labelled.items()}
    if labelled:
        yield _breaths(labelled)
    if held := trials.held_traces(data):
        recordings["Breath holds"] = [(each.trace, each.fs) for each in held]
        yield _holds(held)
    if SANTA_FE.files(data):
        recordings["Santa Fe"] = [(chest := trials.santa_fe(data), trials.SANTA_FE_HZ)]
        yield _sleep_apnea(chest)
    if recordings:
        yield _alarms(recordings)
    if everyone := [each for traces in labelled.values() for each in traces]:
        yield _arrests(everyone)
        yield _gain_changes(everyone)


def _breaths(labelled: dict[str, list[LabelledTrace]]) -> Figures:
    rows: Rows = (
        [title, len(traces), name, fixed(breath_score(traces, key).f1, 3)]
        for title, traces in labelled.items()
        for key, name in METHODS.items()
    )
    headings = {"data": "Data", "people": "People", "method": "Method", "f1": "F1"}
    caption = "Breaths are matched one to one within 1 s."
    return Data.REAL.table("breaths", "Breaths in chest impedance", headings, rows, caption)


def _holds(held: Sequence[trials.HeldTrace]) -> Figures:
    found = trials.holds_found(held)
    headings = {"holds": "Holds", "found": "Found"}
    caption = f"Holds of {trials.MIN_HOLD_S} s or more, in {len(held)} recordings of a belt."
    return Data.REAL.table("holds", "Breath holds", headings, [[len(found), sum(found)]], caption)


def _sleep_apnea(chest: Floats) -> Figures:
    found = trials.found_from_starts_in_pauses(chest, trials.SANTA_FE_HZ)
    off = overdose.detect_from_breathing(chest[trials.SENSOR_OFF], trials.SANTA_FE_HZ)
    rows: list[list[Cell]] = [
        ["Apneas found after a start inside a pause", in_percent(sum(found), len(found))],
        ["Usable while the sensor is off", in_percent(off.usable_s, off.duration_s)],
    ]
    caption = f"Santa Fe: 1 person. A start during breathing finds {len(found):,} apneas."
    return Data.REAL.table("starts", "Bad starts", {"of": "Share", "percent": "%"}, rows, caption)


def _alarms(recordings: dict[str, list[tuple[Floats, float]]]) -> Figures:
    rows: list[list[Cell]] = []
    for name, traces in recordings.items():
        total_s = sum(len(trace) / fs for trace, fs in traces)
        seen = [kind for each in traces for kind in kinds(overdose.detect_from_breathing(*each))]
        seen += [notice.action for each in traces for notice in trials.notices_on(*each)]
        rates = (seen.count(each) * NIGHT_S / total_s for each in ("prompt", "alert", "overdose"))
        rows.append([name, fixed(total_s / 3600, 1), *(fixed(each, 0) for each in rates)])
    headings = {
        "data": "Data",
        "hours": "Hours",
        "prompts": "Prompts",
        "alerts": "Alerts",
        "overdoses": "Overdose events",
    }
    caption = "No one has an overdose, and no prompt is answered."
    return Data.REAL.table("false_alarms", "False alarms per 8 h", headings, rows, caption)


def _arrests(traces: Sequence[LabelledTrace]) -> Figures:
    delays_s: dict[str, list[float]] = {ending: [] for ending in arrests.ENDINGS}
    for i in range(ARRESTS * len(traces)):
        trial = arrests.with_arrest(traces[i % len(traces)], SEED + i)
        (ending,) = delays_s.keys() & trial.faults
        delays_s[ending].append(trial.alert_delay_s())
    rows: Rows = (
        [ending, len(x), sum(each <= 60 for each in x), sum(each == np.inf for each in x)]
        for ending, x in delays_s.items()
    )
    headings = {
        "after": "After the last breath",
        "arrests": "Arrests",
        "in_time": "Alert within 60 s",
        "never": "No alert stands",
    }
    caption = f"The traces of {people(len(traces))} at 2-256 Hz, with faults drawn and combined."
    return Data.SEMI_SYNTHETIC.table("arrests", "Arrests", headings, rows, caption)


def _gain_changes(traces: Sequence[LabelledTrace]) -> Figures:
    names = {("deep",): "Deep first minute", ("cut_s",): "Gain cut", ("deep", "cut_s"): "Both"}
    false: dict[tuple[str, ...], list[bool]] = {faults: [] for faults in names}
    for i in range(GAIN_CHANGES * len(traces)):
        trial = arrests.with_gain_changes(traces[i % len(traces)], SEED + i)
        result = overdose.detect_from_breathing(trial.trace, trial.fs)
        false[tuple(trial.faults)].append("overdose" in kinds(result))
    rows: Rows = ([names[faults], len(x), sum(x)] for faults, x in false.items())
    headings = {"fault": "Fault", "trials": "Trials", "false": "With a false overdose"}
    caption = f"The traces of {people(len(traces))} at 2-256 Hz, with no arrest."
    return Data.SEMI_SYNTHETIC.table("gain", "Changes of gain", headings, rows, caption)
