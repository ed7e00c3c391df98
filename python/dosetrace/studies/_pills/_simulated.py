"""A simulated participant who alternates ten pills with ten drinks and wipes of the mouth."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dosetrace.simulate import gestures
from dosetrace.simulate._internal import save_text
from dosetrace.studies._cohort import LIST
from dosetrace.studies._template import Entry

SIDES = ("left", "right")
HEADINGS = [f"{side}_{axis} (g)" for side in SIDES for axis in "xyz"]


def simulate(folder: Path, name: str, _: int, rng: np.random.Generator) -> Iterator[Entry]:
    made = gestures(people=1, seed=int(rng.integers(2**31)))
    for index, (kind, hand) in enumerate(zip(made.kinds, made.hands, strict=True)):
        file = f"{name}/gesture{index + 1:02}.csv"
        save_text(folder / file, HEADINGS, made.samples[index], made.fs)
        label = "pill" if kind == "pill" else "other"
        yield LIST, {"files": file, "label": label, "hand": SIDES[hand]}
