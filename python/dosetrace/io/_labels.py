"""Reading labelled time spans from a table."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.warn import warn
from dosetrace.errors import InputError, SkippedDataWarning
from dosetrace.io._channels import _names as names
from dosetrace.io._formats._dispatch import opened_tables
from dosetrace.io._manifest import read_rows
from dosetrace.io._table import Block, RowError, Table
from dosetrace.io._time._clock import clock_of
from dosetrace.io._time._dates import DAY_S

STARTS = ("start", "begin", "onset", "start time", "start_time")
ENDS = ("end", "stop", "end time", "end_time")
KINDS = ("kind", "label", "gesture", "activity", "class", "type", "event", "trial_type")
START_HEADINGS = ("start_s", *STARTS)
MAX_HEADING_BYTES = 200


class Label(NamedTuple):
    start_s: float
    end_s: float
    kind: str


class _Sheet(NamedTuple):
    table: Table
    rows: Block
    start: datetime | None  # the recording's
    date_order: str | None

    def seconds(self, column: int) -> Floats:
        """Give a column as seconds from the recording's start, converting any wall-clock times."""
        headings = [names.split_unit(each.lower()) for each in self.table.headings or ()]
        if headings and (unit := headings[column][1]) and unit not in names.SECONDS_IN:
            raise InputError(f"{self.table.name}: times must be in s, ms or min; received {unit!r}")
        clock = clock_of(self.table, headings, column, [], self.date_order, None, plain_s=True)
        try:
            times_s = clock.seconds(self.rows) + clock.elapsed_s
        except RowError as error:
            raise self.table.error(error.row, error.problem) from None
        if clock.start is None:
            return self._from_times_of_day(times_s) if clock.period_s == DAY_S else times_s
        if self.start is None or (clock.start.tzinfo and not self.start.tzinfo):
            raise InputError(
                f"{self.table.name} is on a wall clock that the recording lacks; give seconds from "
                "its first sample"
            )
        began = clock.start.replace(tzinfo=clock.start.tzinfo or self.start.tzinfo)
        return times_s + (began - self.start).total_seconds()

    def texts(self, column: int) -> list[str]:
        cells = self.rows.column(column).to_pylist()
        return [f"{x:g}" if isinstance(x, float) else (x or "").strip().lower() for x in cells]

    def _from_times_of_day(self, times_s: Floats) -> Floats:
        if self.start is None:
            return times_s
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        return (times_s - (self.start - midnight).total_seconds()) % DAY_S


def read_labels(
    path: Path,
    usual_kind: str,
    duration_s: float,
    start: datetime | None = None,
    date_order: str | None = None,
    kinds: Sequence[str] = (),
) -> list[Label]:
    """Read the columns start_s, end_s and, if it is there, kind; or rows marked start and end."""
    import pyarrow as pa

    if path.is_file() and path.stat().st_size < MAX_HEADING_BYTES:
        found = read_rows(path, {"start": START_HEADINGS}, ["start"])
        if found and not found.rows:  # it has only headings
            return []
    with opened_tables(path) as ([table, *_], _):
        blocks: list[Block] = []
        table.each_block(blocks.append)
        sheet, labels = _Sheet(table, pa.concat_tables(blocks), start, date_order), []
        for row, label in (
            _labels_from_markers(sheet)
            if _has_markers(sheet)
            else _labels_from_rows(sheet, usual_kind)
        ):
            if not 0 <= label.start_s < label.end_s <= duration_s + 1:
                raise table.error(
                    row,
                    f"expected a start and a later end within the recording's {duration_s:g} s; "
                    f"received {label.start_s:g} and {label.end_s:g}",
                )
            if not label.kind:
                raise table.error(row, "it has no kind")
            if kinds and label.kind not in kinds:
                known = ", ".join(kinds)
                raise table.error(row, f"unknown kind {label.kind!r}; it must be one of {known}")
            labels.append(label)
        return labels


def _labels_from_rows(sheet: _Sheet, usual_kind: str) -> Iterator[tuple[int, Label]]:
    table = sheet.table
    headings = [names.split_unit(each.lower())[0] for each in table.headings or ()]
    start, end, length, kind = (
        next((i for i, name in enumerate(headings) if name in wanted), None)
        for wanted in (STARTS, ENDS, ("duration",), KINDS)
    )
    if start is None or (until := length if end is None else end) is None:
        found = ", ".join(table.headings or ["no headings"])
        raise InputError(f"{table.name} must have the columns start_s and end_s; it has {found}")
    words = [i for i in range(len(headings)) if not table.is_number(i) and i not in (start, until)]
    if kind is None and words:
        name = headings[words[0]]
        raise InputError(
            f"{table.name}: name the column {name!r} 'kind' if it is that, or remove it"
        )
    starts_s = sheet.seconds(start)
    ends_s = sheet.seconds(until) + (starts_s if end is None else 0)
    kinds = [usual_kind] * len(starts_s) if kind is None else sheet.texts(kind)
    for row, (start_s, end_s, each) in enumerate(zip(starts_s, ends_s, kinds, strict=True)):
        if not (np.isnan(start_s) and np.isnan(end_s) and (kind is None or not each)):
            yield row, Label(float(start_s), float(end_s), each)


def _has_markers(sheet: _Sheet) -> bool:
    last = sheet.rows.num_columns - 1
    return last >= 2 and set(sheet.texts(last)) <= {*STARTS, *ENDS}


def _labels_from_markers(sheet: _Sheet) -> Iterator[tuple[int, Label]]:
    """Pair start and end markers of one kind, from rows of a time, a kind and the marker."""
    last = sheet.rows.num_columns - 1
    rows = zip(sheet.seconds(0).tolist(), sheet.texts(last - 1), sheet.texts(last), strict=True)
    begun: dict[str, tuple[int, float]] = {}
    unpaired = []
    for row, (time_s, kind, edge) in enumerate(rows):
        earlier = begun.pop(kind, None)
        if edge in STARTS:
            begun[kind] = row, time_s
            if earlier:
                unpaired.append(earlier[0])
        elif earlier:
            yield row, Label(earlier[1], time_s, kind)
        else:
            unpaired.append(row)
    if unpaired := sorted([*unpaired, *(row for row, _ in begun.values())]):
        lines = ", ".join(map(sheet.table.locate, unpaired[:5]))
        message = f"{sheet.table.name}: left out {len(unpaired)} markers without a partner: {lines}"
        warn(SkippedDataWarning(message))
