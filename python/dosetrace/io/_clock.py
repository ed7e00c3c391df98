"""Which of a table's columns tell the time, and how to read them."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from dosetrace._checks import Floats
from dosetrace.errors import InputError
from dosetrace.io import _dates as dates
from dosetrace.io import _names as names
from dosetrace.io._axes import axis_of, is_known
from dosetrace.io._columns import Headings, is_counter, only_climbs, utc_offset_column
from dosetrace.io._devices import UNIX_S
from dosetrace.io._table import Block, Cells, RowError, Table, numbers

TICKS_S = (1.0, 1e-3, 1e-6, 1e-9)
# Where spreadsheets and MATLAB, which count days, are in 1970.
DAY_COUNTS = (25_569, 719_529)
DATE_FLAG = "--date-order (date_order= in Python)"


@dataclass(frozen=True, eq=False)
class Clock:
    seconds: Callable[[Block], Floats]  # from the first stamp; NaN for a row that has none
    start: datetime | None  # of the first stamp, on the wall clock
    elapsed_s: float = 0.0  # or on the device's own
    period_s: float = 0.0  # after which the stamps begin again, as a time of day does


def time_columns(table: Table, headings: Headings) -> list[int]:
    """Give all that are about time, and so hold no signal."""
    width = table.head.num_columns
    named = [i for i, (name, _) in enumerate(headings) if names.is_time(name)]
    private = [i for i, (name, _) in enumerate(headings) if names.is_personal(name)]
    spelled = [i for i in range(width) if i not in private and _spells_time(table.head.column(i))]
    if width == 1:
        return []
    if found := sorted({*named, *spelled}):
        return found
    if not table.is_number(0) or is_counter(table, headings, 0):
        return []
    if headings and is_known(headings[0][0]):
        return []
    first = numbers(table.head.column(0))
    climbs = only_climbs(first) and 50 * np.count_nonzero(np.diff(first)) > len(first)
    return [0] if climbs or (len(first) > 1 and _unix_tick_s(first.min())) else []


def find_clock(
    table: Table, headings: Headings, columns: list[int], order: str | None, step_s: float | None
) -> Clock | None:
    """Count by the finest of the columns, from the first that gives the date.

    `step_s` is the usual step if known, which can settle the unit.
    """
    filled = [i for i in columns if table.head.column(i).null_count < len(table.head)]
    days = [i for i in filled if not table.is_number(i) and _holds_days(table.head.column(i))]
    clocks, refusals = [], []
    for column in (i for i in filled if i not in days):
        try:
            clocks.append(clock_of(table, headings, column, days[:1], order, step_s))
        except InputError as error:
            refusals.append(error)
    if not clocks:
        if refusals or (columns and not filled):
            raise (refusals or [InputError(f"{table.name}: its time column is empty")])[0]
        return None
    steps = {clock: len(np.unique(clock.seconds(table.head))) for clock in clocks}
    wall = max((clock for clock in clocks if clock.start), key=lambda c: steps[c] > 1, default=None)
    if not wall and (ambiguous := [each for each in refusals if DATE_FLAG in str(each)]):
        raise ambiguous[0]
    finest = max(clocks, key=lambda clock: (steps[clock], clock is wall))
    if steps[finest] == 1 < len(table.head) and step_s:
        return None
    if wall:
        return replace(finest, start=wall.start, elapsed_s=0.0)
    return _from_header(table, finest, order)


def clock_of(
    table: Table,
    headings: Headings,
    column: int,
    day_columns: list[int],
    order: str | None,
    step_s: float | None,
    plain_s: bool = False,
) -> Clock:
    """Read one column. If `plain_s`, numbers without a unit are seconds."""
    if not table.is_number(column):
        try:
            clock = _spelled_clock(table, column, day_columns, order)
        except RowError as error:
            raise table.error(error.row, error.problem) from None
        in_utc = headings and re.search(r"(?i)utc|gmt", (table.headings or [])[column])
        if in_utc and clock.start and not clock.start.tzinfo:
            return replace(clock, start=clock.start.replace(tzinfo=UTC))
        return clock
    name, unit = headings[column] if headings else ("", None)
    ticks = numbers(table.head.column(column))
    if not len(ticks := ticks[np.isfinite(ticks)]):
        raise table.error(0, "time is not finite")
    first, stated_s = float(ticks[0]), names.tick_s(name, unit)
    start, tick_s = None, _unix_tick_s(first, stated_s)
    # A device's count since it was switched on, or since 2000, can look like a Unix time.
    fast = any(names.is_ecg(each) or axis_of(each) for each, _ in headings)
    slow = tick_s and tick_s < 1 and not stated_s and _usual_step(ticks) * tick_s > 2
    if tick_s and not (fast and slow) and not name.lower().startswith("sensor"):
        start = datetime.fromtimestamp(first * tick_s, _zone(table, headings) or UTC)
    elif plain_s:
        tick_s = stated_s or 1.0
    elif stated_s in (None, dates.DAY_S) and (start := _counted_in_days(ticks)):
        tick_s = dates.DAY_S
    elif unit and not stated_s and not step_s:
        raise InputError(f"{table.name}: its time is in {unit!r}; give the rate with --fs")
    else:
        tick_s = stated_s or _unstated_tick_s(table, ticks, step_s)

    def seconds(block: Block) -> Floats:
        since = numbers(block.column(column)) - first
        return since if tick_s == 1 else np.multiply(since, tick_s, out=since)

    return Clock(seconds, start, 0.0 if start else first * tick_s)


def stated_start(table: Table, order: str | None) -> datetime | None:
    """Give the start that the header states, if it has both a date and a time."""
    import pyarrow as pa

    text = table.facts.start or ""
    if re.fullmatch(r"[\d.]+", text) and text.count(".") < 2:
        tick_s = _unix_tick_s(float(text))
        return datetime.fromtimestamp(float(text) * tick_s, UTC) if tick_s else None
    if not (spelling := dates.spelling_of(text)) or not dates.is_date(spelling.date):
        return None
    order = _order(table, order, spelling.date, lambda: iter(()))
    try:
        count = int(dates.nanoseconds(pa.array([text]), order)[0])
    except RowError as error:
        raise InputError(f"{table.name}, the start in its header: {error.problem}") from None
    return _zoned(dates.moment(count, spelling.zone), table)


def _from_header(table: Table, clock: Clock, order: str | None) -> Clock:
    """Set a clock that does not know the date by the header."""
    text = table.facts.start or ""
    if clock.period_s == dates.DAY_S and clock.elapsed_s > 1 and dates.is_date(text):
        table = replace(table, facts=replace(table.facts, start=f"{text} 00:00"))
    if not (start := stated_start(table, order)):
        return clock
    since_s = clock.elapsed_s if clock.elapsed_s < dates.DAY_S else 0.0  # or it is since a reboot
    if clock.period_s == dates.DAY_S and since_s > 1:
        since_s -= 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6
        since_s += dates.DAY_S * (since_s < -3600)
    return replace(clock, start=start + timedelta(seconds=since_s), elapsed_s=0.0)


def _first(cells: Cells) -> str:
    present = cells.drop_null()
    return str(present[:1].cast("string")[0].as_py()) if len(present) else ""


def _holds_days(cells: Cells) -> bool:
    """Recognise dates without a time, which spreadsheets and data frames give as midnights."""
    texts = cells.drop_null()[:50].cast("string").to_pylist()
    at_midnight = all(re.fullmatch(r"\d{4}-\d\d-\d\d.00:00:00[.0]*", text) for text in texts)
    return dates.is_date(texts[0]) or (at_midnight and len(set(texts)) < 3 < len(texts))


def _spells_time(cells: Cells) -> bool:
    import pyarrow as pa

    if not pa.types.is_string(cells.type):
        return bool(pa.types.is_temporal(cells.type))
    return dates.is_stamp(first := _first(cells)) or dates.is_date(first)


def _unix_tick_s(stamp: float, stated_s: float | None = None) -> float | None:
    ticks_s = (stated_s,) if stated_s else TICKS_S
    return next((tick_s for tick_s in ticks_s if UNIX_S[0] < stamp * tick_s < UNIX_S[1]), None)


def _zone(table: Table, headings: Headings) -> tzinfo | None:
    if (column := utc_offset_column(table, headings)) is not None:
        return timezone(timedelta(milliseconds=table.head.column(column)[0].as_py()))
    return dates.zone_of(table.facts.zone)


def _zoned(start: datetime, table: Table) -> datetime:
    return start if start.tzinfo else start.replace(tzinfo=dates.zone_of(table.facts.zone))


def _usual_step(ticks: Floats) -> float:
    lag = min(200, len(ticks) - 1)
    return float(np.median(ticks[lag:] - ticks[: len(ticks) - lag])) / max(lag, 1)


def _counted_in_days(ticks: Floats) -> datetime | None:
    step_s = _usual_step(ticks) * dates.DAY_S
    is_epoch = any(abs(step_s / each - 1) < 0.005 for each in (2, 5, 10, 15, 30, 60))
    for in_1970 in DAY_COUNTS:
        seconds = (ticks[0] - in_1970) * dates.DAY_S
        if _unix_tick_s(seconds, 1.0) and (0 < step_s < 1.5 or is_epoch):
            return dates.moment(round(seconds * 1000) * 10**6, None)
    return None


def _unstated_tick_s(table: Table, ticks: Floats, step_s: float | None) -> float:
    step = _usual_step(ticks)
    if step_s and step > 0:
        tick_s = min(TICKS_S, key=lambda tick_s: abs(math.log(step * tick_s / step_s)))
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


def _spelled_clock(table: Table, column: int, day_columns: list[int], order: str | None) -> Clock:
    import pyarrow as pa
    import pyarrow.compute as pc

    text = _first(table.head.column(column))
    if (spelling := dates.spelling_of(text)) is None or spelling.date:
        day_columns = []

    length = 10 if any(":" in _first(table.head.column(i)) for i in day_columns) else 80

    def stamps(block: Block) -> Cells:
        if not day_columns:
            return block.column(column)
        day, time = (block.column(i).cast(pa.string()) for i in (*day_columns, column))
        return pc.binary_join_element_wise(pc.utf8_slice_codeunits(day, 0, length), time, " ")

    def every_hour() -> Iterator[tuple[str, int]]:
        for block in table.blocks():
            hours = pc.list_element(pc.split_pattern(stamps(block).drop_null(), ":"), 0)
            spellings = (dates.spelling_of(f"{each}:00") for each in hours.unique().to_pylist())
            yield from ((each.date, each.hour) for each in spellings if each)

    spelling = dates.spelling_of(_first(stamps(table.head))) or dates.Spelling("", 0, None)
    dated = dates.is_date(spelling.date)
    known = _order(table, order, spelling.date, every_hour) if dated else dates.ORDERS[0]
    counts = dates.nanoseconds(stamps(table.head), known)
    first = int(counts[counts != dates.NO_TIME][0])

    def seconds(block: Block) -> Floats:
        counts = dates.nanoseconds(stamps(block), known)
        since_s = (counts - first) / dates.NS
        since_s[counts == dates.NO_TIME] = np.nan
        return since_s

    if dated:
        return Clock(seconds, _zoned(dates.moment(first, spelling.zone), table))
    by_the_hour = re.fullmatch(r"\d+:\d+[.,]\d+", text)
    return Clock(seconds, None, first / dates.NS, 3600 if by_the_hour else dates.DAY_S)


def _order(
    table: Table, given: str | None, first: str, all_of: Callable[[], Iterator[tuple[str, int]]]
) -> str:
    """Settle day against month: by the user, by the dates, by the header or by the file's name."""
    if given:
        return given
    orders = dates.possible_orders([(first, 0)])
    if len(orders) > 1:
        orders = dates.possible_orders([(first, 0), *all_of()]) or orders
    days = dates.readings(first)
    in_name = [o for o in orders if f"{days[o]:%Y%m%d}" in re.sub(r"[-_.]", "", table.stem)]
    for narrowed in (orders, in_name, [o for o in orders if o == table.facts.date_order]):
        if len(narrowed) == 1:
            return narrowed[0]
    meanings = " or ".join(f"{days[order].day} {days[order]:%B %Y} ({order})" for order in orders)
    raise InputError(
        f"{table.name}: the date {first} can be {meanings}; say which with {DATE_FLAG}"
    )
