"""MMASH's free-living days, from their RR intervals, and the doses that are laid over days."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace._validation._loading import expect, naming_file
from dosetrace._validation._sets import MMASH, beside
from dosetrace.cocaine import Result, Timeline, detect_from_rr
from dosetrace.io._internal import reading
from dosetrace.motion import activity_threshold
from dosetrace.simulate import Dose, add_doses

FIELD_DAY_S = 11.33 * 3600  # the mean time worn a day in Hossain et al. (2014)

Draw = Callable[[float, np.random.Generator], Dose]


@dataclass(frozen=True)
class FreeLivingDay:
    times_s: Floats
    rr_s: Floats
    counts: Floats  # at 1 Hz
    clock_start_s: float

    @property
    def worn_s(self) -> int:
        return 30 * len(np.unique(self.times_s // 30))

    def detect(
        self, doses: Sequence[Dose] = (), *, with_movement: bool = True, method: str | None = None
    ) -> Result:
        rr_s = add_doses(self.times_s, self.rr_s, doses)
        movement = self.counts if with_movement else None
        return detect_from_rr(self.times_s, rr_s, movement=movement, movement_fs=1, method=method)

    def timeline(self) -> Timeline:
        return Timeline.from_rr(self.times_s, self.rr_s, movement=self.counts, movement_fs=1)

    def moments_s(self, quiet: bool) -> Floats:
        """Give possible onsets, 10 s apart: awake, and worn for most of the half hour around."""
        counts = np.asarray(self.timeline().movement)
        active = counts > activity_threshold(counts, floor=0)
        worn = np.isin(np.arange(len(counts)) // 3, self.times_s // 30)
        hour = (self.clock_start_s + 10 * np.arange(len(counts))) / 3600
        asleep = (hour > 22) & (hour < 33) & (_moving_mean(counts > 3, -180, 180) < 0.3)
        chosen = worn & ~asleep & (_moving_mean(worn, -90, 90) > 0.7)
        if quiet:
            chosen &= _moving_mean(active, -12, 30) < 0.25
        moments = np.flatnonzero(chosen)
        return np.asarray(10.0 * moments[(moments > 120) & (moments < len(counts) - 180)])


def _moving_mean(flags: Flags, start: int, stop: int) -> Floats:
    total, at = np.r_[0, np.cumsum(flags)], np.arange(len(flags))
    within = total.take(at + stop, mode="clip") - total.take(at + start, mode="clip")
    return np.asarray(within / (stop - start))


def free_living_days(data: Path) -> list[FreeLivingDay]:
    return [free_living_day(path) for path in MMASH.files(data)]


def free_living_day(path: Path) -> FreeLivingDay:
    beats, rr_s = _timed_column(path, "ibi_s")
    seconds, magnitude = _timed_column(beside(path, "Actigraph.csv"), "Vector Magnitude")
    start = int(min(beats[0], seconds[0]))
    counts = np.full(seconds[-1] - start + 1, np.nan)
    counts[seconds - start] = magnitude
    day = FreeLivingDay((beats - start).astype(float), rr_s, counts, start)
    with naming_file(path.parent):
        day.timeline()
    return day


def _timed_column(path: Path, column: str) -> tuple[Indices, Floats]:
    """Give the seconds since the first day's midnight, in order, and the column."""
    import pyarrow as pa
    from pyarrow import csv

    types = {"time": pa.time32("s"), "day": pa.int64(), column: pa.float64()}
    options = csv.ConvertOptions(column_types=types, include_columns=[*types])
    with reading(path, "a table of MMASH"):
        table = csv.read_csv(path, convert_options=options)
        expect(len(table), "it has no rows")
        expect(not table["time"].null_count + table["day"].null_count, "a row has no time")
        # Some files number the second day -29.
        seconds = table["time"].cast("int32").to_numpy() + 86400 * (table["day"].to_numpy() != 1)
        order = np.argsort(seconds, kind="stable")
        return seconds[order], table[column].to_numpy()[order]


def false_events(days: Sequence[FreeLivingDay], **options: Any) -> tuple[int, float]:
    """Give the number of events, and the time worn in units of the paper's field day."""
    events = sum(len(day.detect(**options).events) for day in days)
    return events, sum(day.worn_s for day in days) / FIELD_DAY_S


def standard_dose(onset_s: float, rng: np.random.Generator) -> Dose:
    """Draw a peak of 25-45 bpm in 1-5 min, half gone after 25-55 min."""
    fade = str(rng.choice(["linear", "sigmoid", "weibull", "hyperbolic"]))
    peak_bpm, rise_s, half_s = rng.uniform([25, 60, 1500], [45, 300, 3300])
    return Dose(onset_s, peak_bpm, rise_s, half_s, fade)


def by_route(route: str, peak_bpm: ArrayLike | None = None) -> Draw:
    return lambda onset_s, rng: Dose.by_route(
        route, onset_s, seed=int(rng.integers(2**32)), peak_bpm=peak_bpm
    )


def long_dose(low_bpm: float, high_bpm: float) -> Draw:
    """Draw doses that are timed as `standard_dose`, with another range of peaks."""
    return lambda onset_s, rng: replace(
        standard_dose(onset_s, rng), peak_bpm=rng.uniform(low_bpm, high_bpm)
    )


def share_found(
    days: Sequence[FreeLivingDay],
    draw: Draw,
    *,
    quiet: bool,
    doses_per_day: int,
    seed: int,
    method: str | None = None,
) -> float:
    """Add one dose at a time, fit the profile to that day, and look for an event at the onset."""
    rng = np.random.default_rng(seed)
    found = []
    for day in days:
        moments_s = day.moments_s(quiet)
        for onset_s in rng.choice(moments_s, doses_per_day) if len(moments_s) else ():
            events = day.detect([draw(onset_s, rng)], method=method).events
            found.append(any(abs(event.start_s - onset_s) <= 600 for event in events))
    return float(np.mean(found)) if found else np.nan
