"""Real smoking and real working days, with the axes as the devices have them."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace._validation._loading import expect
from dosetrace._validation._sets import NURSES, TANG_REAL
from dosetrace.io._internal import reading

NURSES_HZ = 32
COUNTS_PER_G = 64
HANDS = ("left", "right")


class Smoker(NamedTuple):
    """A session of Tang et al. (2014). Only the 30 s around each puff were published."""

    name: str
    wrists: tuple[Floats, Floats]  # left and right, with the clips joined by straight lines
    fs: float
    recorded: Flags  # whether each sample lies in a clip
    puffs_s: Floats  # the start and end of each
    hands: Indices  # the wrist of each puff

    @property
    def main_hand(self) -> int:
        return int(np.bincount(self.hands).argmax())


def smokers(data: Path) -> list[Smoker]:
    return [_smoker(path) for path in TANG_REAL.files(data)]


def nurses(data: Path) -> dict[str, list[Floats]]:
    """Give each nurse's recordings, in g."""
    people = groupby(NURSES.files(data), lambda path: path.stem.split("_")[0])
    return {name: [*map(_shift, paths)] for name, paths in people}


def _smoker(path: Path) -> Smoker:
    with reading(path, "a session of smoking"), path.open("rb") as file:
        stored = dict(np.load(file))
        recorded = np.isfinite(stored["left"] + stored["right"]).all(axis=1)
        left, right = (_joined(stored[hand], recorded) for hand in HANDS)
        hands = np.array([HANDS.index(hand) for hand in stored["hand"]])
        expect(stored["puffs_s"].shape == (len(hands), 2), "its puffs do not match their hands")
        fs = float(stored["fs"])
        return Smoker(path.stem, (left, right), fs, recorded, stored["puffs_s"], hands)


def _joined(rows: Floats, recorded: Flags) -> Floats:
    index = np.arange(len(rows))
    return np.column_stack([np.interp(index, index[recorded], x[recorded]) for x in rows.T])


def _shift(path: Path) -> Floats:
    with reading(path, "a nurse's acceleration"), path.open("rb") as file:
        stored = np.load(file)
        counts = stored["counts"]
        expect(counts.shape[1:] == (3,) and len(counts), "it does not have 3 axes")
        expect(stored["fs"] == NURSES_HZ, f"its rate is not {NURSES_HZ} Hz")
        return np.asarray(counts / COUNTS_PER_G)
