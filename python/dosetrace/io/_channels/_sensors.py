"""Channels as the three axes of an accelerometer in g, or of a gyroscope in deg/s."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.warn import warn
from dosetrace.errors import InputError, UnitWarning
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of
from dosetrace.io._channels._units import Units
from dosetrace.io._signal import Signal, nearest, side_by_side
from dosetrace.motion._internal import MAX_MEDIAN_G, Scale, find_scale

# No gyroscope that is worn turns faster than this many radians a second.
MAX_RAD_PER_S = 40
MIN_GRAVITY_G = 0.5
SAMPLE_PARTS, SAMPLE_ROWS = 16, 4096

Triple = list[Signal]


def triples(signals: Sequence[Signal], sensor: str) -> list[Triple]:
    """Give a sensor's x, y and z for each wrist. Of several, the first with gravity is used."""
    groups: dict[tuple[str, str], dict[str, list[Signal]]] = {}
    for signal in signals:
        if (axis := axis_of(signal.name, signal.unit)) and axis.sensor == sensor:
            letters = groups.setdefault((axis.side, axis.rest), {letter: [] for letter in "xyz"})
            letters[axis.letter].append(signal)
    by_side: dict[str, list[Triple]] = {}
    for side, rest in sorted(groups, key=lambda key: bool(re.search("user|lin|body", key[1]))):
        if found := list(map(list, zip(*groups[side, rest].values(), strict=False))):
            by_side.setdefault(side, found)
    return [triple for found in by_side.values() for triple in found]


def unnamed_acceleration(signals: Sequence[Signal]) -> Triple:
    """Recognise three columns without headings by the gravity in them."""
    if len(signals) != 3 or not all(signal.name.startswith("column") for signal in signals):
        return []
    if signals[0].fs <= 1:  # counts
        return []
    size = _median_magnitude(_joined("accel", signals))
    usual = (1, names.STANDARD_GRAVITY, 1000)
    return list(signals) if any(abs(size / each - 1) < 0.15 for each in usual) else []


def rotation(axes: Triple, units: Units) -> tuple[Signal, list[str]]:
    """Give the angular velocity in deg/s, and notes on what had to be inferred."""
    raw, notes = _joined("gyro", axes), []
    if not (factor := units.in_deg_per_s or names.in_deg_per_s(raw.unit)):
        if raw.unit or not (np.abs(_sample(raw)) > MAX_RAD_PER_S).any():
            return raw, ["the unit of rotation is unknown; give --unit deg/s or --unit rad/s"]
        factor, notes = 1.0, ["rotation has no unit, and is too fast for rad/s; taken as deg/s"]
    return replace(raw, unit="deg/s", _read=lambda a, b: factor * raw._read(a, b)), notes


def acceleration(
    axes: Triple, units: Units, gravity: Triple | None = None
) -> tuple[Signal, list[str]]:
    """Give the acceleration in g, adding any separate gravity, and notes on what was inferred."""
    raw, notes = _joined("accel", axes), []
    if gravity and _median_magnitude(raw) < MIN_GRAVITY_G * _median_magnitude(
        _joined("gravity", gravity)
    ):
        linear, static = raw, _joined("gravity", gravity)
        factor = (names.per_g(linear.unit) or np.nan) / (names.per_g(static.unit) or np.nan)
        factor = 1.0 if np.isnan(factor) else factor
        raw = replace(
            linear, _read=lambda a, b: linear._read(a, b) + factor * nearest(static, linear, a, b)
        )
        notes.append("gravity is stored apart, and has been added to the acceleration")
    if per_g := units.per_g or names.per_g(raw.unit):
        scale = Scale(per_g=per_g)
    elif (scale := find_scale(_sample(raw)) or Scale()) != Scale():
        if not scale.zero and abs(scale.per_g / names.STANDARD_GRAVITY - 1) < 0.1:
            scale = Scale(per_g=names.STANDARD_GRAVITY)
        notes.append(scale.describe())
    in_g = raw
    if scale != Scale():
        in_g = replace(raw, _read=lambda a, b: scale.apply(raw._read(a, b)))
    if (size_g := _median_magnitude(in_g)) > MAX_MEDIAN_G:
        message = f"acceleration is usually {size_g:.3g} g, so its stated unit is wrong"
        warn(UnitWarning(f"{message}; give --unit"))
    if size_g < MIN_GRAVITY_G:
        message = "acceleration is far below 1 g, so it lacks gravity or has another unit"
        warn(UnitWarning(f"{message}; give the file with gravity as well, or --unit"))
    return replace(in_g, unit="g"), notes


def _joined(name: str, axes: Sequence[Signal]) -> Signal:
    if len({axis.fs for axis in axes}) > 1:
        rates = ", ".join(f"{axis.name} at {axis.fs:g} Hz" for axis in axes)
        raise InputError(f"the axes of a sensor must share one rate; received {rates}")
    return side_by_side(name, axes)


def _sample(signal: Signal, parts: int = SAMPLE_PARTS) -> Floats:
    """Give the valid rows of a few stretches that are spread over the signal."""
    starts = [(a, b) for first, b in signal._spans for a in range(first, b, SAMPLE_ROWS)]
    chosen = starts[:: -(-len(starts) // parts)]
    rows = np.concatenate([signal._read(a, min(a + SAMPLE_ROWS, b)) for a, b in chosen])
    return np.asarray(rows[np.isfinite(rows).all(axis=1) & rows.any(axis=1)])


def _median_magnitude(signal: Signal) -> float:
    rows = _sample(signal, 2)
    return float(np.median(np.linalg.norm(rows, axis=1))) if len(rows) else np.nan
