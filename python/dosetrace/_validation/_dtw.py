"""The error of the nearest neighbour under DTW, on the UCR archive."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dosetrace._base.charts import counted
from dosetrace._base.checks import Floats
from dosetrace._validation._figures import Data, Figures, Rows, fixed
from dosetrace._validation._loading import expect, number_rows
from dosetrace._validation._sets import UCR, beside
from dosetrace.io._internal import reading
from dosetrace.kernels import dtw_nearest

# The published 1-NN errors, by set and Sakoe-Chiba band.
UCR_ERRORS = {
    ("GunPoint", 0): 0.0867,
    ("GunPoint", None): 0.0933,
    ("CricketX", 30): 0.2282,
    ("CricketZ", 15): 0.2538,
}
SERIES = {
    "GunPoint": {"TRAIN": 50, "TEST": 150},
    "CricketX": {"TRAIN": 390, "TEST": 390},
    "CricketZ": {"TRAIN": 390, "TEST": 390},
}


def ucr(data: Path, name: str, part: str) -> tuple[Floats, Floats]:
    """Give the series and the labels of the "TRAIN" or "TEST" part of a set."""
    path = beside(_files(data)[name], f"{name}_{part}.tsv")
    rows = number_rows(path, SERIES[name][part])
    with reading(path, "series of the UCR archive"):
        expect(rows.shape[1] > 1, "it holds only labels")
    return np.ascontiguousarray(rows[:, 1:]), rows[:, 0]


def nearest_neighbour_error(data: Path, name: str, band: int | None) -> float:
    (queries, truth), (references, labels) = (ucr(data, name, part) for part in ("TEST", "TRAIN"))
    nearest = dtw_nearest(queries, references, band=band).indices[:, 0]
    return float(np.mean(labels[nearest] != truth))


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    if not (found := _files(data)):
        return
    headings = {"set": "Set", "band": "Band", "error": "1-NN error", "published": "Published"}
    rows: Rows = (
        [name, band, fixed(nearest_neighbour_error(data, name, band), 4), fixed(published, 4)]
        for (name, band), published in UCR_ERRORS.items()
        if name in found
    )
    caption = (
        f"{counted(len(found), 'set')} of the UCR archive, with "
        f"{sum(SERIES[name]['TEST'] for name in found)} test series."
    )
    yield Data.REAL.table("dtw", "DTW", headings, rows, caption)


def _files(data: Path) -> dict[str, Path]:
    return {path.name.partition("_")[0]: path for path in UCR.files(data)}
