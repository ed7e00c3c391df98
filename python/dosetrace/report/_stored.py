"""Pages from what commands, studies and archives have stored."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dosetrace._base.checks import choice
from dosetrace._detectors import Output, all_specs
from dosetrace.errors import InputError
from dosetrace.io._internal import VERSION
from dosetrace.report._archive import Rows, archive_page
from dosetrace.report._page import DATA, Page
from dosetrace.report._recording import recording_page, titles

STUDY_FILE, STUDY_FORMAT = "study.json", "dosetrace.study"
ARCHIVE_FILE, ARCHIVE_FORMAT = "provenance.parquet", "dosetrace.archive"
ARCHIVE_TABLES = ("provenance", "days", "events", "recordings", "failures", "inputs")
WANTED = (
    "give a study's or an archive's output folder, or a command's JSON, as from "
    "'dosetrace DETECTOR FILE -o result.json'"
)


def stored_page(path: Path) -> Page:
    with reporting_on(path):
        if path.is_dir():
            found = [path / name for name in (STUDY_FILE, ARCHIVE_FILE) if (path / name).is_file()]
            if not found:
                raise InputError(f"it holds no finished results; {WANTED}")
            path = found[0]
        stored = _read(path)
        if stored["format"] == ARCHIVE_FORMAT:
            return archive_page(archive_tables(path.parent), path.absolute().parent.name)
        if stored["format"] == STUDY_FORMAT:
            return Page.restored(stored)
        title = titles().get(stored["format"].removeprefix("dosetrace."))
        if title is None:
            raise InputError(f"it is no result; {WANTED}")
        choice("its data", stored.get("data", "unstated"), DATA)
        return recording_page(title, stored, path.name)


def archive_tables(folder: Path) -> dict[str, Rows]:
    import pyarrow.parquet as pq

    return {name: pq.read_table(folder / f"{name}.parquet").to_pylist() for name in ARCHIVE_TABLES}


@contextlib.contextmanager
def reporting_on(path: Path) -> Iterator[None]:
    """Name the file, whatever is wrong within it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"cannot report on {path}: {error}") from None
    except OSError as error:
        raise InputError(
            f"cannot read {error.filename or path}: {error.strerror or error}"
        ) from error
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(f"cannot report on {path}: it is damaged ({error!r:.100})") from error


def _read(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        start = file.read(64)
        is_json = start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
        stored = json.loads(start + file.read()) if is_json else {}
    if start.startswith(b"PAR1"):
        stored = _from_parquet(path)
    if not str(stored.get("format")).startswith("dosetrace."):
        raise InputError(f"it is no result; {WANTED}")
    if stored["version"] > VERSION:
        raise InputError(f"it has version {stored['version']}, which needs a newer dosetrace")
    return stored


def _from_parquet(path: Path) -> dict[str, Any]:
    import pyarrow.parquet as pq

    table = pq.read_table(path)
    about: dict[str, Any] = json.loads((table.schema.metadata or {}).get(b"dosetrace", "{}"))
    outputs = {f"dosetrace.{spec.name}": spec.output for spec in all_specs()}
    output = outputs.get(str(about.get("format")), Output)
    names = table.column_names
    has_rows = output is not Output or "kind" in names  # a long table of beats is not shown
    return about | output.document_from(names, table.to_pylist() if has_rows else [])
