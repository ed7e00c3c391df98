"""A watch's table, whose heart rate and steps keep the times of their rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of
from dosetrace.io._channels._columns import Column, Headings
from dosetrace.io._channels._heart_rate import LIMITS_BPM, heart_rate_of
from dosetrace.io._channels._watch_names import is_heart_rate, is_person, is_steps
from dosetrace.io._recording import Activity, Source
from dosetrace.io._table import Block, RowError, Table
from dosetrace.io._time._runs import Runs

MIN_ROW_S = 0.2  # faster rows are samples of a waveform
# Rows are regular if this share of them follow one another by the usual step, within a quarter.
MIN_REGULAR_SHARE = 0.8

Values = Callable[[Column], Floats]


def is_from_watch(column: Column) -> bool:
    return is_heart_rate(column.name, column.unit) or is_steps(column.name)


def is_waveform(name: str, unit: str | None) -> bool:
    return bool(axis_of(name, unit)) or names.is_ecg(name) or names.is_breathing(name)


def holds_only_readings(source: Source) -> bool:
    """Say whether a source's heart rate and activity are all that a detector can use of it."""
    if not (source.heart_rate or source.activity):
        return False
    has_counts = not source.activity and any(names.is_movement(x.name) for x in source.signals)
    return not has_counts and not any(is_waveform(x.name, x.unit) for x in source.signals)


def of_one_person(table: Table, headings: Headings) -> Table:
    """Make a table refuse a second person's rows, which a study's merged export holds."""
    if any(is_waveform(*each) or names.is_rr(each[0]) for each in headings):
        return table  # whose id may be that of a packet
    for column, (name, _) in enumerate(headings):
        first = table.head.column(column)[:10]
        if is_person(name) and len(first.unique()) < len(first) and first[0].is_valid:
            return replace(table, blocks=_checked_blocks(table, column))
    return table


def _checked_blocks(table: Table, column: int) -> Callable[[], Iterator[Block]]:
    import pyarrow.compute as pc

    def blocks() -> Iterator[Block]:
        for block in table.blocks():
            others = pc.not_equal(block.column(column), table.head.column(column)[0])
            if (row := pc.index(others, True).as_py()) >= 0:
                heading = (table.headings or [])[column]
                raise RowError(row, f"{heading} changes to another person's; split it by person")
            yield block

    return blocks


def needs_sample_grid(times_s: Floats, columns: Sequence[Column]) -> bool:
    """Say whether other columns are samples at a steady rate, which jitter must not move."""
    others = [x for x in columns if not is_from_watch(x) and not is_person(x.name)]
    waveform = any(is_waveform(each.name, each.unit) for each in others)
    return waveform or (bool(others) and _regular_step_s(times_s) is not None)


def nearest_places(times_s: Floats) -> tuple[float, Runs]:
    """Put each row at the nearest place of a grid that is fine enough for most of them."""
    steps_s = np.diff(np.unique(times_s))
    step_s = _regular_step_s(times_s) or (np.percentile(steps_s, 10) if len(steps_s) else 60)
    step_s = max(round(float(step_s), 0 if step_s > 0.9 else 2), MIN_ROW_S)
    places = np.rint(np.maximum.accumulate(times_s) / step_s).astype(np.int64)
    return 1 / step_s, Runs.joined([(np.arange(len(times_s)), places)])


def _regular_step_s(times_s: Floats) -> float | None:
    steps_s = np.diff(times_s)
    if not len(steps_s) or (usual_s := float(np.median(steps_s))) <= 0:
        return None
    is_regular = (np.abs(steps_s / usual_s - 1) <= 0.25).mean() >= MIN_REGULAR_SHARE
    return usual_s if is_regular else None


def with_readings(
    source: Source, times_s: Floats, columns: Sequence[Column], values: Values, gridded: bool
) -> Source:
    """Add the heart rate and the activity. Counts that fill a steady grid remain a signal."""
    filled = [x for x in columns if any(x.name == signal.name for signal in source.signals)]
    rates = [x for x in filled if is_heart_rate(x.name, x.unit)]
    for column in sorted(rates, key=lambda each: len(each.name)):
        bpm = values(column)
        heart_rate = heart_rate_of(times_s[np.isfinite(bpm)], bpm[np.isfinite(bpm)])
        if np.isfinite(heart_rate.bpm).any() or (np.isfinite(bpm).any() and not (bpm > 0).any()):
            source = replace(source, heart_rate=heart_rate)
            break
        limits = "{:g}-{:g} bpm".format(*LIMITS_BPM)
        note = f"{source.name}: {column.name} is never within {limits}, so it is no heart rate"
        source = replace(source, notes=(*source.notes, note))
    counts = [x for x in filled if names.is_movement(x.name)]
    for column in (*counts, *(x for x in filled if is_steps(x.name))):
        amounts = values(column)
        known = np.isfinite(amounts) & (amounts >= 0)
        if column in counts and gridded and known.mean() > 0.5:
            break
        if known.any():
            activity = Activity(column.name, times_s[known], amounts[known], column not in counts)
            return replace(source, activity=activity)
    return source
