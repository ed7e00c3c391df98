"""Reading a cohort's tables. Every error names the row that caused it."""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from dosetrace._base.checks import number
from dosetrace._base.progress import bar
from dosetrace.errors import InputError
from dosetrace.io import Recording
from dosetrace.io._internal import (
    PARTICIPANT,
    RECORDING,
    Aliases,
    file_names,
    header_of,
    read_rows,
    read_together,
)

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

LIST = "recordings.csv"
SPAN_COLUMNS = {"start_s": ("start_s",), "end_s": ("end_s",)}
MAX_OVERLAP_S = 0.5
EMPTY_CELLS = ("na", "n/a", "nan")  # as R and pandas write an empty cell
DEVELOPMENT, TEST = "development", "test"
SPLITS = {
    **dict.fromkeys((DEVELOPMENT, "dev", "train", "training"), DEVELOPMENT),
    **dict.fromkeys((TEST, "evaluation", "eval"), TEST),
}


@dataclass(frozen=True, eq=False)
class Row:
    table: Path
    line: int
    cells: Mapping[str, str]
    date_order: str | None

    @property
    def participant(self) -> str:
        return self.cells["participant"]

    def error(self, problem: object) -> InputError:
        return InputError(f"{self.table}, line {self.line}: {problem}")

    @contextlib.contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            named = str(error).startswith(f"{self.table}, line")
            raise error if named else self.error(error) from None

    def text(self, key: str) -> str:
        text = self.cells.get(key, "")
        return "" if text.lower() in EMPTY_CELLS and key != "participant" else text

    def label(self, key: str, meanings: Mapping[str, T], default: str = "") -> T:
        if (word := self.text(key).lower() or default) not in meanings:
            allowed = ", ".join(filter(None, meanings))
            raise self.error(f"unknown {key} {self.text(key)!r}; it must be one of {allowed}")
        return meanings[word]

    def number(self, key: str, minimum: float = 0) -> float | None:
        if not (text := self.text(key)):
            return None
        try:
            return number(key, float(text.replace(",", ".")), minimum)
        except ValueError:
            raise self.error(
                f"{key} must be a number from {minimum:g} on; received {text!r}"
            ) from None

    def timestamp(self, key: str) -> datetime:
        from dateutil.parser import parse

        text, order = self.text(key), self.date_order
        with contextlib.suppress(ValueError):
            return datetime.fromisoformat(text)
        with contextlib.suppress(ValueError, OverflowError):
            first = {"dayfirst": order == "dmy", "yearfirst": order == "ymd"}
            if order and (timestamp := parse(text, default=datetime.min, **first)).year > 1:
                return timestamp  # type: ignore[no-any-return]
        advice = "" if order else ", unless --date-order is given"
        raise self.error(f"{key} must be like 2024-05-01 07:30{advice}; received {text!r}")

    def clock_time(self, key: str) -> datetime:
        timestamp = self.timestamp(key)
        if ":" not in self.text(key):
            raise self.error(f"{key} needs the time of day too; received {self.text(key)!r}")
        return timestamp

    def files(self, key: str = "files") -> list[Path]:
        folder, cell = self.table.parent, self.text(key).replace("\\", "/")
        paths = [header_of(folder / name) or folder / name for name in file_names(folder, cell)]
        return [*dict.fromkeys(paths)]

    def read(self) -> Recording:
        with self.naming_errors():
            return read_together(
                self.files(),
                self.files("accel"),
                fs=self.number("fs"),
                accel_fs=self.number("accel_fs"),
                channel=self.text("channel") or None,
                unit=self.text("unit") or None,
                date_order=self.date_order,
            )


class FromRow(Protocol):
    @property
    def row(self) -> Row: ...


R = TypeVar("R", bound=FromRow)


@dataclass
class Cohort:
    listing: Path
    seed: int
    date_order: str | None
    progress: bool
    files: list[Path] = field(default_factory=list)  # every recording that is listed
    notes: list[str] = field(default_factory=list)

    def recordings(
        self, own: Aliases, required: Sequence[str] = (), paths: Sequence[str] = ()
    ) -> list[Row]:
        """Read the list and check that every file exists. `paths` are more columns of files."""
        columns = {**RECORDING, "split": ("split", "set"), **own}
        rows = self.table(self.listing.name, columns, ["files", *required])
        if not rows:
            raise InputError(f"{self.listing} has headings, but lists no recording")
        keys = ("files", "accel", *paths)
        named = [(row, path) for row in rows for key in keys for path in row.files(key)]
        if missing := [(row, path) for row, path in named if not _exists(path)]:
            (row, path), more = missing[0], len(missing) - 1
            others = f"; {more} more are missing" if more else ""
            raise row.error(f"there is no file {path}{others}")
        spellings: dict[str, Row] = {}
        for row in rows:
            first = spellings.setdefault(row.participant.casefold(), row)
            if first.participant != row.participant:
                raise row.error(f"line {first.line} spells this participant {first.participant!r}")
        owners: dict[Path, Row] = {}
        for row, path in named:
            if (first := owners.setdefault(path.resolve(), row)).participant != row.participant:
                raise row.error(f"line {first.line} gives {path.name} to another participant")
        self.files = [path for row in rows for path in row.files()]
        return rows

    def table(self, name: str, columns: Aliases, required: Sequence[str]) -> list[Row]:
        path, needed = self.listing.with_name(name), ["participant", *required]
        if not path.is_file():
            raise InputError(
                f"there is no {path}; --simulated writes a cohort to copy the layout of"
            )
        if (sheet := read_rows(path, {**PARTICIPANT, **columns}, needed)) is None:
            raise InputError(f"{path} must have a row of headings with {', '.join(needed)}")
        rows = [Row(path, line, each, self.date_order) for line, each in sheet.rows.items()]
        if sheet.unused:
            self.notes.append(f"These columns of {name} are not read: {', '.join(sheet.unused)}.")
        for row in rows:
            if empty := [key for key in needed if not row.text(key).strip(";| ")]:
                raise row.error(f"it has no {empty[0]}")
        return rows

    def reading(self, rows: Sequence[T], title: str = "Reading") -> Iterator[T]:
        with bar(self.progress, title, len(rows), "rows") as advance:
            for row in rows:
                yield row
                advance(1)

    def split(self, rows: Sequence[Row], strata: Mapping[str, Hashable]) -> dict[str, str]:
        """Follow the split column if there is one, or else draw a stratified random split."""
        if any(row.text("split") for row in rows):
            sides, how = _given_split(rows), "as the column split says"
        else:
            names = sorted({row.participant for row in rows})
            drawn = [names[i] for i in np.random.default_rng(self.seed).permutation(len(names))]
            ordered = sorted(drawn, key=lambda name: str(strata.get(name)))
            sides = {name: (DEVELOPMENT, TEST)[i % 2] for i, name in enumerate(ordered)}
            how = f"drawn with seed {self.seed}"
        if len(set(sides.values())) < 2:
            problem = "a study needs a participant for development, and another to test on"
            raise rows_error(rows, problem)
        tested = sum(side == TEST for side in sides.values())
        self.notes.append(
            f"Participants: {len(sides) - tested} for development and {tested} for the test, {how}."
        )
        return dict(sorted(sides.items()))


def rows_error(rows: Sequence[Row], problem: str) -> InputError:
    """Make an error that names several rows."""
    return InputError(f"{rows[0].table}, {lines_of(rows)}: {problem}")


def lines_of(rows: Sequence[Row]) -> str:
    spans: list[list[int]] = []
    for line in sorted({row.line for row in rows}):
        if spans and spans[-1][1] == line - 1:
            spans[-1][1] = line
        else:
            spans.append([line, line])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in spans]
    listed = ", ".join(texts[:6]) + (" and more" if len(texts) > 6 else "")
    return f"line {listed}" if listed.isdecimal() else f"lines {listed}"


def group_by(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def by_participant(rows: Iterable[Row]) -> dict[str, list[Row]]:
    return group_by(rows, lambda row: row.participant)


def development_and_test(items: Sequence[R], sides: Mapping[str, str]) -> tuple[list[R], list[R]]:
    groups = group_by(items, lambda item: sides[item.row.participant])
    return groups.get(DEVELOPMENT, []), groups.get(TEST, [])


def require_distinct(rows: Sequence[Row]) -> None:
    """Refuse a recording, or an excerpt of one, that would be counted twice."""
    excerpts = defaultdict(list)
    for row in rows:
        source = (*(path.resolve() for path in row.files()), row.text("channel"))
        excerpts[source].append((row.number("start_s") or 0, row.number("end_s") or np.inf, row))
    for own in excerpts.values():
        for (_, end_s, first), (start_s, _, row) in pairwise(sorted(own, key=lambda x: x[0])):
            if start_s < end_s - MAX_OVERLAP_S:
                raise row.error(f"line {first.line} has the same recording, or overlaps it")


def _exists(path: Path) -> bool:
    with contextlib.suppress(OSError):
        return path.exists()
    return False


def _given_split(rows: Sequence[Row]) -> dict[str, str]:
    sides = {}
    for name, own in by_participant(rows).items():
        first, *others = [row for row in own if row.text("split")] or own
        sides[name] = first.label("split", SPLITS)
        for row in others:
            if row.label("split", SPLITS) != sides[name]:
                raise row.error(f"line {first.line} has {name} in the split {sides[name]}")
    return sides
