"""A table of figures with their intervals: as text for people, and as columns for programs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dosetrace._base.tables import Columns
from dosetrace.evaluate._internal import Estimate

PARTS = ("low", "high", "se")

Cell = str | int | Estimate | None


@dataclass(frozen=True)
class Table:
    name: str  # of its file
    title: str
    headings: Mapping[str, str]  # by the names of the columns
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    shown: bool = True  # False for a long table that is only written to its file

    def texts(self) -> list[list[str]]:
        return [["-" if cell is None else str(cell) for cell in row] for row in self.rows]

    def columns(self) -> Columns:
        """Give an interval's ends and a standard error columns of their own."""
        columns: dict[str, list[Any]] = {}
        for index, name in enumerate(self.headings):
            cells = [row[index] for row in self.rows]
            columns[name] = [
                _finite_or_none(x.value) if isinstance(x, Estimate) else x for x in cells
            ]
            for part in PARTS:
                values = [_finite_or_none(getattr(cell, part, math.nan)) for cell in cells]
                if any(value is not None for value in values):
                    columns[f"{name}_{part}"] = values
        return columns

    def stored(self) -> dict[str, Any]:
        def plain(cell: Cell) -> Any:
            if not isinstance(cell, Estimate):
                return cell
            parts = {part: _finite_or_none(getattr(cell, part)) for part in PARTS}
            known = {part: value for part, value in parts.items() if value is not None}
            return {"value": _finite_or_none(cell.value), **known, "digits": cell.digits}

        return {**vars(self), "rows": [[*map(plain, row)] for row in self.rows]}

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Table":
        def cell(plain: Any) -> Cell:
            if not isinstance(plain, dict):
                return plain if isinstance(plain, int | None) else str(plain)
            value, low, high, se = (
                math.nan if plain.get(key) is None else float(plain[key])
                for key in ("value", *PARTS)
            )
            return Estimate(value, low, high, min(max(int(plain["digits"]), 0), 9), se)

        headings = {str(name): str(heading) for name, heading in stored["headings"].items()}
        rows = [[cell(x) for x, _ in zip(row, headings, strict=True)] for row in stored["rows"]]
        name, title, caption = (str(stored[key]) for key in ("name", "title", "caption"))
        return cls(name, title, headings, rows, caption, bool(stored["shown"]))


def _finite_or_none(value: float) -> float | None:
    return float(f"{value:.10g}") if math.isfinite(value) else None
