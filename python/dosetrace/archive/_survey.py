"""What one file holds, and when: enough to pair and order it without opening it again."""

import contextlib
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from dosetrace._base.warn import collecting
from dosetrace.archive._inputs import Input
from dosetrace.archive._job import Job
from dosetrace.errors import DamagedFileWarning, InputError
from dosetrace.io._internal import (
    Hints,
    NotARecordingError,
    Source,
    assemble,
    axis_of,
    breathing_signal,
    extent_s,
    holds_only_readings,
    on_one_clock,
    parse_units,
    read_sources,
    sensor_in,
)

ANONYMISED = datetime(1985, 1, 1)  # what EDF and WFDB tools put in place of a date


class Remark(NamedTuple):
    """A reader's warning about a file. The cache gives it back as a list."""

    file: str
    message: str
    damaged: bool  # whether only part of the file could be read

    @classmethod
    def of(cls, file: Input, said: Exception) -> "Remark":
        return cls(file.name, str(said), isinstance(said, DamagedFileWarning))


@dataclass(frozen=True)
class Survey:
    start: str | None
    duration_s: float
    channels: list[list[Any]]  # the name, rate, unit, start and length of each
    roles: list[str]
    remarks: list[Remark]
    by_rows: bool = False  # whether it has a watch's readings, which keep their own times


def opened(job: Job, file: Input) -> list[Source]:
    """Give its sources on their own clock."""
    reading = job.reading
    if file.path.suffix == ".dat":
        raise InputError(f"{file.name} has no header, {file.path.stem}.hea, beside it")
    moves = reading.accel_fs and sensor_in(file.path.stem) in ("accel", "gyro", "gravity")
    fs = file.fs or (reading.accel_fs if moves else reading.fs)
    flag = "--fs or --accel-fs, or in a manifest"
    sources = read_sources(file.path, Hints(fs, flag, binding=False, date_order=reading.date_order))
    if not file.start:
        return sources
    start = datetime.fromisoformat(file.start)
    return [replace(each, start=start, time_of_day=False) for each in on_one_clock(sources)[1]]


def survey(job: Job, file: Input) -> Survey:
    with collecting() as warned:
        try:
            start, sources = on_one_clock(opened(job, file))
        except NotARecordingError as error:
            return Survey(None, 0.0, [], [], [Remark.of(file, error)])
    # The grid of a watch's file varies from day to day, and its readings are joined without it.
    signals = (
        []
        if all(map(holds_only_readings, sources))
        else [x for each in sources for x in each.signals]
    )
    return Survey(
        start.isoformat() if start and start != ANONYMISED else None,
        max(extent_s(source)[1] for source in sources),
        [[each.name, each.fs, each.unit, each.start_s, each.samples] for each in signals],
        _roles(job, file, sources),
        [Remark.of(file, each) for each in warned],
        any(source.by_rows for source in sources),
    )


def _roles(job: Job, file: Input, sources: list[Source]) -> list[str]:
    signals = [signal for source in sources for signal in source.signals]
    roles = {axis.sensor for each in signals if (axis := axis_of(each.name, each.unit))}
    wanted = file.channel or job.reading.channel
    channel = wanted if wanted and wanted.lower() in (x.name.lower() for x in signals) else None
    # Named axes are identified without reading their samples.
    others = [
        replace(each, signals=[x for x in each.signals if not roles or not axis_of(x.name, x.unit)])
        for each in sources
    ]
    with collecting():
        recording = assemble(None, others, channel, parse_units(file.unit or job.reading.unit))
    roles |= {role for role in ("accel", "movement", "rr") if getattr(recording, role)}
    if recording.ecg and channel == wanted:
        roles.add("ecg")
    if recording.heart_rate and not (recording.ecg or recording.rr):
        roles.add("heart_rate")
    with contextlib.suppress(InputError):
        breathing_signal(recording, wanted)
        roles.add("breathing")
    return sorted(roles)
