"""From a table's rows to signals on a regular grid, in one pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace._base.warn import warn
from dosetrace.errors import InputError, SamplingRateWarning, SkippedDataWarning
from dosetrace.io import _watch_rows as watch
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of
from dosetrace.io._channels._columns import Column, counting_column, interval_unit_s, value_columns
from dosetrace.io._formats._faults import NotARecordingError
from dosetrace.io._recording import RR, Source
from dosetrace.io._signal import CHUNK_SAMPLES, Signal
from dosetrace.io._spool import Spool, SpooledColumn
from dosetrace.io._table import HEAD_ROWS, Block, RowError, Table, numbers
from dosetrace.io._time._calendar_time import stated_start
from dosetrace.io._time._clock import find_clock, time_columns
from dosetrace.io._time._dates import DAY_S
from dosetrace.io._time._runs import Runs
from dosetrace.io._time._stamps import Clock, Timestamps

MAX_RATE_MISMATCH = 0.1
MAX_SIBLING_MISMATCH = 0.02
MAX_SILENT_LOSS = 2e-3  # the share of rows that clock drift may drop without a warning


@dataclass(frozen=True)
class Hints:
    """What is known of a file before it is read."""

    fs: float | None = None
    flag: str = "--fs (fs= in Python)"  # how the user gives the rate
    binding: bool = True  # whether that rate also applies to a file that has its own
    siblings: tuple[float, ...] = ()  # rates in the files before, which may be the other axes
    date_order: str | None = None

    def rate(self, own: float | None) -> float | None:
        return self.fs if self.fs and (self.binding or not own) else own


def source_of(table: Table, hints: Hints) -> Source:
    headings = [names.split_unit(each) for each in table.headings or ()]
    if {"start", "end"} <= {name.lower() for name, _ in headings}:
        message = f"{table.name} lists events, not samples; commands take it as --labels"
        raise NotARecordingError(message)
    timing = time_columns(table, headings)
    if not (columns := value_columns(table, headings, timing)):
        raise NotARecordingError(f"{table.name} holds no samples besides its times")
    rr = next((column for column in columns if interval_unit_s(table, column)), None)
    fs = hints.rate(table.metadata.fs)
    step_s = 1 / fs if fs else _usual_interval_s(table, rr)
    clock = find_clock(table, headings, timing, hints.date_order, step_s)
    day = next((c for c in columns if c.name.lower() == "day" and clock and clock.period_s), None)
    columns = [column for column in columns if column is not day]
    if not (clock or fs or rr):
        raise InputError(f"{table.name} has no time column; give its rate with {hints.flag}")
    counter = None if clock else counting_column(table, headings)
    from_watch = (
        clock and not (hints.fs and hints.binding) and any(map(watch.is_from_watch, columns))
    )
    table = watch.of_one_person(table, headings) if from_watch else table
    rows = _Rows(table, clock, [c.index for c in columns], day.index if day else counter)

    start = clock.start if clock else stated_start(table, hints.date_order)
    source = Source(table.name, start, [], time_of_day=bool(clock and clock.period_s == DAY_S))
    if rr and _has_a_row_per_beat(rows, fs, columns):
        return _with_beats(source, rows, rr, columns)
    if from_watch and rows.stamps and _has_slow_rows(rows.stamps):
        return _with_readings(source, rows, rows.stamps, columns, replace(hints, siblings=()))
    if rows.stamps:
        lone_axis = len(columns) == 1 and axis_of(columns[0].name)
        fs, runs = _grid(table, rows.stamps, hints if lone_axis else replace(hints, siblings=()))
    else:
        runs = (
            Runs.unbroken(rows.count)
            if counter is None
            else Runs.joined(_places_from_counter(rows.extra))
        )
    assert fs
    return replace(source, signals=rows.signals(columns, runs, fs), notes=rows.notes)


class _Rows:
    """A table's values and timestamps, read in one pass."""

    def __init__(
        self, table: Table, clock: Clock | None, wanted: list[int], extra: int | None
    ) -> None:
        self.table, self.clock, self.count = table, clock, 0
        self._spool, self._extra = Spool(), extra
        self.values = {index: SpooledColumn() for index in wanted}
        self.extra = SpooledColumn()  # the counter of rows
        self.stamps = Timestamps(clock, self._spool) if clock else None
        self._filled = dict.fromkeys(wanted, False)
        self._last_s = 0.0
        self._is_sparse = clock and np.isnan(clock.seconds(table.head)).mean() >= 0.5
        table.each_block(self._take)
        if not self.count or not any(self._filled.values()):
            raise InputError(f"{table.name} holds no samples")

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"{self.table.name}: {x}" for x in (self.stamps.notes if self.stamps else ()))

    def signals(self, columns: list[Column], runs: Runs, fs: float) -> list[Signal]:
        start_s = self.clock.elapsed_s if self.clock else 0.0
        return [
            runs.signal(c.name, fs, c.unit, start_s, self.values[c.index].read)
            for c in columns
            if self._filled[c.index]
        ]

    def _take(self, block: Block) -> None:
        if self.clock and self.stamps and len(block):
            block, times_s = self._stamped(block, self.clock.seconds(block))
            if len(block):
                days = None if self._extra is None else numbers(block.column(self._extra))
                self.stamps.add(times_s, days)
        elif self._extra is not None:
            self.extra.append(self._spool.keep(numbers(block.column(self._extra))), len(block))
        for index, column in self.values.items() if len(block) else ():
            cells = block.column(index)
            column.append(self._spool.keep(numbers(cells)), len(block))
            self._filled[index] |= cells.null_count < len(block)
        self.count += len(block)

    def _stamped(self, block: Block, times_s: Floats) -> tuple[Block, Floats]:
        """Drop empty rows. If only a packet's first row has a timestamp, the others share it."""
        if (stamped := np.isfinite(times_s)).all():
            return block, times_s
        if self._is_sparse:
            times_s = np.r_[self._last_s, times_s[stamped]][np.cumsum(stamped)]
            self._last_s = times_s[-1]
            return block, times_s
        filled = np.any([np.isfinite(numbers(block.column(i))) for i in self.values], axis=0)
        if (untimed := filled & ~stamped).any():
            raise RowError(int(np.argmax(untimed)), "it has a value but no time")
        return block.filter(stamped), times_s[stamped]


def _grid(table: Table, stamps: Timestamps, hints: Hints) -> tuple[float, Runs]:
    given, count = hints.fs if hints.binding else None, len(stamps.times_s)
    if (own := stamps.rate()) is None:
        if (fs := hints.rate(table.metadata.fs)) is None:
            raise InputError(
                f"{table.name}: its time does not advance; give its rate with {hints.flag}"
            )
        return fs, Runs.unbroken(count)
    mean = (count - 1) / (float(stamps.times_s.read(count - 1, count)[0]) or 1.0)
    if given and all(abs(given / each - 1) > MAX_RATE_MISMATCH for each in (own, mean)):
        message = f"using the {given:g} Hz given, though its timestamps say {own:.5g} Hz"
        warn(SamplingRateWarning(f"{table.name}: {message}"))
        return given, stamps.runs(own)
    stated = table.metadata.fs
    if not given and stated and abs(stated / own - 1) > MAX_RATE_MISMATCH:
        message = f"using its timestamps' {own:.5g} Hz, though its header says {stated:g} Hz"
        warn(SamplingRateWarning(f"{table.name}: {message}"))
    alike = (other for other in hints.siblings if abs(other / own - 1) < MAX_SIBLING_MISMATCH)
    fs = given or next(alike, own)
    runs = stamps.runs(fs)
    if (lost := count - int(runs.lengths.sum())) > MAX_SILENT_LOSS * count:
        message = f"left out {lost:,} of {count:,} rows, whose times overlap at {fs:.5g} Hz"
        warn(SkippedDataWarning(f"{table.name}: {message}"))
    return fs, runs


def _places_from_counter(counter: SpooledColumn) -> Iterator[tuple[Indices, Indices]]:
    """Place rows by a counter, which may wrap around at a power of two or begin again."""
    place, last = -1, np.nan
    for first in range(0, len(counter), CHUNK_SAMPLES):
        values = counter.read(first, min(first + CHUNK_SAMPLES, len(counter)))
        steps = np.nan_to_num(np.diff(values, prepend=last), nan=1, posinf=1, neginf=1)
        period = 2 ** np.ceil(np.log2(np.nanmax(values[np.isfinite(values)], initial=1) + 1))
        wrapped = (steps < 0) & (steps + period <= min(period / 2, 1000))
        steps = np.where(wrapped, steps + period, steps)
        places = place + np.cumsum(np.where((steps >= 1) & (steps < 1e9), steps, 1), dtype=np.int64)
        yield np.arange(first, first + len(values)), places
        place, last = places[-1], values[-1]


def _usual_interval_s(table: Table, rr: Column | None) -> float | None:
    if rr is None:
        return None
    values = numbers(table.head.column(rr.index))
    if np.isfinite(values).mean() <= 0.5:
        return None
    return float(np.nanmedian(np.abs(values))) * interval_unit_s(table, rr) or None


def _has_a_row_per_beat(rows: _Rows, fs: float | None, columns: list[Column]) -> bool:
    if len(columns) == 1:
        return True
    if rows.stamps is None:
        return fs is None
    return bool(rows.stamps.times_s.read(rows.count - 1, rows.count)[0] > 0.15 * (rows.count - 1))


def _has_slow_rows(stamps: Timestamps) -> bool:
    times_s = stamps.times_s.read(0, min(len(stamps.times_s), HEAD_ROWS))
    return bool(np.ptp(times_s) >= watch.MIN_ROW_S * (len(times_s) - 1))


def _with_readings(
    source: Source, rows: _Rows, stamps: Timestamps, columns: list[Column], hints: Hints
) -> Source:
    """Read a watch's table, whose rows need not be regular."""
    times_s = stamps.times_s.read(0, rows.count)
    gridded = watch.needs_sample_grid(times_s, columns)
    fs, runs = _grid(rows.table, stamps, hints) if gridded else watch.nearest_places(times_s)
    signals = rows.signals(columns, runs, fs)
    return watch.with_readings(
        replace(source, signals=signals, notes=rows.notes, by_rows=True),
        signals[0].start_s + times_s,
        columns,
        lambda column: rows.values[column.index].read(0, rows.count),
        gridded,
    )


def _with_beats(source: Source, rows: _Rows, rr: Column, columns: list[Column]) -> Source:
    """Read intervals, and put whatever was logged with each beat on a grid of seconds."""
    rr_s = rows.values[rr.index].read(0, rows.count) * interval_unit_s(rows.table, rr)
    if rows.stamps and rows.clock:
        times_s = np.maximum.accumulate(rows.stamps.times_s.read(0, rows.count))
        start_s, notes = rows.clock.elapsed_s, rows.notes
    else:
        times_s, start_s = np.nancumsum(np.abs(rr_s)), 0.0
        notes = (
            "RR intervals have no times, so they are added up; any gap shifts all that follows",
        )
    runs = Runs.joined([(np.arange(rows.count), times_s.astype(np.int64))])
    others = rows.signals([column for column in columns if column is not rr], runs, 1.0)
    others = [replace(each, start_s=start_s + int(times_s[0])) for each in others]
    # A Zephyr repeats each interval until the next, and flips the sign to mark a new one.
    if (rr_s < 0).mean() > 0.3 and (flips := np.diff(rr_s < 0, prepend=rr_s[0] >= 0)).mean() < 0.3:
        times_s, rr_s = times_s[flips], np.abs(rr_s[flips])
    return replace(source, signals=others, rr=RR(start_s + times_s, rr_s), notes=notes)
