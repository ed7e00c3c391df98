"""Any detector on files."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from dosetrace._detectors._settings import Reading, Settings, checked_settings
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._internal import join_morphologies
from dosetrace.errors import InputError
from dosetrace.io import Recording, Signal
from dosetrace.io._internal import (
    Paths,
    as_paths,
    chunks_from_zero,
    read_together,
    sensor_in,
    with_chosen_lead,
)


def detect(
    source: Paths | Recording,
    detector: str,
    *,
    method: str | None = None,
    params: object | Mapping[str, float] | None = None,
    model: object = None,
    forearm: str = "auto",
    timezone: str | None = None,
    start: datetime | str | None = None,
    accel: Paths | None = None,
    fs: float | None = None,
    accel_fs: float | None = None,
    channel: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    **options: object,
) -> Any:
    """Run a detector on one recording's files, and give exactly the result of its command.

    The files are aligned by their clocks and read in chunks, so they need not fit in memory.

    Parameters
    ----------
    source : path, iterable of paths, or Recording
        Files that were recorded together, or what `dosetrace.read` made of them.
    detector : {"cocaine", "overdose", "pills", "smoking"}
    method : str, optional
        As for the detector's own ``detect``.
    params : the detector's Params, or a mapping of those that differ from the defaults
    model : path or model, optional
    forearm : {"auto", "x", "y"}
        For smoking, the axis along the forearm. By default it is found from the movement.
    timezone : str, optional
        Such as ``"Europe/Oslo"``: the zone of the result's `start`, and so of its days.
    start : datetime or str, optional
        The wall clock at time 0, in place of the files' own.
    accel : path or iterable of paths, optional
        Further files that hold acceleration, activity counts or steps, whatever their names.
    fs, accel_fs : float, optional
        For files that give no rate; the second for `accel`, or for files named for acceleration.
    channel, unit, date_order
        As for `dosetrace.read`. A `Recording` is already read, so it takes only `channel`.
    **options
        For overdose, ``chirp``, and ``seconds`` after which to stop. For cocaine, ``profile`` and
        ``baseline``, each as an object or a path.

    Returns
    -------
    The detector's Result
        With `events`, `duration_s`, `usable_s`, `unobserved`, `notes`, `method`, `params` and
        `start`. Its notes include what the reader had to infer.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> np.savetxt("belt.csv", dt.simulate.breathing(120, 10, holds=[(70, 15)]), header="belt")
    >>> result = dt.detect("belt.csv", "overdose", fs=10, start="2024-05-01T23:00")
    >>> [(row.kind, f"{row.start:%H:%M}") for row in result.to_pandas().itertuples()]
    [('apnea', '23:01')]
    """
    settings = checked_settings(
        detector,
        Reading(fs, accel_fs, channel, unit, date_order),
        method=method,
        params=params,
        model=model,
        forearm=forearm,
        timezone=timezone,
        start=start,
        **options,
    ).loaded()
    return settings.spec.run(open_recording(source, settings, accel), settings)


def open_recording(
    source: Paths | Recording, settings: Settings, accel: Paths | None = None
) -> Recording:
    reading = settings.reading
    lead = reading.channel if "ecg" in settings.spec.needs else None
    for name, given in (("source", source), ("accel", accel)):
        is_samples = isinstance(given, np.ndarray) and given.dtype.kind in "biuf"
        if is_samples or isinstance(given, Signal):
            raise InputError(
                f"{name} must name files; received {type(given).__name__}. A Recording is given "
                f"whole, as the source, and arrays go to dosetrace.{settings.spec.name}.detect"
            )
    if isinstance(source, Recording):
        if accel is not None or replace(reading, channel=None) != Reading():
            raise InputError(
                "a Recording is already read, so fs, accel_fs, accel, unit and date_order would "
                "have no effect; pass its paths instead, or give these to dosetrace.read"
            )
        return with_chosen_lead(source, lead) if lead else source

    paths, moving, fs = as_paths(source), as_paths(accel) if accel else [], reading.fs
    if reading.accel_fs and not moving:
        named = [path for path in paths if sensor_in(path.stem) == "accel"]
        if "accel" in settings.spec.needs:
            fs = reading.accel_fs if named or not fs else fs
        elif len(named) < len(paths):
            paths, moving = [path for path in paths if path not in named], named
    return read_together(paths, moving, **vars(replace(reading, fs=fs, channel=lead)))


def morphology_of(ecg: Signal, stream: MorphologyStream) -> Morphology:
    return join_morphologies([*map(stream.push, chunks_from_zero(ecg)), stream.flush()])
