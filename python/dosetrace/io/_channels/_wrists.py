"""The acceleration and rotation of the sensors on a person's arms."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._channels._axes import axis_of
from dosetrace.io._channels._sensors import acceleration, rotation, triples
from dosetrace.io._recording import Recording
from dosetrace.io._signal import Signal, nearest


def accelerometers(recording: Recording) -> tuple[Signal, list[str]]:
    """Give three columns in g for each, on the first one's clock, and what had to be inferred."""
    signals, notes = list(recording.channels.values()), []
    found = triples(signals, "accel")
    if not found and len(signals) in (3, 6) and all(s.name.startswith("column") for s in signals):
        found = [signals[first : first + 3] for first in range(0, len(signals), 3)]
        notes.append("the columns have no headings, and are taken as acceleration in x, y and z")
    axes = {signal: axis_of(signal.name, signal.unit) for signal in signals}
    used = {(axis.sensor, axis.rest) for triple in found if (axis := axes[triple[0]])}
    if not found or sum((a.sensor, a.rest) in used for a in axes.values() if a) % 3:
        raise InputError(
            "expected three axes of acceleration for each sensor, named like x, y, z or left_x to "
            f"right_z; received {', '.join(map(repr, recording.channels)) or 'none'}"
        )
    if len(found) == 1 and recording.accel:
        return recording.accel, list(recording.notes)
    gravity = dict(enumerate(triples(signals, "gravity")))
    sensors, inferred = zip(
        *(acceleration(each, recording._units, gravity.get(i)) for i, each in enumerate(found)),
        strict=True,
    )
    return reduce(beside, sensors), notes + [each for some in inferred for each in some]


def beside(first: Signal, second: Signal) -> Signal:
    def read(start: int, stop: int) -> Floats:
        return np.hstack([first._read(start, stop), nearest(second, first, start, stop)])

    return replace(first, _read=read)


class Sensors(NamedTuple):
    """A recording's accelerometers and gyroscopes, on the clock of the first accelerometer."""

    signal: Signal
    accel_columns: int

    def between(self, start_s: float, stop_s: float) -> tuple[Floats, Floats | None]:
        rows = self.signal.between(start_s, stop_s)
        accel, gyro = np.hsplit(rows, [self.accel_columns])
        return accel, gyro if gyro.shape[1] else None


def wrist_sensors(recording: Recording) -> tuple[Sensors, list[str]]:
    """Give the sensors, and notes on what the reader had to infer."""
    accel, notes = accelerometers(recording)
    gyroscopes = triples(list(recording.channels.values()), "gyro")
    signal = reduce(beside, (rotation(axes, recording._units)[0] for axes in gyroscopes), accel)
    sensors = Sensors(signal, accel._section(0, 1).shape[1])
    return sensors, [*dict.fromkeys([*recording.notes, *notes])]
