"""From files to a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import cast

from dosetrace._base.checks import choice, positive
from dosetrace._base.files import PathLike, as_path
from dosetrace.errors import InputError
from dosetrace.io._channels._roles import doubts_about_ecg, find_channel, find_main_signals
from dosetrace.io._channels._sensors import acceleration, rotation, triples, unnamed_acceleration
from dosetrace.io._channels._units import Units, parse_units
from dosetrace.io._channels._watch import find_heart_rate, find_movement
from dosetrace.io._channels._watch_names import is_steps
from dosetrace.io._formats._dispatch import read_sources
from dosetrace.io._recording import Recording, Source
from dosetrace.io._reference import by_reference
from dosetrace.io._rows import Hints
from dosetrace.io._signal import Signal
from dosetrace.io._text._devices import with_companions
from dosetrace.io._time._alignment import end_s, on_one_clock
from dosetrace.io._time._dates import ORDERS

Paths = PathLike | Iterable[PathLike]


def read(
    path_or_paths: Paths,
    *,
    fs: float | None = None,
    channel: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
) -> Recording:
    """Read a file as its device wrote it, or several that were recorded together.

    It may be WFDB, EDF, BDF, WAV, FLAC, Parquet, npy, npz, MATLAB, xlsx or delimited text.

    Parameters
    ----------
    path_or_paths : path or iterable of paths
        Files with a wall clock are aligned by it; files without one start together. A watch's
        files of heart rate and steps may also follow one another, as daily exports do.
    fs : float, optional
        The sampling rate of the first file, and of any other that does not give its own.
    channel : str, optional
        The name of the ECG's channel. By default, the first whose name is an ECG lead's. Naming
        a heart rate, or one of several audio or breathing channels, chooses that instead.
    unit : str, optional
        Of acceleration (``"g"``, ``"mg"``, ``"m/s2"``, ``"1/64 g"``), of rotation (``"deg/s"``,
        ``"rad/s"``) or of the ECG (``"mV"``, ``"uV"``); or several, with commas between. By default
        the file's, and acceleration without one is scaled from gravity.
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates such as 01/02/2024, if the file does not settle it.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> rows = [(0.00, 0.1), (0.01, 0.9), (0.02, 0.2), (0.04, 0.1)]
    >>> np.savetxt("ecg.csv", rows, delimiter=",", header="time_s,ECG (mV)")
    >>> ecg = dt.read("ecg.csv").ecg
    >>> ecg.fs, ecg.unit, ecg.values
    (100.0, 'mV', array([0.1, 0.9, 0.2, nan, 0.1]))
    """
    paths = as_paths(path_or_paths)
    return read_together(paths, [], fs=fs, channel=channel, unit=unit, date_order=date_order)


def read_together(
    paths: Sequence[Path],
    accel_paths: Sequence[Path],
    *,
    fs: float | None = None,
    accel_fs: float | None = None,
    channel: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
) -> Recording:
    """As `read`, with further files that hold acceleration or movement whatever their names."""
    accel_fs = None if accel_fs is None else positive("accel_fs", accel_fs)
    opening = partial(_open, hints_of(fs, date_order), accel_fs, channel, parse_units(unit))
    main, further = ([path.absolute() for path in each] for each in (paths, accel_paths))
    reopen = partial(opening, main, further)
    return by_reference(opening(paths, accel_paths), [*main, *further], reopen)


def _open(
    hints: Hints,
    accel_fs: float | None,
    channel: str | None,
    units: Units,
    paths: Sequence[Path],
    accel_paths: Sequence[Path],
) -> Recording:
    every = [*paths, *accel_paths]
    main = _read_each(with_companions(paths, every), hints)
    further = _read_each(
        with_companions(accel_paths, every), replace(hints, fs=accel_fs, flag="--accel-fs")
    )
    start, sources = on_one_clock(main + further)
    given = [signal for source in sources[len(main) :] for signal in source.signals]
    return assemble(start, sources, channel, units, given if accel_paths else None)


def hints_of(fs: float | None, date_order: str | None) -> Hints:
    order = None if date_order is None else choice("date_order", date_order, ORDERS)
    return Hints(None if fs is None else positive("fs", fs), date_order=order)


def assemble(
    start: datetime | None,
    sources: Sequence[Source],
    channel: str | None,
    units: Units,
    moving: list[Signal] | None = None,
) -> Recording:
    """Give the channels their parts. Movement is among those in `moving`, if that is given."""
    signals = [signal for source in sources for signal in source.signals]
    notes = [note for source in sources for note in source.notes]
    among = signals if moving is None else moving
    any_three = len(moving or ()) == 3 and not any(is_steps(signal.name) for signal in among)
    axes = next(iter(triples(among, "accel")), among if any_three else [])
    if not axes and (axes := unnamed_acceleration(among)):
        notes.append("the columns have no headings, and are taken as acceleration in x, y and z")
    movers = [x for x in sources if moving is None or any(each in moving for each in x.signals)]
    movement, about_movement = find_movement(start, movers, max(map(end_s, sources)))
    if moving is not None and not axes and not movement:
        listed = ", ".join(repr(signal.name) for signal in moving) or "none"
        raise InputError(
            f"--accel needs three axes, or a column named counts or steps; received {listed}"
        )
    gravity, turning = (next(iter(triples(signals, each)), []) for each in ("gravity", "gyro"))
    accel, about_accel = acceleration(axes, units, gravity) if axes else (None, [])
    gyro, about_gyro = rotation(turning, units) if turning else (None, [])

    channels = _by_name(signals)
    taken = [*axes, *gravity, *turning, *(moving or ()), *([movement] if movement else [])]
    chosen = None if channel is None else find_channel(channels, channel)
    ecg, audio, breathing = find_main_signals(channels, channel, taken)
    if ecg and units.voltage:
        own, ecg = ecg, replace(ecg, unit=units.voltage)
        channels = {name: ecg if each is own else each for name, each in channels.items()}
    heart_rate = find_heart_rate(sources, chosen)
    notes += doubts_about_ecg(channels) if heart_rate and not (ecg or chosen) else []
    return Recording(
        start=start,
        channels=channels,
        ecg=ecg,
        accel=accel,
        gyro=gyro,
        movement=movement,
        audio=audio,
        breathing=breathing,
        rr=next((source.rr for source in sources if source.rr), None),
        heart_rate=heart_rate,
        notes=(*notes, *about_accel, *about_gyro, *about_movement),
        _units=units,
    )


def as_paths(paths: Paths) -> list[Path]:
    many = isinstance(paths, Iterable) and not isinstance(paths, str)
    listed = list(map(as_path, cast(Iterable[PathLike], paths if many else [paths])))
    if not listed:
        raise InputError("expected at least one path; received none")
    if len(set(listed)) < len(listed):
        raise InputError(f"{max(listed, key=listed.count)} is given twice")
    return listed


def _read_each(paths: Sequence[Path], hints: Hints) -> list[Source]:
    sources: list[Source] = []
    for path in paths:
        known = tuple(signal.fs for source in sources for signal in source.signals)
        sources += read_sources(path, replace(hints, binding=not sources, siblings=known))
    return sources


def _by_name(signals: Iterable[Signal]) -> dict[str, Signal]:
    channels: dict[str, Signal] = {}
    for signal in signals:
        name, copy = signal.name, 1
        while name in channels:
            copy += 1
            name = f"{signal.name} {copy}"
        channels[name] = signal
    return channels
