"""The tables of apnea and overdose in sonar, on seeds that were not used for tuning."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace import overdose
from dosetrace._base.chirp import Chirp
from dosetrace._validation import _belt_tables
from dosetrace._validation import _sonar_trials as trials
from dosetrace._validation._belt_tables import METHODS, SEED
from dosetrace._validation._events import kinds, reasons
from dosetrace._validation._figures import Data, Figures, Rows, fixed, people
from dosetrace._validation._sets import SONAR
from dosetrace.report._internal import Cell

EXCERPTS = 6  # of each person, at each range of rates
MOVING_PEOPLE = 100
MAX_THREADS = 4  # each holds up to 20 minutes of audio


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    if SONAR.files(data):
        yield _sonar(data)
    yield from _belt_tables.tables(data)
    if traces := trials.marsh(data):
        yield _holds(traces)
        yield _depression(traces)
    if simulated:
        yield _after_motion()


def _by_method(cases: Sequence[trials.Trial]) -> dict[str, Sequence[overdose.Result]]:
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS)) as pool:
        results = list(pool.map(lambda trial: trial.results(METHODS), cases))
    return dict(zip(METHODS.values(), zip(*results, strict=True), strict=True))


def _count_with(kind: str, results: Sequence[overdose.Result]) -> int:
    return sum(kind in kinds(result) for result in results)


def _sonar(data: Path) -> Figures:
    audio, chirp = trials.penn(data)
    result = overdose.detect(audio, trials.AUDIO_HZ, chirp=chirp)
    known_m = result.distance_m[np.isfinite(result.distance_m)]
    rows: list[list[Cell]] = [["Chest, m", fixed(np.median(known_m), 2) if len(known_m) else None]]
    rows += [[f"Breath {i}, s", fixed(x, 2)] for i, x in enumerate(result.breath_times_s, 1)]
    headings = {"found": "Found", "at": "At"}
    caption = f"1 person for {result.duration_s:.0f} s, without a reference sensor."
    return Data.REAL.table("sonar", "Breathing by sonar", headings, rows, caption)


def _holds(traces: Sequence[trials.LabelledTrace]) -> Figures:
    scenes: dict[str, dict[str, Any]] = {
        "Alone": {},
        "With a bystander": {"bystander": True},
        "Chirp.paper() with a bystander": {"chirp": Chirp.paper(), "bystander": True},
    }
    rows: list[list[Cell]] = []
    for name, scene in scenes.items():
        cases = [trials.with_holds(each, SEED + i, **scene) for i, each in enumerate(traces)]
        for method, results in _by_method(cases).items():
            score = trials.HoldScore()
            for trial, result in zip(cases, results, strict=True):
                score.add(trial, result)
            errors = score.false / score.hours, float(np.mean(score.rate_errors_bpm))
            rows.append([name, method, score.found, *(fixed(each, 2) for each in errors)])
    headings = {
        "scene": "Scene",
        "method": "Method",
        "holds_found": "Holds found",
        "false_per_h": "False apneas an hour",
        "rate_error_bpm": "Rate error, a minute",
    }
    caption = (
        f"The MARSH traces of {people(len(traces))} move a simulated chest. Each row is "
        f"{score.hours:.1f} h with {score.holds} holds of 15-40 s spliced in."
    )
    return Data.SEMI_SYNTHETIC.table("apnea", "Apnea", headings, rows, caption)


def _depression(traces: Sequence[trials.LabelledTrace]) -> Figures:
    def cells(low_bpm: int, high_bpm: int) -> Iterator[Cell]:
        rng = np.random.default_rng(SEED + low_bpm)
        cases = [
            trials.at_rate(each, int(rng.integers(2**32)), rng.uniform(low_bpm, high_bpm))
            for each in traces
            for _ in range(EXCERPTS)
        ]
        for results in _by_method(cases).values():
            yield from (_count_with(kind, results) for kind in ("respiratory_depression", "apnea"))

    headings = {
        "rate_bpm": "Breaths a minute",
        "default_depression": "Default: depression",
        "default_apnea": "Default: apnea",
        "paper_depression": "Paper's: depression",
        "paper_apnea": "Paper's: apnea",
    }
    rows: Rows = ([f"{low} to {high}", *cells(low, high)] for low, high in ((4, 6), (10, 20)))
    caption = (
        f"Stretches of 150 s from the MARSH traces of {people(len(traces))}, played at another "
        f"speed, {EXCERPTS * len(traces)} for each row."
    )
    return Data.SEMI_SYNTHETIC.table(
        "depression", "Respiratory depression", headings, rows, caption
    )


def _after_motion() -> Figures:
    moves = {
        "slumps": "Slumps and stops breathing",
        "leaves": "Walks away",
        "shifts": "Shifts and breathes on",
    }
    rows: list[list[Cell]] = []
    for what, name in moves.items():
        cases = [trials.moving(what, SEED + i) for i in range(MOVING_PEOPLE)]
        for method, results in _by_method(cases).items():
            unsure = sum("unsure" in reasons(result, "no_signal") for result in results)
            again = sum(x <= 30 for x in map(trials.breathes_again_after_s, cases, results))
            rows.append([name, method, _count_with("overdose", results), unsure, again])
    headings = {
        "person": "The person",
        "method": "Method",
        "overdose": "Overdose",
        "unsure": "Unsure",
        "breathes_again": "Breaths within 30 s",
    }
    caption = f"Each row is {MOVING_PEOPLE} people and rooms."
    return Data.SIMULATED.table("after_motion", "After motion", headings, rows, caption)
