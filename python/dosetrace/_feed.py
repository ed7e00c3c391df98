"""Feeding a recording's files to the streams, a stretch at a time."""

import math
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dosetrace import overdose, smoking
from dosetrace._checks import Floats
from dosetrace._chirp import Chirp
from dosetrace.cocaine import Timeline
from dosetrace.cocaine._epochs import EcgEpochs, RREpochs, join_epochs
from dosetrace.cocaine._timeline import timeline_of
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._morphology import join_morphologies
from dosetrace.errors import InputError
from dosetrace.io import Recording, Signal, read
from dosetrace.io._audio import LEAST_AUDIO_HZ
from dosetrace.io._axes import is_known
from dosetrace.io._roles import find_channel
from dosetrace.io._signal import CHUNK_SAMPLES
from dosetrace.io._wrists import accelerometers, beside, gyroscopes
from dosetrace.overdose._monitor import BaseMonitor
from dosetrace.smoking._detect import run as run_smoking

if TYPE_CHECKING:
    from dosetrace import pills


class Reading(NamedTuple):
    """The flags that say how to read several recordings."""

    fs: float | None
    unit: str | None
    date_order: str | None

    def of(self, files: list[Path]) -> Recording:
        return read(files, fs=self.fs, unit=self.unit, date_order=self.date_order)


def require_ecg(recording: Recording) -> Signal:
    if recording.ecg is None:
        found = [*map(repr, recording.channels), *(["RR intervals"] if recording.rr else [])]
        raise InputError(
            f"cannot tell which channel is the ECG among {', '.join(found)}; name it with --channel"
        )
    return recording.ecg


def stretches_s(signal: Signal) -> Iterator[tuple[float, float]]:
    """Cut the time from the recording's start to the signal's end into readable stretches."""
    step_s = CHUNK_SAMPLES / signal.fs
    for i in range(math.ceil((signal.start_s + signal.duration_s) / step_s)):
        yield i * step_s, (i + 1) * step_s


def morphology_of(ecg: Signal, stream: MorphologyStream) -> Morphology:
    parts = [stream.push(ecg._between(*stretch)) for stretch in stretches_s(ecg)]
    return join_morphologies([*parts, stream.flush()])


def cocaine_timeline(recording: Recording) -> Timeline:
    moving = recording.accel or recording.movement
    moving_fs, unit = moving.fs if moving else None, "g" if recording.accel else "counts"
    stream: EcgEpochs | RREpochs
    if recording.ecg is None and (rr := recording.rr):
        stream = RREpochs(moving_fs, unit)
        parts = [stream.push(rr.times_s, rr.rr_s, None)]
        if moving:
            parts += [stream.push([], [], moving._between(*each)) for each in stretches_s(moving)]
    else:
        stream = EcgEpochs((ecg := require_ecg(recording)).fs, moving_fs, unit)
        parts = [
            stream.push(
                ecg._stored_between(*stretch), moving._between(*stretch) if moving else None
            )
            for stretch in stretches_s(ecg)
        ]
    return timeline_of(join_epochs(*parts, stream.flush()), unit, stream.duration_s)


def breathing_signal(recording: Recording, channel: str | None) -> Signal:
    """Choose the sonar's audio or the breathing trace; a channel may be given by its number."""
    channels = list(recording.channels.values())
    if channel is not None:
        numbered = channel.isdecimal() and channel not in recording.channels
        if numbered and 1 <= int(channel) <= len(channels):
            return channels[int(channel) - 1]
        return find_channel(recording.channels, channel)
    if chosen := recording.audio or recording.breathing:
        return chosen
    if len(channels) == 1 and not is_known(channels[0].name):
        return channels[0]
    found = ", ".join(map(repr, recording.channels)) or "RR intervals"
    raise InputError(f"cannot tell which channel holds breathing among {found}; give --channel")


def breathing_monitor(
    fs: float, chirp: Chirp | None, method: str, params: overdose.Params
) -> BaseMonitor:
    if fs >= LEAST_AUDIO_HZ or chirp:
        return overdose.Monitor(fs, chirp=chirp, method=method, params=params)
    return overdose.BreathingMonitor(fs, method=method, params=params)


class Sensors(NamedTuple):
    """All of a recording's, on the clock of its first accelerometer."""

    signal: Signal
    accel_columns: int
    forearm: str

    def between(self, start_s: float, stop_s: float) -> tuple[Floats, Floats | None]:
        rows = self.signal._between(start_s, stop_s)
        if self.forearm == "y":
            rows = rows.reshape(len(rows), -1, 3)[:, :, [1, 0, 2]].reshape(rows.shape)
        accel, gyro = np.hsplit(rows, [self.accel_columns])
        return accel, gyro if gyro.shape[1] else None


def wrist_sensors(
    recording: Recording, unit: str | None, forearm: str
) -> tuple[Sensors, list[str]]:
    """Also return what had to be inferred."""
    accel, notes = accelerometers(recording, unit)
    signal = reduce(beside, gyroscopes(recording, unit), accel)
    sensors = Sensors(signal, accel._section(0, 1).shape[1], forearm)
    return sensors, [*dict.fromkeys([*recording.notes, *notes])]


def smoking_of(sensors: Sensors, **options: Any) -> smoking.Result:
    monitor = smoking.Monitor(sensors.signal.fs, **options)
    return run_smoking(monitor, (sensors.between(*each) for each in stretches_s(sensors.signal)))


def pills_of(accel: Signal, model: "pills.PillClassifier", **options: Any) -> "pills.Result":
    from dosetrace.pills._detect import run  # which loads scikit-learn
    from dosetrace.pills._monitor import Monitor

    monitor = Monitor(accel.fs, model=model, **options)
    chunks = (monitor._rows_of("the recording", accel._between(*s)) for s in stretches_s(accel))
    return run(monitor, model, chunks)
