"""Simulated participants: residents who are given doses alternate with people in the field."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from dosetrace.simulate import Dose, Episode, day
from dosetrace.simulate._internal import (
    FIRST_MORNING,
    HOUR_S,
    PER_G,
    PER_MV,
    as_codes,
    save_wfdb,
    usual_routine,
)
from dosetrace.studies._cohort import LIST
from dosetrace.studies._recovery._labels import DETECTABLE_DAYS, URINE, USES
from dosetrace.studies._template import Entry

# The doses in mg, by the number of days since the first Monday.
LAB_DAYS = {0: [20], 1: [], 2: [25], 3: [], 4: [40]}
FIELD_DAYS = {0: [100, 200], 1: [100, 100], 3: [], 7: [], 8: [], 9: []}
URINE_DAYS = (2, 4, 7, 9, 11)
LAB_S, FIELD_S = 5 * HOUR_S, 8 * HOUR_S
LAB_ROUTINE = [("walk", 0.3, 0.45), ("exercise", 3.6, 3.9), ("walk", 4.4, 4.55)]  # in hours
REPORT_ERROR_S = 600
STREET_BPM = (25, 45)  # the peaks of field doses, which are several times the laboratory's


def simulate(folder: Path, name: str, number: int, rng: np.random.Generator) -> Iterator[Entry]:
    """Simulate the days end to end, so that they are one person's."""
    setting = ("lab", "field")[number % 2]
    days, day_s = (LAB_DAYS, LAB_S) if setting == "lab" else (FIELD_DAYS, FIELD_S)
    doses, episodes = [], []
    for index, (date, amounts_mg) in enumerate(days.items()):
        first_s = index * day_s
        episodes += [
            Episode(x.kind, first_s + x.start_s, first_s + min(x.end_s, day_s))
            for x in _routine(setting, rng)
        ]
        for turn, mg in enumerate(amounts_mg):
            onset_s = HOUR_S * (rng.uniform(1.1, 1.5) + 4 * turn)
            doses.append(_dose(setting, first_s + onset_s, mg, rng))
            error_s = rng.normal(0, REPORT_ERROR_S)  # drawn in both settings, used in the field
            reported_s = onset_s + error_s if setting == "field" else onset_s
            time = _morning(date) + timedelta(seconds=reported_s)
            yield USES, {"time": f"{time:%Y-%m-%d %H:%M}", "drug": "cocaine", "dose_mg": mg}
    hours, seed = len(days) * day_s / HOUR_S, int(rng.integers(2**31))
    made = day(hours, doses=doses, episodes=episodes, fs=64, seed=seed)
    sensors = {"ecg": (made.ecg, made.fs, PER_MV), "accel": (made.accel, made.accel_fs, PER_G)}
    for index, date in enumerate(days):
        file = f"{name}/{_morning(date):%Y%m%d}"
        for sensor, (values, fs, per_unit) in sensors.items():
            codes = as_codes(np.array_split(values, len(days))[index], per_unit)
            save_wfdb(folder / f"{file}_{sensor}", codes, fs, _morning(date))
        yield LIST, {"files": f"{file}_ecg.hea", "accel": f"{file}_accel.hea", "setting": setting}
    for date in URINE_DAYS if setting == "field" else ():
        detectable = any(0 < date - each < DETECTABLE_DAYS for each in days if days[each])
        result = "positive" if detectable else "negative"
        yield URINE, {"date": f"{_morning(date):%Y-%m-%d}", "result": result}


def _morning(date: int) -> datetime:
    return FIRST_MORNING + timedelta(date)


def _routine(setting: str, rng: np.random.Generator) -> Sequence[Episode]:
    if setting == "field":
        return usual_routine(FIELD_S, rng)
    return [Episode(kind, start * HOUR_S, end * HOUR_S) for kind, start, end in LAB_ROUTINE]


def _dose(setting: str, onset_s: float, mg: float, rng: np.random.Generator) -> Dose:
    if setting == "field":
        route = str(rng.choice(["smoked", "intravenous", "intravenous", "intranasal"]))
        return Dose.by_route(route, onset_s, seed=int(rng.integers(2**31)), peak_bpm=STREET_BPM)
    peak_bpm, half_s = rng.lognormal(0, 0.15, 2) * (60 * mg / (mg + 25), 600 + 30 * mg)
    return Dose(onset_s, peak_bpm, half_s=half_s, mg=mg)
