"""Reading each participant's sessions, and measuring their ECG morphology by both methods."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dosetrace._detectors import morphology_of
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._internal import join_morphologies
from dosetrace.io._internal import require_ecg
from dosetrace.studies._cohort import (
    SPAN_COLUMNS,
    Cohort,
    Row,
    by_participant,
    lines_of,
    rows_error,
)

COLUMNS = {"session": ("session", "label", "dose", "dose_mg"), **SPAN_COLUMNS}
BASELINE, UNKNOWN_DOSE = "baseline", "cocaine"
MIN_CASES = 20  # about two minutes, so that each half has some
DETECTOR_METHODS = {"default": "search", "paper_method": "paper"}


class Session(NamedTuple):
    kind: str  # the baseline, a fixed dose such as "8 mg", or cocaine at no fixed dose
    morphologies: dict[str, Morphology]  # by method

    def cases(self, method: str) -> int:
        return int((self.morphologies[method].status == "good").sum())


def kind_of(row: Row) -> str:
    text = row.text("session").lower()
    if match := re.fullmatch(r"(\d+(?:[.,]\d+)?) *(?:mg)?", text):
        mg = float(match[1].replace(",", "."))
        return f"{mg:g} mg" if mg else BASELINE
    if text not in (BASELINE, UNKNOWN_DOSE):
        raise row.error(
            f"unknown session {text!r}; it must be {BASELINE}, a dose in mg, or {UNKNOWN_DOSE}"
        )
    return text


def require_both_classes(rows: Sequence[Row]) -> None:
    for name, own in by_participant(rows).items():
        dosed = {kind_of(row) != BASELINE for row in own}
        if len(dosed) < 2:
            lacking = "baseline session" if True in dosed else "session with cocaine"
            raise rows_error(own, f"one class only: {name} has no {lacking}")


def read_sessions(cohort: Cohort, rows: Sequence[Row]) -> dict[str, list[Session]]:
    """Give each person's baseline first, as one session however many rows it has."""
    read = {row: _session(row) for row in cohort.reading(rows)}
    if short := [row for row in rows if read[row].cases("default") < MIN_CASES]:
        cohort.notes.append(f"Left out, for having under {MIN_CASES} cases: {lines_of(short)}.")
    people = {}
    for name, own in by_participant(row for row in rows if row not in short).items():
        if len({read[row].kind == BASELINE for row in own}) < 2:
            cohort.notes.append(f"{name} is left out: their usable sessions are of one class only.")
            continue
        baselines = [read[row].morphologies for row in own if read[row].kind == BASELINE]
        baseline = {
            method: _concatenate([each[method] for each in baselines])
            for method in DETECTOR_METHODS
        }
        dosed = [read[row] for row in own if read[row].kind != BASELINE]
        people[name] = [Session(BASELINE, baseline), *dosed]
    if not people:
        raise rows_error(short, "one class only: without these unusable sessions, nobody has both")
    return people


def _session(row: Row) -> Session:
    with row.naming_errors():
        ecg = require_ecg(row.read())
        length_s = ecg.start_s + ecg.duration_s
        start_s, end_s = row.number("start_s") or 0, row.number("end_s") or length_s
        if not start_s < end_s <= length_s + 1:
            raise row.error(
                f"{start_s:g} to {end_s:g} s is not within the recording's {length_s:g} s"
            )
        first, stop = ecg._indices(start_s, end_s)
        part = replace(
            ecg,
            start_s=0,
            samples=stop - first,
            _read=lambda a, b: ecg._section(first + a, first + b),
        )
        morphologies = {
            key: morphology_of(part, MorphologyStream(ecg.fs, method=way))
            for key, way in DETECTOR_METHODS.items()
        }
    return Session(kind_of(row), morphologies)


def _concatenate(parts: list[Morphology]) -> Morphology:
    moved, end_s = [], 0.0
    for part in parts:
        moved.append(replace(part, time_s=part.time_s + end_s))
        end_s = moved[-1].time_s.max(initial=end_s) + part.window_s / 2
    return join_morphologies(moved)
