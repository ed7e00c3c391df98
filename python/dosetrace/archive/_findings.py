"""Each detector's result on one recording, in the one form that the tables need."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

import dosetrace as dt
from dosetrace import _feed as feed
from dosetrace._base.calendar import days_of, seconds_outside
from dosetrace._base.series import runs
from dosetrace._base.tables import wall_clock
from dosetrace.archive._job import Job
from dosetrace.archive._joining import Remarks, recording_of
from dosetrace.archive._plan import Plan
from dosetrace.cocaine import Profile, Timeline, detect_from_timeline
from dosetrace.cocaine._internal import EPOCH_S, stream_for, with_shape
from dosetrace.events import Event
from dosetrace.io import Recording
from dosetrace.io._internal import (
    accelerometers,
    breathing_signal,
    chunk_spans_s,
    require_ecg,
    wrist_sensors,
)

# These say when breathing could not be judged, and are not counted among a day's events.
BLIND_KINDS = ("motion", "no_signal")


@dataclass
class Findings:
    start: str | None
    events: list[dict[str, Any]]
    days: list[list[Any]]  # the date; the seconds recorded, usable and judged; the events
    notes: list[str]
    remarks: Remarks = field(default_factory=list)


def of_cocaine(job: Job, plan: Plan, timeline: Timeline, profile: Profile | None) -> Findings:
    result = detect_from_timeline(timeline, profile=profile, method=job.method, params=job.params)
    if path := job.model_of(plan.first.file.participant):
        model = dt.cocaine.MorphologyClassifier.load(path)
        ecg = require_ecg(recording_of(job, plan, []))
        result = with_shape(result, feed.morphology_of(ecg, stream_for(model, ecg.fs)), model, None)
    blind, unjudged = (
        EPOCH_S * runs(x) for x in (np.isnan(timeline.heart_rate_bpm), ~result.judged)
    )
    return _findings(job, plan, result.events, timeline.duration_s, result.notes, blind, unjudged)


def by_itself(job: Job, plan: Plan, recording: Recording) -> Findings:
    """Run one of the detectors that need nothing from the participant's other recordings."""
    if job.detector == "overdose":
        return _of_overdose(job, plan, recording)
    path = job.model_of(plan.first.file.participant)
    options = {"method": job.method, "params": job.params}
    if job.detector == "smoking":
        sensors, notes = wrist_sensors(recording, job.forearm)
        model = dt.smoking.Model.load(path) if path else None
        if sensors.accel_columns > 3 and not model:
            notes.append("Without a model, only the first wrist is read: the left, if so named.")
        result: Any = feed.smoking_of(sensors, model=model, **options)
    else:
        assert path
        accel, notes = accelerometers(recording)
        result = feed.pills_of(accel, dt.pills.PillClassifier.load(path), **options)
    notes = [*dict.fromkeys([*notes, *result.notes])]
    return _findings(job, plan, result.events, result.duration_s, notes, result.unobserved)


def _of_overdose(job: Job, plan: Plan, recording: Recording) -> Findings:
    """Keep the events alone, since a week's traces would fill the memory."""
    signal = breathing_signal(recording, plan.first.file.channel or job.reading.channel)
    monitor = feed.breathing_monitor(signal.fs, job.chirp, job.method, job.params)
    reports = [x for span in chunk_spans_s(signal) for x in monitor.push(signal.between(*span))]
    events = [each for each in reports + monitor.flush() if isinstance(each, Event)]
    events.sort(key=lambda event: (event.start_s, event.kind))
    blind = np.reshape([(x.start_s, x.end_s) for x in events if x.kind in BLIND_KINDS], (-1, 2))
    blind[1:, 0] = np.maximum(blind[1:, 0], np.maximum.accumulate(blind[:-1, 1]))
    blind[:, 1] = blind.max(axis=1)
    return _findings(job, plan, events, monitor.time_s, [], blind)


def _findings(
    job: Job,
    plan: Plan,
    events: Sequence[Event],
    duration_s: float,
    notes: list[str],
    blind_s: ArrayLike,
    unjudged_s: ArrayLike | None = None,
) -> Findings:
    start = _local(plan.first.start, job.timezone)
    counted = [event.start_s for event in events if event.kind not in (*BLIND_KINDS, "puff")]
    days = [
        [
            day and day.isoformat(),
            span[1] - span[0],
            seconds_outside(blind_s, span),
            seconds_outside(blind_s if unjudged_s is None else unjudged_s, span),
            sum(span[0] <= each < span[1] for each in counted),
        ]
        for day, span in days_of(start, duration_s)
    ]
    rows = [{**asdict(event), "start": wall_clock(start, event.start_s)} for event in events]
    return Findings(wall_clock(start), rows, days, list(notes))


def _local(start: datetime | None, zone: str | None) -> datetime | None:
    if not (start and zone):
        return start
    return (
        start.astimezone(ZoneInfo(zone)) if start.tzinfo else start.replace(tzinfo=ZoneInfo(zone))
    )
