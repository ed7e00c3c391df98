"""Which files an archive holds, and whose they are."""

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from dosetrace._base.checks import positive
from dosetrace.archive._cache import FOLDER
from dosetrace.errors import InputError
from dosetrace.io._internal import (
    RECORDING,
    file_names,
    header_of,
    may_hold_samples,
    read_rows,
    record_files,
)

PERSON = re.compile(r"^([^\d_.]+_\d{1,4}(?=[_.])|[^_.]*)")  # sub_01, or else all before a _


@dataclass(frozen=True)
class Input:
    participant: str
    name: str  # from the archive's folder
    path: Path
    fingerprint: str
    # What a manifest says of it.
    row: int | None = None  # if that names several files
    fs: float | None = None
    start: str | None = None
    channel: str | None = None
    unit: str | None = None


def find_inputs(source: Path, out: Path) -> list[Input]:
    if not source.exists():
        raise InputError(f"there is no folder or manifest {source}")
    inputs = list(_in_folder(source, out) if source.is_dir() else _in_manifest(source))
    if not inputs:
        raise InputError(f"{source} holds no recordings")
    return sorted(inputs, key=lambda each: (natural(each.participant), natural(each.name)))


def natural(name: str) -> list[str]:
    """Sort day 2 before day 10."""
    return [
        *(part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)),
        name,
    ]


def _in_folder(root: Path, out: Path) -> Iterator[Input]:
    """Name a participant by their folder, or by what their files' names have before a ``_``."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot list {error.filename}: {error.strerror}")

    seen = {os.path.realpath(out)}
    for folder, folders, names in os.walk(root, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(folder)) in seen or (Path(folder) / FOLDER / "lock").exists():
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(each for each in folders if not each.startswith((".", "_")))
        above, within = Path(folder).absolute(), Path(folder).relative_to(root)
        parts = {name: record_files(above / name) for name in names if may_hold_samples(name)}
        parts |= {name: [] for name in names if name not in parts and not (above / name).exists()}
        taken = {part for each in parts.values() for part in each}
        for name in parts.keys() - taken:
            participant = within.parts[0] if within.parts else PERSON.split(name, 1)[1] or name
            fingerprint = _fingerprint(above, [name, *parts[name]])
            yield Input(
                _text(participant), _text((within / name).as_posix()), above / name, fingerprint
            )


def _text(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()


def _fingerprint(folder: Path, names: list[str]) -> str:
    """Give the size, mtime and ctime, at least one of which any write changes."""
    marks = []
    for name in names:
        with contextlib.suppress(OSError, ValueError):
            status = os.stat(os.path.join(folder, name))  # noqa: PTH116, PTH118
            marks.append(f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}")
    return " ".join(marks)


def _in_manifest(manifest: Path) -> Iterator[Input]:
    lines: dict[Path, int] = {}
    if (sheet := read_rows(manifest, RECORDING, ("participant", "files"))) is None:
        raise InputError(
            f"{manifest} is no folder, and as a manifest it lacks the columns participant and files"
        )
    for line, row in sheet.rows.items():
        try:
            inputs = list(_in_row(manifest.absolute().parent, line, row))
        except InputError as error:
            raise InputError(f"{manifest}, line {line}: {error}") from None
        for each in inputs:
            if (earlier := lines.setdefault(each.path.resolve(), line)) != line:
                raise InputError(f"{manifest}, line {line}: line {earlier} has {each.name} too")
        yield from {each.path: each for each in inputs}.values()


def _in_row(folder: Path, line: int, row: dict[str, str]) -> Iterator[Input]:
    if not (row["participant"] and row["files"]):
        raise InputError("it needs a participant and a file")
    try:
        start = datetime.fromisoformat(row["start"]).isoformat() if row.get("start") else None
    except ValueError:
        raise InputError(
            f"start must be like 2024-05-01T07:30; received {row['start']!r}"
        ) from None
    named = [
        (key, name) for key in ("files", "accel") for name in file_names(folder, row.get(key, ""))
    ]
    for key, name in named:
        path = header_of(folder / name) or folder / name
        is_accel = key == "accel" or (row.get("accel_fs") and "acc" in path.name.lower())
        yield Input(
            row["participant"],
            _text(name),
            path,
            _fingerprint(path.parent, [path.name, *record_files(path)]),
            row=line if len(named) > 1 else None,
            fs=_rate(row, "accel_fs" if is_accel else "fs"),
            start=start,
            channel=row.get("channel") or None,
            unit=row.get("unit") or None,
        )


def _rate(row: dict[str, str], key: str) -> float | None:
    if not (text := row.get(key, "")):
        return None
    try:
        return positive(key, float(text.replace(",", ".")))
    except ValueError:
        raise InputError(f"{key} must be a rate in Hz; received {text!r}") from None
