"""Which of a table's columns tell the time, and how to read them."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of, is_known
from dosetrace.io._channels._columns import (
    Headings,
    is_counter,
    mostly_increases,
    utc_offset_column,
)
from dosetrace.io._channels._watch_names import is_heart_rate, is_steps
from dosetrace.io._table import Block, RowError, Table, numbers
from dosetrace.io._time import _dates as dates
from dosetrace.io._time._calendar_time import (
    DATE_FLAG,
    calendar_clock,
    from_header,
    holds_calendar_time,
    holds_days,
)
from dosetrace.io._time._stamps import Clock

# The serial day number of 1970-01-01 in spreadsheets and in MATLAB.
SERIAL_DAYS_1970 = (25_569, 719_529)
MAX_WATCH_STEP_S = 1000  # a watch's rows come at any step up to a quarter of an hour, and unevenly


def time_columns(table: Table, headings: Headings) -> list[int]:
    """List the columns that are about time, and so hold no signal."""
    width = table.head.num_columns
    named = [i for i, (name, _) in enumerate(headings) if names.is_time(name)]
    private = [i for i, (name, _) in enumerate(headings) if names.is_personal(name)]
    spelled = [
        i for i in range(width) if i not in private and holds_calendar_time(table.head.column(i))
    ]
    if width == 1:
        return []
    if found := sorted({*named, *spelled}):
        return found
    if not table.is_number(0) or is_counter(table, headings, 0):
        return []
    if headings and is_known(headings[0][0]):
        return []
    first = numbers(table.head.column(0))
    climbs = mostly_increases(first) and 50 * np.count_nonzero(np.diff(first)) > len(first)
    return [0] if climbs or (len(first) > 1 and dates.unix_tick_s(first.min())) else []


def find_clock(
    table: Table, headings: Headings, columns: list[int], order: str | None, step_s: float | None
) -> Clock | None:
    """Take the times from the column with the finest resolution, and the date from any with one.

    `step_s` is the usual step if known, which can settle the unit.
    """
    filled = [i for i in columns if table.head.column(i).null_count < len(table.head)]
    days = [i for i in filled if not table.is_number(i) and holds_days(table.head.column(i))]
    clocks, errors = [], []
    for column in (i for i in filled if i not in days):
        try:
            clocks.append(clock_of(table, headings, column, days[:1], order, step_s))
        except InputError as error:
            errors.append(error)
    if not clocks:
        if errors or (columns and not filled):
            raise (errors or [InputError(f"{table.name}: its time column is empty")])[0]
        return None
    steps = {clock: len(np.unique(clock.seconds(table.head))) for clock in clocks}
    wall = max((clock for clock in clocks if clock.start), key=lambda c: steps[c] > 1, default=None)
    if not wall and (ambiguous := [each for each in errors if DATE_FLAG in str(each)]):
        raise ambiguous[0]
    finest = max(clocks, key=lambda clock: (steps[clock], clock is wall))
    if steps[finest] == 1 < len(table.head) and step_s:
        return None
    if wall:
        return replace(finest, start=wall.start, elapsed_s=0.0)
    return from_header(table, finest, order)


def clock_of(
    table: Table,
    headings: Headings,
    column: int,
    day_columns: list[int],
    order: str | None,
    step_s: float | None,
    plain_s: bool = False,
) -> Clock:
    """Make a clock of one column. If `plain_s`, numbers without a unit are seconds."""
    if not table.is_number(column):
        try:
            clock = calendar_clock(table, column, day_columns, order)
        except RowError as error:
            raise table.error(error.row, error.problem) from None
        in_utc = headings and re.search(r"(?i)utc|gmt", (table.headings or [])[column])
        if in_utc and clock.start and not clock.start.tzinfo:
            return replace(clock, start=clock.start.replace(tzinfo=UTC))
        return clock
    name, unit = headings[column] if headings else ("", None)
    ticks = numbers(table.head.column(column))
    ticks = ticks[np.isfinite(ticks)]
    if not len(ticks):
        raise table.error(0, "time is not finite")
    first, stated_s = float(ticks[0]), names.tick_s(name, unit)
    start, tick_s = None, dates.unix_tick_s(first, stated_s)
    # A device's count since it was switched on, or since 2000, can look like a Unix time.
    fast = any(names.is_ecg(each) or axis_of(each) for each, _ in headings)
    slow = tick_s and tick_s < 1 and not stated_s and _usual_step(ticks) * tick_s > 2
    if tick_s and not (fast and slow) and not name.lower().startswith("sensor"):
        start = datetime.fromtimestamp(first * tick_s, _zone(table, headings) or UTC)
    elif plain_s:
        tick_s = stated_s or 1.0
    elif stated_s in (None, dates.DAY_S) and (start := _serial_date_start(ticks, headings)):
        tick_s = dates.DAY_S
    elif unit and not stated_s and not step_s:
        raise InputError(f"{table.name}: its time is in {unit!r}; give the rate with --fs")
    else:
        tick_s = stated_s or _unstated_tick_s(table, ticks, step_s)

    def seconds(block: Block) -> Floats:
        since = numbers(block.column(column)) - first
        return since if tick_s == 1 else np.multiply(since, tick_s, out=since)

    return Clock(seconds, start, 0.0 if start else first * tick_s)


def _zone(table: Table, headings: Headings) -> tzinfo | None:
    if (column := utc_offset_column(table, headings)) is not None:
        return timezone(timedelta(milliseconds=table.head.column(column)[0].as_py()))
    return dates.zone_of(table.metadata.zone)


def _usual_step(ticks: Floats) -> float:
    lag = min(200, len(ticks) - 1)
    return float(np.median(ticks[lag:] - ticks[: len(ticks) - lag])) / max(lag, 1)


def _serial_date_start(ticks: Floats, headings: Headings) -> datetime | None:
    step_s = _usual_step(ticks) * dates.DAY_S
    is_epoch = any(abs(step_s / each - 1) < 0.005 for each in (2, 5, 10, 15, 30, 60))
    from_watch = any(is_heart_rate(name, unit) or is_steps(name) for name, unit in headings)
    is_epoch |= from_watch and 0 < step_s <= MAX_WATCH_STEP_S
    for in_1970 in SERIAL_DAYS_1970:
        seconds = (ticks[0] - in_1970) * dates.DAY_S
        if dates.unix_tick_s(seconds, 1.0) and (0 < step_s < 1.5 or is_epoch):
            return dates.moment(round(seconds * 1000) * 10**6, None)
    return None


def _unstated_tick_s(table: Table, ticks: Floats, step_s: float | None) -> float:
    step = _usual_step(ticks)
    if step_s and step > 0:
        tick_s = min(dates.TICKS_S, key=lambda tick_s: abs(math.log(step * tick_s / step_s)))
        if abs(math.log(step * tick_s / step_s)) < (1 if step_s > 0.25 else 0.25):
            return tick_s
        if step >= 1:  # it counts samples, or the ticks of some clock
            return step_s / float(np.median(np.diff(ticks)) or step)
    if 0 < step < 2e-6 and ticks[0] < 1:  # a spreadsheet's time of day
        return dates.DAY_S
    if step < 0.2:  # in any smaller unit, that would be a rate above 5 kHz
        return 1.0
    raise InputError(
        f"{table.name}: time advances by {step:g} a row, in an unstated unit; name the column "
        "time_s or time_ms, or give the rate with --fs or --accel-fs"
    )
