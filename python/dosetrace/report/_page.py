"""One result, as a part of a report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dosetrace._base.charts import Chart
from dosetrace._base.checks import choice
from dosetrace.report._table import Table

GIVEN_DATA = ("real", "semi-synthetic", "simulated")
# What a report says of each kind of data.
DATA = {
    "real": "Real data. None of its files is marked as simulated.",
    "semi-synthetic": "Semi-synthetic data: known events laid over real recordings.",
    "simulated": "Simulated data. No person was recorded, and the figures hold for the simulator.",
    "mixed": "Partly simulated data. Some of its files are marked as simulated, and some are not.",
    "unstated": "Nothing in this result says whether its data is real or simulated.",
}


class Day(NamedTuple):
    date: str
    usable_h: float
    judged_h: float
    events: int


class Calendar(NamedTuple):
    """Each participant's days, by their number."""

    numbers: Sequence[int]
    days: Mapping[str, Mapping[int, Day]]
    max_h: float


@dataclass(frozen=True)
class Page:
    title: str
    data: str
    summary: str
    exhibits: Sequence[Table | Chart | Calendar] = field(default_factory=list)
    notes: Sequence[str] = ()

    @property
    def tables(self) -> list[Table]:
        return [each for each in self.exhibits if isinstance(each, Table)]

    @property
    def charts(self) -> list[Chart]:
        return [each for each in self.exhibits if isinstance(each, Chart)]

    def stored(self) -> dict[str, Any]:
        exhibits = [
            {"table" if isinstance(each, Table) else "chart": each.stored()}
            for each in self.exhibits
            if not isinstance(each, Calendar)
        ]
        return vars(self) | {"exhibits": exhibits}

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Page":
        exhibits = [
            Table.restored(each["table"]) if "table" in each else Chart.restored(each["chart"])
            for each in stored["exhibits"]
        ]
        data, notes = choice("data", stored["data"], DATA), [*map(str, stored["notes"])]
        return cls(str(stored["title"]), data, str(stored["summary"]), exhibits, notes)


def data_of(simulated: Iterable[bool | None]) -> str:
    """Sum up whether each file is marked as simulated."""
    if not (marks := set(simulated)) or None in marks:
        return "unstated"
    return "mixed" if len(marks) > 1 else "simulated" if True in marks else "real"
