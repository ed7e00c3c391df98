"""A seated person's baseline, three fixed doses and a dose of their own choice."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from dosetrace.simulate import Dose, day
from dosetrace.simulate._internal import FIRST_MORNING, PER_MV, as_codes, save_wfdb
from dosetrace.studies._cohort import LIST
from dosetrace.studies._template import Entry

SESSIONS_MG = {"baseline": 0, "8": 8, "16": 16, "32": 32, "cocaine": 24}
SESSION_S, APART_S = 900, 2700


def simulate(folder: Path, name: str, _: int, rng: np.random.Generator) -> Iterator[Entry]:
    doses = [
        Dose(APART_S * i, 60 * mg / (mg + 25), rise_s=90, half_s=1200, fade="linear", mg=mg)
        for i, mg in enumerate(SESSIONS_MG.values())
    ]
    hours = (doses[-1].onset_s + SESSION_S) / 3600
    made = day(hours, doses=doses, episodes=[], seed=int(rng.integers(2**31)))
    for session, dose in zip(SESSIONS_MG, doses, strict=True):
        ecg = made.ecg[round(dose.onset_s * made.fs) :][: round(SESSION_S * made.fs)]
        file, start = f"{name}/session_{session}", FIRST_MORNING + timedelta(seconds=dose.onset_s)
        save_wfdb(folder / file, as_codes(ecg, PER_MV), made.fs, start)
        yield LIST, {"files": f"{file}.hea", "session": session}
