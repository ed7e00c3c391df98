"""What a table's columns are called, and which of them count rows or hold signals."""

import re
from dataclasses import dataclass, replace

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of, sensor_in
from dosetrace.io._channels._watch_names import is_heart_rate, is_person, quantity_in
from dosetrace.io._table import Table, numbers
from dosetrace.io._time._dates import UNIX_S

Headings = list[tuple[str, str | None]]  # names and units


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    unit: str | None


def value_columns(table: Table, headings: Headings, timing: list[int]) -> list[Column]:
    offset = utc_offset_column(table, headings)
    found = [
        i
        for i in range(table.head.num_columns)
        if table.is_number(i) and i not in (*timing, offset) and not _is_padding(table, headings, i)
    ]
    if len(found) > 1:
        found = [i for i in found if not is_counter(table, headings, i)] or found
    if headings:
        own = {i: headings[i] for i in found if not names.is_personal(headings[i][0])}
    else:
        made = named_after(table.metadata.label or table.stem, len(found))
        own = dict(zip(found, map(names.split_unit, made), strict=True))
    columns = [Column(i, name or f"column {i + 1}", unit) for i, (name, unit) in own.items()]
    columns = _named_for_watch(table, columns)
    return [_with_metadata(table, column, len(columns)) for column in columns]


def _named_for_watch(table: Table, columns: list[Column]) -> list[Column]:
    """Name the only column of values in a file such as heartrate_seconds.csv or steps.csv."""
    values = [column for column in columns if not is_person(column.name)]
    quantity = None if names.is_ecg(table.stem) else quantity_in(table.stem)
    if len(values) != 1 or not quantity:
        return columns
    only = values[0]
    says_nothing = not table.headings or names.is_nameless(only.name) or only.name == "count"
    if not says_nothing or is_heart_rate(only.name, only.unit):
        return columns
    return [replace(each, name=quantity) if each is only else each for each in columns]


def is_counter(table: Table, headings: Headings, column: int) -> bool:
    """Recognise a column that numbers the rows. It may skip or wrap around."""
    values = numbers(table.head.column(column))
    steps = np.diff(values[np.isfinite(values)])
    if headings:
        whole = bool((steps == np.rint(steps)).all())
        return names.is_counter(headings[column][0]) and mostly_increases(values) and whole
    return bool(column == 0 and values[0] in (0, 1) and (steps == 1).all())


def counting_column(table: Table, headings: Headings) -> int | None:
    """Find the counter whose skips mean lost samples. A data frame's unnamed index is not one."""
    for i, (name, _) in enumerate(headings if len(headings) > 1 else ()):
        if name and table.is_number(i) and is_counter(table, headings, i):
            return i if np.median(np.diff(numbers(table.head.column(i)))) == 1 else None
    return None


def utc_offset_column(table: Table, headings: Headings) -> int | None:
    """Find the UTC offset in ms that some phones write between a Unix time and the values."""
    if headings or table.head.num_columns < 3 or not (table.is_number(0) and table.is_number(1)):
        return None
    stamps, offsets = (numbers(table.head.column(i)) for i in (0, 1))
    is_offset = np.ptp(offsets) == 0 and offsets[0] % 900_000 == 0 and abs(offsets[0]) < 5.1e7
    plausible = offsets[0] != 0 or table.head.num_columns != 4 or not table.is_number(2)
    return 1 if is_offset and plausible and stamps[0] > UNIX_S[0] else None


def interval_unit_s(table: Table, column: Column) -> float:
    """Give the unit of a column of RR intervals; 0 for any other, such as a respiration rate."""
    values = np.abs(numbers(table.head.column(column.index)))
    if not names.is_rr(column.name) or not (values > 0).any():
        return 0.0
    usual = float(np.median(values[values > 0]))
    unit_s = names.SECONDS_IN.get((column.unit or "").lower(), 1e-3 if usual > 20 else 1.0)
    return unit_s if 0.15 < usual * unit_s < 3 else 0.0


def mostly_increases(values: Floats) -> bool:
    """Tell a clock or a counter, which may jitter or start again, from a signal."""
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).sum() > 5 * (steps < 0).sum())


def _is_padding(table: Table, headings: Headings, column: int) -> bool:
    named = headings and headings[column][0]
    return not named and table.head.column(column).null_count == len(table.head)


def named_after(stem: str, count: int) -> list[str]:
    """Make headings from the name of a file or an array; empty ones if it says nothing."""
    name, unit = names.split_unit(stem)
    if count == 3 and sensor_in(name) in ("accel", "gyro", "gravity"):
        labels = list("xyz")
    elif count == 1 and re.search(r"(?i)(?<![a-z])(rri?|ibi)(?![a-z])", name):
        labels = ["rr"]
    elif count == 1 or names.is_ecg(name):
        labels = [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]
    else:
        return [""] * count
    return [f"{label} ({unit})" if unit else label for label in labels]


def _with_metadata(table: Table, column: Column, count: int) -> Column:
    """Complete a name and unit from the header and file name: x in Gyroscope.csv is rotation."""
    name, unit = column.name, column.unit
    is_axis = axis_of(name, unit) is not None
    if re.fullmatch(r"[xyz]([ _-]?axis)?", name, re.IGNORECASE):
        sensor = sensor_in(table.stem)
        if sensor == "gravity" or (sensor in ("gyro", "other") and not unit):
            name = f"{table.stem if sensor == 'other' else sensor} {name}"
    if count == 1 and names.is_nameless(name) and names.is_other_signal(table.stem):
        name = table.stem
    if not unit and (count == 1 or is_axis or names.is_ecg(name)):
        unit = table.metadata.unit
    return Column(column.index, name, unit)
