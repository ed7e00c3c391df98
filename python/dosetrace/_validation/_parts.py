"""The parts that can be run, and which of them a folder allows."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dosetrace._base.charts import counted
from dosetrace._base.checks import choice
from dosetrace._validation import (
    _beat_tables,
    _cocaine_tables,
    _dtw,
    _overdose_tables,
    _pill_tables,
    _shape_tables,
    _smoking_tables,
    _wave_tables,
)
from dosetrace._validation import _sets as sets
from dosetrace._validation._figures import Figures
from dosetrace.errors import InputError
from dosetrace.report._internal import Page


class Part(NamedTuple):
    tables: Callable[[Path, bool], Iterator[Figures]]  # takes the folder and `simulated`
    data_sets: Sequence[sets.DataSet]
    simulates: bool = False


PARTS = {
    "beats": Part(_beat_tables.tables, [sets.MITDB, sets.NSTDB, *sets.HARD_ECGS, sets.AUTOSENSE]),
    "cocaine": Part(_cocaine_tables.tables, [sets.MMASH, sets.STRAP_OFF, sets.FITBIT, sets.NSR2DB]),
    "waves": Part(_wave_tables.tables, [sets.LUDB, sets.AUTOSENSE, sets.FIELDWIZ]),
    "shape": Part(_shape_tables.tables, [sets.FIELDWIZ], simulates=True),
    "overdose": Part(
        _overdose_tables.tables,
        [sets.SONAR, sets.MARSH, sets.BIDMC, sets.HOLDS, sets.SANTA_FE],
        simulates=True,
    ),
    "smoking": Part(
        _smoking_tables.tables,
        [sets.TANG_REAL, sets.NURSES, sets.TANG, sets.M202A, sets.WISDM],
        simulates=True,
    ),
    "dtw": Part(_dtw.tables, [sets.UCR]),
    "pills": Part(
        _pill_tables.tables,
        [sets.PAAL, sets.ACTRECTUT, sets.TANG_REAL, sets.NURSES],
        simulates=True,
    ),
}


class Plan(NamedTuple):
    parts: dict[str, Part]
    notes: list[str]


def plan(data: Path, only: Sequence[str], simulated: bool) -> Plan:
    """Choose the parts that have something to do, among `only` or else all."""
    names = {choice("--only", name, PARTS) for name in only} or PARTS
    if not data.is_dir():
        raise InputError(
            f"{data} is a file; give the folder that holds the data sets, unpacked"
            if data.exists()
            else f"there is no folder {data}"
        )
    wanted = {name: part for name, part in PARTS.items() if name in names}
    needed = [*dict.fromkeys(each for part in wanted.values() for each in part.data_sets)]
    absent = [each for each in needed if not each.files(data)]
    parts = {
        name: part
        for name, part in wanted.items()
        if (simulated and part.simulates) or any(each not in absent for each in part.data_sets)
    }
    if not parts or not any(each.files(data) for x in PARTS.values() for each in x.data_sets):
        raise InputError(
            f"found no data set{' for these parts' if only else ''} in {data}. Looked in the "
            "folder itself, under these names and under those of the unpacked downloads for "
            f"{', '.join(map(str, absent))}"
        )
    skipped = ", ".join(each.title for each in absent)
    return Plan(parts, [f"Not found, and so skipped: {skipped}."] if absent else [])


def page_of(found: Sequence[Figures], notes: Sequence[str]) -> Page:
    kinds = {each.data for each in found}
    return Page(
        "Accuracy",
        kinds.pop() if len(kinds) == 1 else "mixed",
        f"{counted(len(found), 'table')}. Each title says what kind of data its figures rest on, "
        "and each caption how much of it.",
        [each.table for each in found],
        notes,
    )
