"""Writing a simulated cohort, which is also the template for a real one."""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from dosetrace._base.progress import bar
from dosetrace.errors import InputError
from dosetrace.io._internal import as_csv

Entry = tuple[str, Mapping[str, object]]  # a table's name, and a row of it
# Takes the cohort's folder, and a participant's name, number and random generator.
Simulator = Callable[[Path, str, int, np.random.Generator], Iterator[Entry]]

STAMP = "README.txt"


def write_cohort(
    folder: Path, name: str, simulator: Simulator, count: int, seed: int, progress: bool
) -> None:
    """Write the whole cohort or nothing. One written with the same arguments is left as it is."""
    stamp = (
        f"A simulated cohort for 'dosetrace study {name}': {count} participants, seed {seed}.\n"
        "For a cohort of your own, copy its CSV tables and list your own files in them.\n"
    ).encode()
    try:
        if (folder / STAMP).is_file() and (folder / STAMP).read_bytes() == stamp:
            return
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(
                f"{folder} is in the way of a simulated cohort; name a new or empty folder"
            )
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".part", ".", folder) as draft:
            _simulate(Path(draft), simulator, count, seed, progress)
            for path in Path(draft).iterdir():
                shutil.move(path, folder)
        (folder / STAMP).write_bytes(stamp)
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from error


def save_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    headings = {key: None for row in rows for key in row}
    path.write_bytes(as_csv({key: [row.get(key) for row in rows] for key in headings}))


def _simulate(folder: Path, simulator: Simulator, count: int, seed: int, progress: bool) -> None:
    tables = defaultdict(list)
    with bar(progress, "Simulating", count, "people") as advance:
        for number in range(count):
            name, rng = f"p{number + 1:02}", np.random.default_rng([seed, number])
            (folder / name).mkdir()
            for table, row in simulator(folder, name, number, rng):
                tables[table].append({"participant": name, **row})
            advance(1)
    for table, rows in tables.items():
        save_rows(folder / table, rows)
