"""A participant's time in the laboratory or in the field: their recordings, uses and days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from dosetrace._base.calendar import days_of, seconds_outside
from dosetrace._base.checks import Span
from dosetrace._base.series import runs, section
from dosetrace._detectors.cocaine import SPEC as COCAINE
from dosetrace.cocaine import Profile, Timeline
from dosetrace.cocaine._internal import EPOCH_S, MIN_USABLE_S
from dosetrace.studies._cohort import Cohort, Row, group_by, lines_of, rows_error
from dosetrace.studies._recovery._labels import (
    FREE,
    POTENTIAL,
    UNKNOWN,
    USES,
    Tests,
    Use,
    is_confirmed,
    label_days,
)

SCORED = "scored"
LAB, FIELD = "lab", "field"
COLUMNS = {"setting": ("setting",), "timezone": ("timezone",)}
SETTINGS = {LAB: LAB, FIELD: FIELD, "in-residence": LAB}
# How far an onset may be from a dose's time. People do not report theirs exactly.
TOLERANCES_MIN = {LAB: 15, FIELD: 60}
# A use is scored if the heart rate is known for half of this stretch around it.
AROUND_USE_S = (-900, 1800)


class Dose(NamedTuple):
    time_s: float
    mg: float | None
    tolerance_s: float


class Day(NamedTuple):
    date: date
    label: str
    span_s: Span
    usable_s: float


class Recorded(NamedTuple):
    timeline: Timeline
    days: list[Day]
    doses: list[Dose]  # those that are scored


@dataclass(frozen=True)
class Stay:
    participant: str
    setting: str
    rows: Sequence[Row]
    profile: Profile
    recordings: list[Recorded]

    @property
    def doses(self) -> list[Dose]:
        return [dose for each in self.recordings for dose in each.doses]


class _Read(NamedTuple):
    row: Row
    start: datetime
    timeline: Timeline

    def local(self, time: datetime) -> datetime:
        """Take a time without a zone to be on the recording's clock."""
        zone = self.start.tzinfo
        return time.astimezone(zone) if zone and time.tzinfo else time.replace(tzinfo=zone)

    def seconds_to(self, time: datetime) -> float:
        first, last = (x.replace(tzinfo=x.tzinfo or UTC) for x in (self.start, self.local(time)))
        return last.timestamp() - first.timestamp()


def setting_of(row: Row) -> str:
    return row.label("setting", SETTINGS, FIELD)


def read_stays(
    cohort: Cohort,
    rows: Sequence[Row],
    uses: Mapping[str, Sequence[Use]],
    tests: Mapping[str, Tests],
) -> list[Stay]:
    read = map(_read, cohort.reading(rows))
    grouped = group_by(read, lambda each: (each.row.participant, setting_of(each.row)))
    stays, outcomes = [], {use.row: "without a recording" for own in uses.values() for use in own}
    for (name, setting), own in grouped.items():
        _require_no_overlap(own)
        if sum(each.timeline.usable_s for each in own) < MIN_USABLE_S:
            cohort.notes.append(f"{name} is left out in the {setting}: under 10 min are usable.")
            continue
        try:
            profile = Profile.fit([each.timeline for each in own])
        except ValueError as error:
            raise rows_error([each.row for each in own], str(error)) from None
        recordings = [_labelled(x, uses.get(name, ()), tests.get(name, {}), outcomes) for x in own]
        stays.append(Stay(name, setting, [each.row for each in own], profile, recordings))
    cohort.notes += _notes(stays, outcomes)
    return stays


def _notes(stays: Sequence[Stay], outcomes: Mapping[Row, str]) -> Iterator[str]:
    for outcome in dict.fromkeys(outcomes.values()):
        rows = [row for row in outcomes if outcomes[row] == outcome]
        where = "" if outcome == SCORED else f" ({lines_of(rows)} of {USES})"
        yield f"Of {len(outcomes)} uses of cocaine, {len(rows)} {outcome}{where}."
    recordings = [pair for x in stays for pair in zip(x.rows, x.recordings, strict=True)]
    if without := [row for row, each in recordings if each.timeline.movement_unit is None]:
        yield (
            f"Movement is unknown in {len(without)} of {len(recordings)} recordings "
            f"({lines_of(without)}): there, exercise can pass for a dose."
        )


def _read(row: Row) -> _Read:
    zone, recording = _zone(row), row.read()
    start = row.clock_time("start") if row.text("start") else recording.start
    if start is None:
        raise row.error("its files have no date; give the column start, such as 2024-05-01 07:30")
    if zone:
        start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
    elif start.tzinfo is UTC and not row.text("start"):
        raise row.error(
            "its files are in UTC; give the column timezone, such as Europe/Oslo or UTC"
        )
    with row.naming_errors():
        return _Read(row, start, COCAINE.reduce(recording))


def _zone(row: Row) -> tzinfo | None:
    name = row.text("timezone")
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, OSError, ValueError):
        raise row.error(f"timezone must be like Europe/Oslo; received {name!r}") from None


def _require_no_overlap(own: list[_Read]) -> None:
    for first, second in pairwise(sorted(own, key=lambda each: own[0].seconds_to(each.start))):
        if first.seconds_to(second.start) < first.timeline.duration_s - 2 * EPOCH_S:
            raise second.row.error(f"it starts before the recording of line {first.row.line} ends")


def _labelled(read: _Read, uses: Sequence[Use], tests: Tests, outcomes: dict[Row, str]) -> Recorded:
    """Label a recording's days and doses. In the lab, every day without a dose is free."""
    setting, rate_bpm = setting_of(read.row), read.timeline.heart_rate_bpm
    reported = {read.local(use.time).date() for use in uses}
    labels = label_days(tests, reported) if setting == FIELD else dict.fromkeys(reported, POTENTIAL)
    unlabelled, gaps_s = UNKNOWN if setting == FIELD else FREE, EPOCH_S * runs(np.isnan(rate_bpm))
    days = [
        Day(day, labels.get(day, unlabelled), span_s, seconds_outside(gaps_s, span_s))
        for day, span_s in days_of(read.start, read.timeline.duration_s)
        if day
    ]
    doses = []
    for use in uses:
        if not 0 <= (time_s := read.seconds_to(use.time)) < read.timeline.duration_s:
            continue
        around = section(rate_bpm, *(int((time_s + each) // EPOCH_S) for each in AROUND_USE_S))
        if setting == FIELD and not is_confirmed(read.local(use.time).date(), tests):
            outcomes[use.row] = "not confirmed by urine"
        elif np.isfinite(around).mean() < 0.5:
            outcomes[use.row] = "with too little usable data"
        else:
            outcomes[use.row] = SCORED
            tolerance_s = 60 * (use.tolerance_min or TOLERANCES_MIN[setting])
            doses.append(Dose(time_s, use.dose_mg, tolerance_s))
    return Recorded(read.timeline, days, doses)
