"""Six cigarettes among other activities, and a second observer who overlooks some puffs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dosetrace.simulate import smoking
from dosetrace.simulate._internal import save_text
from dosetrace.studies._cohort import LIST
from dosetrace.studies._template import Entry, save_rows

CIGARETTES, APART_S, RATE_HZ = 6, 1300, 20
HEADINGS = [f"accel_{axis} (g)" for axis in "xyz"] + [f"gyro_{axis} (deg/s)" for axis in "xyz"]
OVERLOOKED_SHARE, MAX_ERROR_S = 0.06, 0.4


def simulate(folder: Path, name: str, _: int, rng: np.random.Generator) -> Iterator[Entry]:
    person, seed = rng.integers(2**31, size=2).tolist()
    lit_s = 200 + APART_S * np.arange(CIGARETTES)
    made = smoking(
        CIGARETTES * APART_S, RATE_HZ, cigarettes_s=lit_s.tolist(), person=person, seed=seed
    )
    files = {"files": "wrist", "labels": "labels", "second_labels": "second_labels"}
    files = {key: f"{name}/{stem}.csv" for key, stem in files.items()}
    save_text(folder / files["files"], HEADINGS, np.hstack([made.accel, made.gyro]), made.fs)

    events = [event for event in made.events if event.kind in ("puff", "cigarette")]
    noticed = [x for x in events if x.kind != "puff" or rng.random() > OVERLOOKED_SHARE]
    for key, own, error_s in (("labels", events, 0.0), ("second_labels", noticed, MAX_ERROR_S)):
        delays_s, advances_s = rng.uniform(0, error_s, (2, len(own))).tolist()
        rows = []
        for event, late_s, early_s in zip(own, delays_s, advances_s, strict=True):
            start_s, end_s = round(event.start_s + late_s, 2), round(event.end_s - early_s, 2)
            rows.append({"start_s": start_s, "end_s": end_s, "kind": event.kind})
        save_rows(folder / files[key], rows)
    yield LIST, files
