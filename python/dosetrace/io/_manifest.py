"""A small table that a person has written, such as a list of files."""

import csv
import glob
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from dosetrace.errors import InputError
from dosetrace.io._formats._dispatch import SUFFIXES
from dosetrace.io._text._lines import CutShortError, as_utf8, line_blocks

Aliases = Mapping[str, Sequence[str]]  # the headings that each column may have

MAX_BYTES = 32 << 20
_NOT_A_RECORDING = re.compile(
    r"[._~]|(readme|licen[sc]e|manifest|info|participants|sha\d+sums)\.", re.I
)
PARTICIPANT: Aliases = {"participant": ("participant", "participant_id", "subject", "id")}
RECORDING: Aliases = {
    **PARTICIPANT,
    "files": ("files", "file", "path", "paths"),
    "fs": ("fs", "rate", "fs_hz", "rate_hz"),
    **{name: (name,) for name in ("accel", "accel_fs", "start", "channel", "unit")},
}


class Sheet(NamedTuple):
    rows: dict[int, dict[str, str]]  # by their line
    unused: list[str]  # headings


def read_rows(path: Path, columns: Aliases, required: Collection[str]) -> Sheet | None:
    """Read the rows below the headings; None if no line has the required headings."""
    text = as_utf8(_read_all(path)).decode().replace("\0", "")
    for separator in ",;\t":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        indices: dict[str, int] = {}
        rows, unused = {}, []
        try:
            for cells in ([cell.strip() for cell in row] for row in reader):
                if not set(required) <= indices.keys():
                    indices = _column_indices(
                        [cell.lower().replace(" ", "_") for cell in cells], columns
                    )
                    unused = [x for at, x in enumerate(cells) if x and at not in indices.values()]
                elif any(cells) and not cells[0].startswith("#"):
                    rows[reader.line_num] = {
                        key: cells[at] if at < len(cells) else "" for key, at in indices.items()
                    }
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from error
        if set(required) <= indices.keys():
            return Sheet(rows, unused)
    return None


def _read_all(path: Path) -> bytes:
    text = bytearray()
    try:
        for block in line_blocks(path, str(path)):
            text += block
            if len(text) > MAX_BYTES:
                raise InputError(f"{path} holds over {MAX_BYTES >> 20} MB, which is the limit")
    except CutShortError:
        raise InputError(f"{path} is cut short") from None
    return bytes(text)


def _column_indices(headings: list[str], columns: Aliases) -> dict[str, int]:
    return {
        key: headings.index(alias)
        for key, aliases in columns.items()
        for alias in aliases[::-1]
        if alias in headings
    }


def may_hold_samples(name: str) -> bool:
    return name.lower().endswith((*SUFFIXES, ".dat")) and not _NOT_A_RECORDING.match(name)


def file_names(folder: Path, cell: str) -> Iterator[str]:
    """Split a cell at semicolons or bars, and expand patterns."""
    for name in filter(None, map(str.strip, re.split("[;|]", cell))):
        is_pattern = re.search(r"[*?]", name)
        matches = glob.glob(name, root_dir=folder, recursive=True) if is_pattern else []  # noqa: PTH207
        yield from sorted(filter(lambda x: may_hold_samples(Path(x).name), matches)) or [name]
