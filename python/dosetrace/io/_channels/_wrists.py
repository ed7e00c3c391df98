"""The acceleration and rotation of the sensors on a person's arms."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._channels._axes import axis_of
from dosetrace.io._channels._sensors import acceleration, rotation, triples
from dosetrace.io._recording import Recording
from dosetrace.io._signal import Signal, max_filled, nearest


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
    joined = reduce(beside, sensors[1:], _spanning(sensors))
    return joined, notes + [each for some in inferred for each in some]


def _spanning(sensors: Sequence[Signal]) -> Signal:
    """Lengthen the first with NaN, so that no part of another is lost."""
    first = sensors[0]
    # A second either way is the slack with which two watches are started and stopped.
    early_s = max(first.start_s - each.start_s for each in sensors)
    late_s = max(x.start_s + x.duration_s for x in sensors) - first.start_s - first.duration_s
    before, after = (int(x * first.fs) if x > 1 else 0 for x in (early_s, late_s))
    if not before and not after:
        return first
    samples = before + first.samples + after
    if samples > max_filled(first.samples):
        raise InputError(
            f"the sensors' recordings lie {max(early_s, late_s) / 3600:,.0f} h apart; check the "
            "watches' clocks, or give each file alone"
        )

    def read(start: int, stop: int) -> Floats:
        return np.asarray(first._section(start - before, stop - before))

    start_s = first.start_s - before / first.fs
    return Signal(first.name, first.fs, first.unit, start_s, samples, read, [(0, samples)])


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
