"""Strict readers, since a figure from a truncated file would look like one from all of it."""

import contextlib
import gzip
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.io._internal import reading

END_OF_LABELS = b"\0\0"


def expect(condition: object, fault: str) -> None:
    """Raise `fault` unless the condition holds. The surrounding `reading` adds the file's name."""
    if not condition:
        raise ValueError(fault)


@contextlib.contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Name the file whose content a detector refuses."""
    try:
        yield
    except InputError as error:
        raise InputError(f"cannot use {path}: {error}") from error


def whole_lines(path: Path) -> list[str]:
    with reading(path, "text"):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        expect(content.endswith(b"\n"), "its last line has no end" if content else "it is empty")
        return content.decode().splitlines()


def number_rows(path: Path, min_rows: int, columns: int | None = None, **options: Any) -> Floats:
    with reading(path, "rows of numbers"), warnings.catch_warnings(action="ignore"):
        rows = np.loadtxt(whole_lines(path), ndmin=2, **options)
        expect(len(rows) >= min_rows, f"it has {len(rows):,} rows, and {min_rows:,} are needed")
        expect(columns in (None, rows.shape[1]), f"it does not have {columns} columns")
        expect(np.isfinite(rows).all(), "not all are finite")
        return rows


def acceleration_by_key(path: Path) -> dict[str, Floats]:
    with reading(path, "arrays of acceleration"), path.open("rb") as file:
        arrays = {key: np.asarray(rows, float) for key, rows in np.load(file).items()}
        expect(arrays, "it is empty")
        expect(all(x.shape[1:] == (3,) and len(x) for x in arrays.values()), "not all have 3 axes")
        return arrays


def matlab_array(path: Path, name: str) -> Floats:
    from scipy.io import loadmat

    with reading(path, "a MATLAB file"):
        return np.asarray(loadmat(str(path), appendmat=False)[name], np.float64)


def wfdb_lead(header: Path, name: str | None = None) -> tuple[Floats, float]:
    """Give the lead of this name, or else the first, and its rate."""
    import wfdb

    with reading(header, "a WFDB header"):
        fields = wfdb.rdheader(_record(header))
        files = getattr(fields, "file_name", [header.name] * fields.n_sig)  # or it has segments
        expect(files and len(files) == fields.n_sig, "it does not describe all its signals")
        expect(fields.fs > 0 and fields.sig_len != 0, "it describes no samples")
        expect(not name or name in fields.sig_name, f"it has no lead {name}")
        channel = fields.sig_name.index(name) if name else 0
    with reading(header.parent / files[channel], f"the signal that {header.name} describes"):
        record = wfdb.rdrecord(_record(header), channels=[channel])
        return record.p_signal[:, 0], float(record.fs)


def wfdb_labels(header: Path, extension: str) -> Any:
    import wfdb

    path = header.with_suffix(f".{extension}")
    with reading(path, "WFDB labels"):
        content = path.read_bytes()
        expect(content.endswith(END_OF_LABELS) and len(content) % 2 == 0, "its end is missing")
        return wfdb.rdann(_record(header), extension)


def _record(header: Path) -> str:
    """Give an absolute path, which is never taken for the address of a remote record."""
    return str(header.absolute().with_suffix(""))
