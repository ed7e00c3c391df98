"""Telling what kind of file a path names, and reading it as that."""

import contextlib
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dosetrace.errors import InputError
from dosetrace.io._channels._mixed import by_sensor
from dosetrace.io._formats import _arrays as arrays
from dosetrace.io._formats import _edf as edf
from dosetrace.io._formats._audio import is_sound_file, read_sound
from dosetrace.io._formats._faults import reading
from dosetrace.io._formats._parquet import read_parquet
from dosetrace.io._formats._wfdb import header_of, read_wfdb
from dosetrace.io._formats._workbook import sheets
from dosetrace.io._recording import Source
from dosetrace.io._rows import Hints, source_of
from dosetrace.io._table import Table
from dosetrace.io._text._delimited import read_table

FORMATS = "WFDB, EDF, BDF, WAV, FLAC, Parquet, npy, npz, MATLAB, xlsx and delimited text"
SUFFIXES = (
    *(".hea", ".edf", ".bdf", ".wav", ".flac", ".parquet", ".npy", ".npz", ".mat", ".xlsx"),
    *(".csv", ".tsv", ".txt", ".gz"),
)
MIN_SHEET_ROWS = 50  # a sheet with fewer may hold only notes
OTHER_KINDS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\xd0\xcf\x11\xe0": "an old Office file (save it as xlsx)",
    b"\x89HDF": "an HDF5 file",
    b"SQLite": "a database",
    b"BZh": "packed by bzip2 (unpack it)",
    b"\xfd7zXZ": "packed by xz (unpack it)",
    b"PK\x03\x04": "a zip archive (unpack it), or a damaged workbook or npz file",
    b"<": "XML or a web page",
    b"{": "JSON",
    b"[{": "JSON",
}


def read_sources(path: Path, hints: Hints) -> list[Source]:
    """Read a file as one source for each clock in it."""
    fs = hints.fs if hints.binding else None
    if header := header_of(path):
        return [read_wfdb(header, fs)]
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a recording in it")
    if is_sound_file(path):
        return [read_sound(path, fs)]
    if path.is_file() and _is_edf(path):
        return [edf.read_edf(path, str(path), fs)]
    with opened_tables(path) as (tables, notes):
        sources = []
        for table in (part for whole in tables for part in by_sensor(whole)):
            sources.append(source_of(table, hints))
            hints = replace(hints, binding=False)
        return [replace(sources[0], notes=(*notes, *sources[0].notes)), *sources[1:]]


@contextlib.contextmanager
def opened_tables(path: Path) -> Iterator[tuple[list[Table], list[str]]]:
    """Give a file's tables, which can be read inside the ``with`` block, and any notes."""
    name, stem = str(path), Path(path.name.removesuffix(".gz")).stem
    with contextlib.ExitStack() as stack:

        def folder() -> Path:
            with reading(name, "a table"):
                return Path(stack.enter_context(tempfile.TemporaryDirectory()))

        if path.is_fifo():
            pipe, path = path, folder() / "copy"
            with reading(name, "a table"), pipe.open("rb") as source, path.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        start = _first_bytes(path)
        members = _zip_members(path) if start.startswith(b"PK") else []
        if start.startswith(b"PAR1"):
            yield [read_parquet(path, name, stem)], []
        elif start.startswith(b"\x93NUMPY"):
            yield arrays.read_npy(path, name, stem), []
        elif start.startswith(b"MATLAB") or (start and path.suffix.lower() == ".mat"):
            yield arrays.read_mat(path, name, stem, stack), []
        elif "xl/workbook.xml" in members:
            yield _first_sheet(path, name, stem, folder())
        elif any(member.endswith(".npy") for member in members):
            yield arrays.read_npz(path, name, stem, folder()), []
        elif kind := next((v for k, v in OTHER_KINDS.items() if start.startswith(k)), None):
            raise InputError(f"{name} is {kind}; dosetrace reads {FORMATS}")
        else:
            yield [read_table(path, name, stem)], []


def _first_bytes(path: Path) -> bytes:
    with reading(path, "a recording"), path.open("rb") as file:
        return file.read(256)


def _is_edf(path: Path) -> bool:
    start = _first_bytes(path)
    signed = start.startswith(edf.SIGNATURES) and b"\n" not in start
    if start and not signed and path.suffix.lower() in (".edf", ".bdf"):
        raise InputError(f"{path} is not an EDF or BDF file: it does not begin as they do")
    return signed


def _zip_members(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return []


def _first_sheet(path: Path, name: str, stem: str, folder: Path) -> tuple[list[Table], list[str]]:
    found, errors = [], []
    for title, text in sheets(path, name, folder):
        try:
            found.append((title, read_table(text, name, stem)))
        except InputError as error:
            errors.append(error)
    if not found:
        raise (errors or [InputError(f"{name} is empty")])[0]
    title, table = max(found, key=lambda each: min(len(each[1].head), MIN_SHEET_ROWS))
    several = len(found) + len(errors) > 1
    return [table], [f"{name}: only the sheet {title!r} is read"] if several else []
