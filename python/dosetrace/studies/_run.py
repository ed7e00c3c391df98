"""From a study's name and a cohort to a folder of results."""

import importlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dosetrace._base.checks import choice, whole_number
from dosetrace._base.files import PathLike, as_path
from dosetrace._base.tables import as_arrow
from dosetrace._base.warn import collecting
from dosetrace.errors import InputError
from dosetrace.io._internal import hints_of, is_simulated
from dosetrace.report._internal import (
    GIVEN_DATA,
    REPORT_FILE,
    Page,
    data_of,
    prepare_folder,
    write_folder,
)
from dosetrace.studies._cohort import LIST, Cohort
from dosetrace.studies._template import write_cohort

PACKAGES = {
    "cocaine-recovery": "_recovery",
    "cocaine-morphology": "_morphology",
    "overdose": "_overdose",
    "smoking": "_smoking",
    "pills": "_pills",
}
MAX_WARNINGS = 5


@dataclass(frozen=True)
class Result:
    """The result of `run`.

    Attributes
    ----------
    out, report : pathlib.Path
        The folder with the tables and pictures, and the HTML file in it that has them all.
    data : {"real", "semi-synthetic", "simulated", "mixed"}
    tables : list of str
        The names that `to_pandas` takes, which are also those of the CSV files.
    notes : list of str
        What limits the result, in words.
    """

    out: Path
    report: Path
    data: str
    tables: list[str]
    notes: list[str]
    _page: Page = field(repr=False, compare=False)

    def to_pandas(self, table: str = "summary") -> Any:
        """Give a table as a DataFrame. An interval's ends are in ``NAME_low`` and ``NAME_high``."""
        index = self.tables.index(choice("table", table, self.tables))
        return as_arrow(self._page.tables[index].columns()).to_pandas()


def run(
    name: str,
    cohort: PathLike | None,
    out: PathLike,
    *,
    simulated: bool = False,
    participants: int | None = None,
    seed: int = 0,
    data: str | None = None,
    date_order: str | None = None,
    progress: bool = False,
) -> Result:
    """Run one paper's protocol on a cohort, with its method beside our default.

    Parameters
    ----------
    name : {"cocaine-recovery", "cocaine-morphology", "overdose", "smoking", "pills"}
    cohort : path or None
        A folder with ``recordings.csv``, laid out as docs/studies.md says; or that list itself.
    out : path
        A folder, which gets a CSV file for each table, a PNG file for each picture, and
        ``report.html``. The files of an earlier run of this study are replaced.
    simulated : bool
        Whether to write a simulated cohort into `cohort` first, or without one into ``out/cohort``.
    participants : int, optional
        How many to simulate.
    seed : int
        Draws the simulated cohort, and the split into development and test unless one is given.
    data : {"real", "semi-synthetic", "simulated"}, optional
        What the report calls the data. By default simulated if its files say so, or else real.
    date_order
        As for `dosetrace.read`. It holds for the cohort's tables too.
    progress : bool
        Whether to draw bars on standard error.

    Raises
    ------
    InputError
        With the row and the cause, for a missing file, an unknown label or one class only.

    Examples
    --------
    >>> import dosetrace as dt
    >>> result = dt.studies.run("pills", "cohort", "results", simulated=True, participants=2)
    >>> result.data, list(result.to_pandas("axes").axis)[-1]
    ('simulated', 'All, fused')
    """
    package = PACKAGES[choice("name", name, PACKAGES)]
    study: Any = importlib.import_module(f"{__package__}.{package}")
    folder, seed = as_path(out), whole_number("seed", seed, 0)
    order = hints_of(None, date_order).date_order
    stated = None if data is None else choice("data", data, GIVEN_DATA)
    if not simulated and (cohort is None or participants is not None):
        raise InputError("a study needs a cohort, and only a simulated one takes participants")
    source = folder / "cohort" if cohort is None else as_path(cohort)
    if not simulated and not source.exists():
        raise InputError(f"there is no cohort {source}")
    if folder.resolve() == (source.parent if source.is_file() else source).resolve():
        raise InputError(f"{out} is the cohort itself; choose another output folder")
    prepare_folder(folder, name)
    if simulated:
        count = participants or study.PARTICIPANTS
        count = whole_number("participants", count, study.MIN_PARTICIPANTS)
        write_cohort(source, name, study.simulate, count, seed, progress)

    given = Cohort(source if source.is_file() else source / LIST, seed, order, progress)
    with collecting() as warned:
        summary, exhibits = study.run(given)
    notes = [*given.notes, *map(str, warned[:MAX_WARNINGS])]
    if len(warned) > MAX_WARNINGS:
        notes.append(f"The readers gave {len(warned) - MAX_WARNINGS} more warnings.")
    data = stated or data_of(map(is_simulated, given.files))
    page = Page(study.TITLE, data, summary, exhibits, notes)
    write_folder(folder, name, page)
    tables = [table.name for table in page.tables]
    return Result(folder, folder / REPORT_FILE, page.data, tables, notes, page)
