"""Results as CSV, JSON, Parquet, BIDS events and WFDB annotations."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Indices, choice, listed, positive, real_array
from dosetrace._base.files import PathLike, as_path, replacing
from dosetrace._base.tables import Columns, Moments, as_arrow, as_lists, event_columns, wall_clock
from dosetrace.errors import InputError
from dosetrace.events import Event

VERSION = 1
BY_SUFFIX = {
    **{".csv": "csv", ".json": "json", ".parquet": "parquet", ".tsv": "bids"},
    **{".qrs": "wfdb", ".atr": "wfdb", ".ann": "wfdb"},
}
TABLES = ("csv", "json", "parquet")
# A spreadsheet takes a cell that begins with one of these for a formula.
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def write_events(
    path: PathLike, result: Any, *, start: datetime | None = None, format: str | None = None
) -> None:
    r"""Write a detector's events, whole or not at all.

    Parameters
    ----------
    path : path
    result : any detector's result, or a list of Event
        JSON and Parquet also keep its usable time and its notes.
    start : datetime, optional
        The recording's, for wall-clock times. By default the result's own.
    format : {"csv", "json", "parquet", "bids"}, optional
        By default that of the suffix, where ``.tsv`` is a BIDS events file.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.io.write_events("sub-01_events.tsv", [dt.Event("apnea", 12.0, 27.5, 15.5)])
    >>> [line.split("\t") for line in open("sub-01_events.tsv").read().splitlines()]
    [['onset', 'duration', 'trial_type', 'score'], ['12.0', '15.5', 'apnea', '15.5']]
    """
    events = listed("result", getattr(result, "events", result))
    if wrong := [each for each in events if not isinstance(each, Event)]:
        raise InputError(f"result must hold events; received {type(wrong[0]).__name__}")
    start = start or getattr(result, "start", None)
    columns = event_columns(events, start)
    about = {key: getattr(result, key) for key in ("usable_s", "notes") if hasattr(result, key)}
    about = {"start": wall_clock(start), **about}
    if (format := _format(path, format, (*TABLES, "bids"))) == "json":
        rows = as_lists(columns)
        each = [dict(zip(rows, row, strict=True)) for row in zip(*rows.values(), strict=True)]
        _save(path, as_json("events", {**about, "events": each}))
    else:
        _save(
            path,
            as_bids(events, start)
            if format == "bids"
            else _table(format, "events", columns, about),
        )


def write_beats(
    path: PathLike,
    beats: ArrayLike,
    fs: float,
    *,
    start: datetime | None = None,
    format: str | None = None,
) -> None:
    """Write the samples at which R peaks lie, whole or not at all.

    Parameters
    ----------
    path : path
    beats : array_like of int
        As from `dosetrace.kernels.detect_beats`.
    fs : float
    start : datetime, optional
        The time of sample 0.
    format : {"csv", "json", "parquet", "wfdb"}, optional
        By default that of the suffix, where ``.qrs``, ``.atr`` and ``.ann`` are WFDB annotations.

    Examples
    --------
    >>> import dosetrace as dt
    >>> import wfdb
    >>> dt.io.write_beats("night.qrs", [125, 325], 250)
    >>> wfdb.rdann("night", "qrs").sample.tolist()
    [125, 325]
    """
    samples, fs = real_array("beats", beats), positive("fs", fs)
    if (samples % 1 != 0).any() or (np.diff(samples.astype(float), prepend=0) < 0).any():
        raise InputError("beats must be sample numbers from 0 on, in increasing order")
    index = samples.astype(np.int64)
    columns, about = beat_columns(index, index / fs, start), {"fs": fs, "start": wall_clock(start)}
    if (format := _format(path, format, (*TABLES, "wfdb"))) == "json":
        _save(path, as_json("beats", {**about, **as_lists(columns)}))
    else:
        _save(
            path,
            as_annotations(index, fs)
            if format == "wfdb"
            else _table(format, "beats", columns, about),
        )


def beat_columns(samples: Indices, times_s: Any, start: datetime | None) -> Columns:
    columns: Columns = {"sample": samples, "time_s": times_s.round(6)}
    return {**columns, "time": Moments(start, times_s)} if start else columns


def as_csv(columns: Columns, separator: str = ",", missing: str | None = None) -> bytes:
    def cell(value: object) -> object:
        if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_MARKS):
            return f"'{value}"
        return missing if value is None else value

    text, cells = io.StringIO(), as_lists(columns)
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    rows: Iterable[Iterable[object]] = [cells, *zip(*cells.values(), strict=True)]
    writer.writerows(map(cell, row) for row in rows)
    return text.getvalue().encode()


def as_json(kind: str, content: Mapping[str, object]) -> bytes:
    return (json.dumps(_stamped(kind, content), indent=2, allow_nan=False) + "\n").encode()


def as_parquet(kind: str, columns: Columns, about: Mapping[str, object]) -> bytes:
    """Keep `about` where pyarrow's metadata and the ``attrs`` of pandas both show it."""
    import pyarrow.parquet as pq

    text, file = json.dumps(_stamped(kind, about)), io.BytesIO()
    metadata = {"dosetrace": text, "PANDAS_ATTRS": text}
    pq.write_table(as_arrow(columns).replace_schema_metadata(metadata), file)
    return file.getvalue()


def as_bids(events: Sequence[Event], start: datetime | None) -> bytes:
    ordered = sorted(events, key=lambda event: event.start_s)
    own = dict(event_columns(ordered, start))
    columns = {
        "onset": own.pop("start_s"),
        "duration": [round(event.end_s - event.start_s, 6) for event in ordered],
        "trial_type": own.pop("kind"),
    }
    rest = {
        key: cells for key, cells in own.items() if key != "end_s" and (start or key != "start")
    }
    return as_csv(columns | rest, "\t", "n/a")


def as_annotations(samples: Indices, fs: float) -> bytes:
    """Mark each beat as normal, as WFDB's own detectors do."""
    import wfdb

    if not len(samples):
        return b"\0\0"  # only the mark of the end, which wfdb will not write
    with tempfile.TemporaryDirectory() as folder:
        wfdb.wrann("beats", "qrs", samples, ["N"] * len(samples), fs=fs, write_dir=folder)
        return (Path(folder) / "beats.qrs").read_bytes()


def _table(format: str, kind: str, columns: Columns, about: Mapping[str, object]) -> bytes:
    return as_csv(columns) if format == "csv" else as_parquet(kind, columns, about)


def _stamped(kind: str, content: Mapping[str, object]) -> dict[str, object]:
    return {"format": f"dosetrace.{kind}", "version": VERSION, **content}


def _format(path: PathLike, given: str | None, allowed: Sequence[str]) -> str:
    suffix = as_path(path).suffix.lower()
    return choice("format, or the suffix,", given or BY_SUFFIX.get(suffix, suffix), allowed)


def _save(path: PathLike, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)
