"""Free-living days of heart rate from straps, watches and Holter recorders, all without cocaine."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._validation._cocaine_trials import free_living_day
from dosetrace._validation._loading import expect, naming_file
from dosetrace._validation._sets import FITBIT, MMASH, NSR2DB, STRAP_OFF
from dosetrace.cocaine import Profile, Timeline
from dosetrace.cocaine._internal import EPOCH_S
from dosetrace.io._internal import reading
from dosetrace.kernels._internal import moving_means
from dosetrace.simulate import Dose, add_doses

STRAP, WATCH, HOLTER, OFF_BODY = "strap", "watch", "holter", "off body"
GROUPS = 4  # people are left out of a fit in so many groups, each with some of every kind

HOUR_S, DAY_S = 3600, 86400
MIN_WORN_S = 4 * HOUR_S
WATCH_WAKING_S = (4 * HOUR_S, 18 * HOUR_S)  # 08:00 to 22:00, as a watch's day starts at 04:00
WATCH_PARTS = 3
AROUND = (-30, 30)  # epochs, in most of which a dose's moment needs a heart rate
MIN_WORN_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Day:
    kind: str
    person: str
    group: int
    timeline: Timeline
    profile: Profile | None  # from the person's other days, if there are any
    worn_s: float  # the epochs that hold a value
    moments_s: Floats  # where a dose may be laid

    def dosed(self, dose: Dose) -> Timeline:
        old = self.timeline
        rr_s = add_doses(np.arange(len(old.rr_s)) + 0.5, old.rr_s, [dose])
        effect_bpm = dose.effect_bpm((np.arange(len(old.heart_rate_bpm)) + 0.5) * EPOCH_S)
        return replace(old, rr_s=rr_s, heart_rate_bpm=old.heart_rate_bpm + effect_bpm)

    def without_movement(self) -> "Day":
        unknown = np.full_like(self.timeline.movement, np.nan)
        return replace(self, timeline=replace(self.timeline, movement=unknown, movement_unit=None))


def heart_days(data: Path) -> list[Day]:
    """Load the days of whichever sets are there."""
    straps = [(STRAP, path) for path in MMASH.files(data)]
    straps += [(OFF_BODY, path) for path in STRAP_OFF.files(data)]
    days = [_strap_day(kind, path, i % GROUPS) for i, (kind, path) in enumerate(straps)]
    for i, path in enumerate(FITBIT.files(data)):
        days += _watch_days(path, i % GROUPS)
    return days + [_holter_day(path, i % GROUPS) for i, path in enumerate(NSR2DB.files(data))]


def worn_moments_s(timeline: Timeline, first_s: float, last_s: float) -> Floats:
    worn = np.isfinite(timeline.heart_rate_bpm)
    mostly = moving_means(worn.astype(float), AROUND, 1) > MIN_WORN_SHARE
    moments_s = EPOCH_S * np.flatnonzero(worn & mostly).astype(float)
    return np.asarray(moments_s[(moments_s >= first_s) & (moments_s < last_s)])


def _worn_s(times_s: Floats) -> float:
    return float(EPOCH_S * len(np.unique(times_s // EPOCH_S)))


def _strap_day(kind: str, path: Path, group: int) -> Day:
    day = free_living_day(path)
    timeline = day.timeline()
    moments_s = day.moments_s(quiet=False)
    if kind == OFF_BODY:
        moments_s = np.intersect1d(moments_s, worn_moments_s(timeline, 0, timeline.duration_s))
    return Day(kind, path.parent.name, group, timeline, None, day.worn_s, moments_s)


def _watch_days(path: Path, group: int) -> list[Day]:
    """Give each third of a person's days a profile from the other two."""
    with reading(path, "a watch's heart rate and steps"), path.open("rb") as file:
        stored = np.load(file)
        times_s, bpm, steps = (stored[key].astype(float) for key in ("times_s", "bpm", "steps"))
        expect(times_s.shape == bpm.shape, "its times do not match its readings")
    timelines, worn_s = [], []
    for date in np.unique(times_s // DAY_S).astype(int):
        today, minutes = times_s // DAY_S == date, slice(1440 * date, 1440 * (date + 1))
        if _worn_s(times_s[today]) >= MIN_WORN_S:
            worn_s.append(_worn_s(times_s[today]))
            with naming_file(path):
                timelines.append(
                    Timeline.from_heart_rate(
                        times_s[today] % DAY_S,
                        bpm[today],
                        movement=steps[minutes],
                        movement_fs=1 / 60,
                    )
                )
    days = []
    for part in np.array_split(np.arange(len(timelines)), WATCH_PARTS):
        others = [each for i, each in enumerate(timelines) if i not in part]
        profile = Profile.fit(others) if others else None
        for i in part:
            moments_s = worn_moments_s(timelines[i], *WATCH_WAKING_S)
            days.append(Day(WATCH, path.stem, group, timelines[i], profile, worn_s[i], moments_s))
    return days


def _holter_day(path: Path, group: int) -> Day:
    with reading(path, "RR intervals"), path.open("rb") as file:
        rr_s = np.load(file)["rr_ms"] / 1000
    times_s = np.cumsum(rr_s)
    with naming_file(path):
        timeline = Timeline.from_rr(times_s, rr_s)
    moments_s = worn_moments_s(timeline, HOUR_S / 3, timeline.duration_s - HOUR_S / 2)
    return Day(HOLTER, path.stem, group, timeline, None, _worn_s(times_s), moments_s)
