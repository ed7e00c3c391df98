"""Timestamps that are written as dates and times of day, in a column or in the header."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._table import Block, Cells, RowError, Table
from dosetrace.io._time import _dates as dates
from dosetrace.io._time._stamps import Clock

DATE_FLAG = "--date-order (date_order= in Python)"


def stated_start(table: Table, order: str | None) -> datetime | None:
    """Give the start that the header states, if it has both a date and a time."""
    import pyarrow as pa

    text = table.metadata.start or ""
    if re.fullmatch(r"[\d.]+", text) and text.count(".") < 2:
        tick_s = dates.unix_tick_s(float(text))
        return datetime.fromtimestamp(float(text) * tick_s, UTC) if tick_s else None
    if not (form := dates.format_of(text)) or not dates.is_date(form.date):
        return None
    order = _order(table, order, form.date, lambda: iter(()))
    try:
        count = int(dates.nanoseconds(pa.array([text]), order)[0])
    except RowError as error:
        raise InputError(f"{table.name}, the start in its header: {error.problem}") from None
    return _zoned(dates.moment(count, form.zone), table)


def from_header(table: Table, clock: Clock, order: str | None) -> Clock:
    """Give a clock that has no date the start that the header states."""
    text = table.metadata.start or ""
    if clock.period_s == dates.DAY_S and clock.elapsed_s > 1 and dates.is_date(text):
        table = replace(table, metadata=replace(table.metadata, start=f"{text} 00:00"))
    if not (start := stated_start(table, order)):
        return clock
    # More than a day is the time since a reboot.
    since_s = clock.elapsed_s if abs(clock.elapsed_s) < dates.DAY_S else 0.0
    if clock.period_s == dates.DAY_S and since_s > 1:
        since_s -= 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6
        if since_s < -3600:  # past midnight
            since_s += dates.DAY_S
    return replace(clock, start=start + timedelta(seconds=since_s), elapsed_s=0.0)


def _first(cells: Cells) -> str:
    present = cells.drop_null()
    return str(present[:1].cast("string")[0].as_py()) if len(present) else ""


def holds_days(cells: Cells) -> bool:
    """Recognise dates without a time, which spreadsheets and data frames give as midnights."""
    texts = cells.drop_null()[:50].cast("string").to_pylist()
    at_midnight = all(re.fullmatch(r"\d{4}-\d\d-\d\d.00:00:00[.0]*", text) for text in texts)
    return dates.is_date(texts[0]) or (at_midnight and len(set(texts)) < 3 < len(texts))


def holds_calendar_time(cells: Cells) -> bool:
    import pyarrow as pa

    if not pa.types.is_string(cells.type):
        return bool(pa.types.is_temporal(cells.type))
    first = _first(cells)
    return dates.is_timestamp(first) or dates.is_date(first)


def _zoned(start: datetime, table: Table) -> datetime:
    return start if start.tzinfo else start.replace(tzinfo=dates.zone_of(table.metadata.zone))


def calendar_clock(table: Table, column: int, day_columns: list[int], order: str | None) -> Clock:
    import pyarrow as pa
    import pyarrow.compute as pc

    text = _first(table.head.column(column))
    if (form := dates.format_of(text)) is None or form.date:
        day_columns = []

    length = 10 if any(":" in _first(table.head.column(i)) for i in day_columns) else 80

    def timestamps(block: Block) -> Cells:
        if not day_columns:
            return block.column(column)
        day, time = (block.column(i).cast(pa.string()) for i in (*day_columns, column))
        return pc.binary_join_element_wise(pc.utf8_slice_codeunits(day, 0, length), time, " ")

    def every_hour() -> Iterator[tuple[str, int]]:
        for block in table.blocks():
            hours = pc.list_element(pc.split_pattern(timestamps(block).drop_null(), ":"), 0)
            forms = (dates.format_of(f"{each}:00") for each in hours.unique().to_pylist())
            yield from ((each.date, each.hour) for each in forms if each)

    form = dates.format_of(_first(timestamps(table.head))) or dates.TimestampFormat("", 0, None)
    dated = dates.is_date(form.date)
    known = _order(table, order, form.date, every_hour) if dated else dates.ORDERS[0]
    counts = dates.nanoseconds(timestamps(table.head), known)
    counts = counts[counts != dates.NO_TIME]
    if not len(counts):
        raise RowError(0, "it has no time")
    first = int(counts[0])

    def seconds(block: Block) -> Floats:
        counts = dates.nanoseconds(timestamps(block), known)
        since_s = (counts - first) / dates.NS
        since_s[counts == dates.NO_TIME] = np.nan
        return since_s

    if dated:
        return Clock(seconds, _zoned(dates.moment(first, form.zone), table))
    wraps_hourly = re.fullmatch(r"\d+:\d+[.,]\d+", text)
    return Clock(seconds, None, first / dates.NS, 3600 if wraps_hourly else dates.DAY_S)


def _order(
    table: Table, given: str | None, first: str, all_of: Callable[[], Iterator[tuple[str, int]]]
) -> str:
    """Decide the date order: from the user, the dates, the file's name or the header."""
    if given:
        return given
    orders = dates.possible_orders([(first, 0)])
    # A first date such as 5/5/2024 is the same day in either order, but the next one is not.
    if len(orders) > 1 or re.match(r"0?(\d\d?)\D+0?\1\D", first):
        orders = dates.possible_orders([(first, 0), *all_of()]) or orders
    days = dates.interpretations(first)
    in_name = [o for o in orders if f"{days[o]:%Y%m%d}" in re.sub(r"[-_.]", "", table.stem)]
    for narrowed in (orders, in_name, [o for o in orders if o == table.metadata.date_order]):
        if len(narrowed) == 1:
            return narrowed[0]
    meanings = " or ".join(f"{days[order].day} {days[order]:%B %Y} ({order})" for order in orders)
    raise InputError(
        f"{table.name}: the date {first} can be {meanings}; say which with {DATE_FLAG}"
    )
