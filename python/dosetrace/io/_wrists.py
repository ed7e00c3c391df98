"""The acceleration and rotation of the sensors on a person's arms."""

from dataclasses import replace
from functools import reduce

import numpy as np

from dosetrace._checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._axes import axis_of
from dosetrace.io._recording import Recording
from dosetrace.io._sensors import acceleration, rotation, triples
from dosetrace.io._signal import Signal, nearest
from dosetrace.io._units import parse_units


def accelerometers(recording: Recording, unit: str | None) -> tuple[Signal, list[str]]:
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
        *(acceleration(each, parse_units(unit), gravity.get(i)) for i, each in enumerate(found)),
        strict=True,
    )
    return reduce(beside, sensors), notes + [each for some in inferred for each in some]


def gyroscopes(recording: Recording, unit: str | None) -> list[Signal]:
    found = triples(list(recording.channels.values()), "gyro")
    return [rotation(axes, parse_units(unit))[0] for axes in found]


def beside(first: Signal, second: Signal) -> Signal:
    def read(start: int, stop: int) -> Floats:
        return np.hstack([first._read(start, stop), nearest(second, first, start, stop)])

    return replace(first, _read=read)
