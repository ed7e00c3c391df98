"""A watch's steps, or counts at irregular times, as a movement signal with a value a minute."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.io._recording import Activity
from dosetrace.io._signal import Signal

MINUTE_S = 60.0
MAX_STEPS_PER_MIN = 400  # beyond a sprinter's cadence
# A total over a longer time does not tell when the person moved.
MAX_EPOCH_MIN = 15
# Rows that are usually this far apart are totals of a minute or more, stamped up to so much early.
MIN_TOTALS_APART_S, MAX_EARLY_S = 45.0, 15.0
# A counter rises at least this many times for each time that it starts again.
MIN_RISES = 10
# People are still in most minutes, so a file with fewer zeros than this leaves those minutes out.
MIN_ZERO_SHARE = 0.25
MAX_STILL_MIN = 18 * 60  # a longer time without a row is a lost file, or a watch that is not worn


class Minutes(NamedTuple):
    start_s: float
    values: Floats


def joined_activity(parts: Sequence[Activity]) -> Activity:
    """Join the files that hold the same kind as the first, in the order of time."""
    alike = [each for each in parts if each.is_steps == parts[0].is_steps]
    times_s, values = np.concatenate([[each.times_s, each.values] for each in alike], axis=1)
    _, rows = np.unique(np.column_stack([times_s, values]), axis=0, return_index=True)
    return replace(parts[0], times_s=times_s[rows], values=values[rows])


def activity_of(steps: Signal) -> Activity:
    values = steps.values
    rows = np.flatnonzero(np.isfinite(values) & (values >= 0))
    return Activity(steps.name, steps.start_s + rows / steps.fs, values[rows], is_steps=True)


def movement_of(
    parts: Sequence[Activity], minute_at_s: float, span_s: tuple[float, float]
) -> tuple[Signal | None, list[str]]:
    """Give the movement in each minute, and notes on what had to be inferred.

    `minute_at_s` is when a minute of the wall clock begins, and `span_s` the recording's extent.
    """
    activity, notes = joined_activity(parts), []
    name, times_s, values = activity.name, activity.times_s, activity.values
    if not len(values):
        return None, []
    if activity.is_steps and _is_cumulative(name, values):
        minutes = _from_counter(times_s, values, minute_at_s)
        notes.append(f"{name} is a running total, so its increase in each minute is used")
    else:
        minutes = _from_rows(activity, minute_at_s)
    if minutes is None:
        return None, [f"{name} has totals of over {MAX_EPOCH_MIN} minutes, too coarse for movement"]
    if activity.is_steps and not notes and (values == 0).mean() < MIN_ZERO_SHARE:
        listed, minutes = np.isfinite(minutes.values).sum(), _with_zeros(minutes, span_s)
        if np.isfinite(minutes.values).sum() > listed:
            notes.append(f"{name} is seldom 0, so minutes without a row are taken as having none")
    per_minute = minutes.values
    if activity.is_steps:
        per_minute = np.where(per_minute > MAX_STEPS_PER_MIN, np.nan, per_minute)

    def read(start: int, stop: int) -> Floats:
        return per_minute[start:stop].copy()

    unit, count = "steps/min" if activity.is_steps else None, len(per_minute)
    return Signal(name, 1 / MINUTE_S, unit, minutes.start_s, count, read, [(0, count)]), notes


def _is_cumulative(name: str, values: Floats) -> bool:
    changes = np.diff(values)
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    too_many = np.median(values) > MAX_STEPS_PER_MIN and rises >= 3 * falls
    return "cumulative" in name.lower() or bool(too_many) or rises >= MIN_RISES * max(falls, 1)


def _from_counter(times_s: Floats, totals: Floats, minute_at_s: float) -> Minutes | None:
    """Spread each increase over the time since the row before. A counter may start again at 0."""
    gains, apart_s = np.diff(totals), np.diff(times_s)
    gains = np.where(totals[1:] < totals[:-1] / 2, totals[1:], np.maximum(gains, 0))
    untimed = (apart_s > MAX_EPOCH_MIN * MINUTE_S) & (gains > MAX_STEPS_PER_MIN / 2)
    untimed |= apart_s > MAX_STILL_MIN * MINUTE_S
    if untimed.all():
        return None
    start_s = times_s[0] - (times_s[0] - minute_at_s) % MINUTE_S
    edges_s = np.arange(start_s, times_s[-1] + MINUTE_S, MINUTE_S)
    steps, unknown = (
        np.diff(np.interp(edges_s, times_s, np.r_[0, np.cumsum(each)])) for each in (gains, untimed)
    )
    return Minutes(float(start_s), np.where(unknown > 0, np.nan, steps)) if len(steps) else None


def _from_rows(activity: Activity, minute_at_s: float) -> Minutes | None:
    """Take each row as the total of the epoch that starts at its time, or as a repeat of one."""
    times_s, values = activity.times_s, activity.values
    apart_s = np.diff(np.unique(times_s))
    if not len(apart_s) or np.median(apart_s) >= MIN_TOTALS_APART_S:
        usual = np.bincount(np.rint(times_s - times_s[0]).astype(np.int64) % 60).argmax()
        start_s, minute = _minutes_of(times_s + MAX_EARLY_S, times_s[0] + usual)
        return _spread(Minutes(start_s, _largest(minute, values)), activity.is_steps)
    repeats_at_s = _start_of_repeats(times_s, values, minute_at_s)
    start_s, minute = _minutes_of(times_s, minute_at_s if repeats_at_s is None else repeats_at_s)
    rows, totals = np.bincount(minute), np.bincount(minute, values)
    is_summed = activity.is_steps and repeats_at_s is None
    per_minute = totals if is_summed else totals / np.maximum(rows, 1)
    return Minutes(start_s, np.where(rows > 0, per_minute, np.nan))


def _minutes_of(times_s: Floats, minute_at_s: float) -> tuple[float, Indices]:
    """Give the start of the first minute, and the minute of each time."""
    minute = ((times_s - minute_at_s + 1e-3) // MINUTE_S).astype(np.int64)
    return float(minute_at_s + minute[0] * MINUTE_S), minute - minute[0]


def _largest(minute: Indices, values: Floats) -> Floats:
    """Give each minute's largest value, as a watch and a phone may both count the same steps."""
    out = np.full(minute[-1] + 1, np.nan)
    np.fmax.at(out, minute, values)
    return out


def _spread(minutes: Minutes, is_steps: bool) -> Minutes | None:
    """Spread totals of several minutes evenly over those minutes."""
    apart = np.diff(np.flatnonzero(np.isfinite(minutes.values)))
    epoch = int(np.gcd.reduce(apart)) if len(apart) >= 3 else 1
    if epoch > MAX_EPOCH_MIN:
        return None
    values = np.repeat(minutes.values[::epoch], epoch)
    return Minutes(minutes.start_s, values / epoch if is_steps else values)


def _start_of_repeats(times_s: Floats, values: Floats, minute_at_s: float) -> float | None:
    """Find the second at which the value changes, if each minute's is repeated in all its rows."""
    changes = np.flatnonzero(np.diff(values))
    before_s, after_s = times_s[changes] + 1e-3, times_s[changes + 1] + 1e-3
    starts_s = minute_at_s + np.arange(MINUTE_S)
    within = [((before_s - s) // MINUTE_S == (after_s - s) // MINUTE_S).sum() for s in starts_s]
    return float(starts_s[np.argmin(within)]) if min(within) <= 0.05 * len(changes) else None


def _with_zeros(minutes: Minutes, span_s: tuple[float, float]) -> Minutes:
    """Fill the minutes without a row, up to the recording's ends."""
    end_s = minutes.start_s + len(minutes.values) * MINUTE_S
    beyond_min = np.ceil(np.divide([minutes.start_s - span_s[0], span_s[1] - end_s], MINUTE_S))
    before, after = (int(x) if 0 < x <= MAX_STILL_MIN else 0 for x in beyond_min)
    values = np.pad(minutes.values, (before, after), constant_values=np.nan)
    missing = np.isnan(values)
    hole = np.cumsum(~missing)
    is_short = np.bincount(hole, missing)[hole] <= MAX_STILL_MIN
    return Minutes(minutes.start_s - before * MINUTE_S, np.where(missing & is_short, 0, values))
