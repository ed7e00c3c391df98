"""Feeding a recording's files to the streams, a stretch at a time."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from dosetrace import overdose, smoking
from dosetrace._base.chirp import Chirp
from dosetrace.cocaine import Timeline
from dosetrace.cocaine._internal import EcgEpochs, RREpochs, join_epochs, timeline_of
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._internal import join_morphologies
from dosetrace.io import Recording, Signal, read
from dosetrace.io._internal import MIN_AUDIO_HZ, Sensors, chunk_spans_s, require_ecg
from dosetrace.overdose._internal import BaseMonitor
from dosetrace.smoking._internal import run as run_smoking

if TYPE_CHECKING:
    from dosetrace import pills


class Reading(NamedTuple):
    """The flags that say how to read several recordings."""

    fs: float | None
    unit: str | None
    date_order: str | None

    def of(self, files: list[Path]) -> Recording:
        return read(files, fs=self.fs, unit=self.unit, date_order=self.date_order)


def morphology_of(ecg: Signal, stream: MorphologyStream) -> Morphology:
    parts = [stream.push(ecg.between(*stretch)) for stretch in chunk_spans_s(ecg)]
    return join_morphologies([*parts, stream.flush()])


def cocaine_timeline(recording: Recording) -> Timeline:
    moving = recording.accel or recording.movement
    moving_fs, unit = moving.fs if moving else None, "g" if recording.accel else "counts"
    stream: EcgEpochs | RREpochs
    if recording.ecg is None and (rr := recording.rr):
        stream = RREpochs(moving_fs, unit)
        parts = [stream.push(rr.times_s, rr.rr_s, None)]
        if moving:
            parts += [stream.push([], [], moving.between(*each)) for each in chunk_spans_s(moving)]
    else:
        stream = EcgEpochs((ecg := require_ecg(recording)).fs, moving_fs, unit)
        parts = [
            stream.push(ecg._stored_between(*stretch), moving.between(*stretch) if moving else None)
            for stretch in chunk_spans_s(ecg)
        ]
    return timeline_of(join_epochs(*parts, stream.flush()), unit, stream.duration_s)


def breathing_monitor(
    fs: float, chirp: Chirp | None, method: str, params: overdose.Params
) -> BaseMonitor:
    if fs >= MIN_AUDIO_HZ or chirp:
        return overdose.Monitor(fs, chirp=chirp, method=method, params=params)
    return overdose.BreathingMonitor(fs, method=method, params=params)


def smoking_of(sensors: Sensors, **options: Any) -> smoking.Result:
    monitor = smoking.Monitor(sensors.signal.fs, **options)
    return run_smoking(monitor, (sensors.between(*each) for each in chunk_spans_s(sensors.signal)))


def pills_of(accel: Signal, model: "pills.PillClassifier", **options: Any) -> "pills.Result":
    from dosetrace.pills import Monitor
    from dosetrace.pills._internal import run

    monitor = Monitor(accel.fs, model=model, **options)
    chunks = (monitor._rows_of("the recording", accel.between(*s)) for s in chunk_spans_s(accel))
    return run(monitor, model, chunks)
