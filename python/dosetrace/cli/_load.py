"""Feeding a recording's files to the streams, a stretch at a time."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._checks import Floats
from dosetrace.cocaine import Timeline
from dosetrace.cocaine._epochs import EcgEpochs, join_epochs
from dosetrace.cocaine._timeline import timeline_of
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._morphology import join_morphologies
from dosetrace.errors import InputError
from dosetrace.io import Recording, Signal, read
from dosetrace.io._signal import CHUNK_SAMPLES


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
    moving_fs = moving.fs if moving else None
    if recording.ecg is None and (rr := recording.rr):
        movement = _from_start(moving) if moving else None
        return Timeline.from_rr(rr.times_s, rr.rr_s, movement=movement, movement_fs=moving_fs)
    ecg, unit = require_ecg(recording), "g" if recording.accel else "counts"
    stream = EcgEpochs(ecg.fs, moving_fs, unit)
    parts = [
        stream.push(ecg._between(*stretch), moving._between(*stretch) if moving else None)
        for stretch in stretches_s(ecg)
    ]
    return timeline_of(join_epochs(*parts, stream.flush()), unit, stream.duration_s)


def _from_start(signal: Signal) -> Floats:
    return np.concatenate([signal._between(*stretch) for stretch in stretches_s(signal)])
