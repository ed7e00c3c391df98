"""NumPy's and MATLAB's files as tables: one for each variable that holds samples."""

import contextlib
import math
import re
import shutil
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from dosetrace._base.checks import Reals
from dosetrace._base.warn import warn
from dosetrace.errors import DamagedFileWarning, InputError, SamplingRateWarning
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._columns import named_after
from dosetrace.io._formats._faults import reading
from dosetrace.io._table import BLOCK_ROWS, HEAD_ROWS, Block, Table
from dosetrace.io._text._header import Metadata
from dosetrace.io._text._layout import MAX_COLUMNS

MAX_VARIABLES = 2000
_RATE = r"fs|sr|srate|sfreq|rate|sampl(?:e|ing)[_ ]?(?:rate|freq\w*)(?:_hz)?"


@dataclass(frozen=True)
class Variable:
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    # Gives a sliceable array. A file is mapped anew each time, so that its pages do not pile up.
    array: Callable[[], Any]

    @property
    def rows(self) -> int:
        return max(self.shape, default=1)

    def part(self, start: int, stop: int) -> Reals:
        """Give a row for each sample, whichever way it is stored."""
        along = self.shape.index(self.rows)
        rows = np.asarray(self.array()[(slice(None),) * along + (slice(start, stop),)])
        return np.moveaxis(rows, along, 0).reshape(rows.shape[along], -1)


def read_npy(path: Path, name: str, stem: str) -> list[Table]:
    with reading(name, "a NumPy array"):
        return _tables(name, {stem: _mapped(path, name)})


def read_npz(path: Path, name: str, stem: str, folder: Path) -> list[Table]:
    variables = {}
    with reading(name, "NumPy arrays"), zipfile.ZipFile(path) as archive:
        members = [each for each in archive.namelist() if each.endswith(".npy")]
        _check_array_count(name, len(members))
        for number, member in enumerate(members):
            copy = folder / f"{number}.npy"
            with archive.open(member) as packed, copy.open("wb") as to:
                shutil.copyfileobj(packed, to)
            variables[member.removesuffix(".npy")] = _mapped(copy, f"{name}, {member}")
        return _tables(name, _renamed(variables, stem))


def read_mat(path: Path, name: str, stem: str, stack: contextlib.ExitStack) -> list[Table]:
    from scipy.io import loadmat

    with reading(name, "a MATLAB file"):
        file: Any = stack.enter_context(path.open("rb"))
        if file.read(10) == b"MATLAB 7.3":
            content = _opened_as_hdf5(file, name, stack)
        else:
            file.seek(0)
            content = loadmat(file, simplify_cells=True)
        variables = {key: Variable(x.shape, x.dtype, lambda x=x: x) for key, x in _leaves(content)}  # type: ignore[misc]
        _check_array_count(name, len(variables))
        return _tables(name, _renamed(variables, stem))


def _opened_as_hdf5(file: Any, name: str, stack: contextlib.ExitStack) -> Any:
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{name} is in MATLAB's version 7.3; install h5py, or save it with -v7"
        ) from None
    return stack.enter_context(h5py.File(file, "r"))


def _leaves(content: Mapping[str, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Yield each variable with its name, including the fields of nested structs."""
    for key, value in content.items():
        if key.startswith(("_", "#")) or getattr(value, "attrs", {}).get("MATLAB_class") == b"char":
            continue
        if not isinstance(value, Mapping):
            dtype = None if isinstance(value, int | float | str) else object
            yield key, value if hasattr(value, "dtype") else np.asarray(value, dtype)
        elif depth < 3:
            yield from ((f"{key}.{inner}", each) for inner, each in _leaves(value, depth + 1))


def _check_array_count(name: str, count: int) -> None:
    if count > MAX_VARIABLES:
        raise InputError(f"{name} holds {count:,} arrays, and the limit is {MAX_VARIABLES:,}")


def _renamed(variables: dict[str, Variable], stem: str) -> dict[str, Variable]:
    """Drop the name of a struct that holds everything, and name a nameless array by its file."""
    if len({key.partition(".")[0] for key in variables}) == 1:
        variables = {key.partition(".")[2] or key: each for key, each in variables.items()}
    return {stem if key == "arr_0" else key: each for key, each in variables.items()}


def _mapped(path: Path, name: str) -> Variable:
    with path.open("rb") as file:
        is_v2 = npy.read_magic(file) > (1, 0)
        header = npy.read_array_header_2_0 if is_v2 else npy.read_array_header_1_0
        (shape, by_column, dtype), offset = header(file), file.tell()
    if dtype.hasobject:
        raise InputError(f"{name} holds Python objects, which are unsafe to load; save numbers")
    if (held := (path.stat().st_size - offset) // max(dtype.itemsize, 1)) < math.prod(shape):
        if by_column or not shape or shape[0] != max(shape) or held < math.prod(shape[1:]):
            raise InputError(f"{name} is cut short")
        shape = (held // math.prod(shape[1:]), *shape[1:])
        warn(DamagedFileWarning(f"{name} is cut short; reading {shape[0]:,} rows"))
    if by_column:
        return Variable(shape, dtype, lambda: np.memmap(path, dtype, "r", offset, shape, "F"))
    return Variable(shape, dtype, lambda: np.memmap(path, dtype, "r", offset, shape or (1,)))


def _tables(name: str, variables: Mapping[str, Variable]) -> list[Table]:
    scalars = {
        key.lower(): np.ravel(each.array()[...])[0]
        for key, each in variables.items()
        if math.prod(each.shape) == 1 and each.dtype.kind in "iufUM"
    }
    series = {key: each for key, each in variables.items() if _holds_samples(each)}
    clocks = {k: v for k, v in series.items() if _is_clock(k, v) and len(series) > 1}
    if not (signals := [key for key in series if key not in clocks]):
        shapes = ", ".join(f"{key} {each.shape}" for key, each in list(variables.items())[:10])
        raise InputError(f"{name} holds no array with a row for each sample: {shapes or 'none'}")
    tables = []
    for key in signals:
        fitting = [other for other, clock in clocks.items() if clock.rows == series[key].rows]
        clock = max(fitting, key=lambda other: key.lower() in other.lower(), default=None)
        label = name if len(signals) == 1 else f"{name}, {key}"
        times = (clock, clocks[clock]) if clock else None
        tables.append(_table(label, key, series[key], times, _metadata(key, scalars)))
    rates = {table.metadata.fs for table in tables}
    if len(rates) == 1 and not clocks and len({series[key].rows for key in signals}) > 1:
        message = "its arrays differ in length, but share a rate; store one such as accel_fs"
        warn(SamplingRateWarning(f"{name}: {message}"))
    return tables


def _holds_samples(variable: Variable) -> bool:
    usable = variable.dtype.kind in "iufMm" or variable.dtype.names
    columns = math.prod(variable.shape) // max(variable.rows, 1)
    flat = sum(length > 1 for length in variable.shape) <= 2
    return bool(usable) and variable.rows > 1 and flat and 0 < columns <= MAX_COLUMNS


def _is_clock(key: str, variable: Variable) -> bool:
    named = names.is_time(names.split_unit(key.rpartition(".")[2])[0]) or key.endswith("_t")
    return (named or variable.dtype.kind in "Mm") and math.prod(variable.shape) == variable.rows


def _metadata(key: str, scalars: Mapping[str, Any]) -> Metadata:
    """Take an array's rate, unit and start from the scalars, preferring ``ecg_fs`` to ``fs``."""
    own = re.escape(names.split_unit(key)[0].lower())
    own = "acc[a-z]*?" if own.startswith("acc") and own[-1] not in "xyz" else own
    struct = re.escape(key.lower().rpartition(".")[0])

    def scalar(pattern: str) -> Any:
        forms = (rf"{own}[_.]?({pattern})|({pattern})_?{own}", rf"({struct}\.)?({pattern})")
        found = (value for form in forms for k, value in scalars.items() if re.fullmatch(form, k))
        return next(found, None)

    fs, unit, start = scalar(_RATE), scalar("units?"), scalar("start(?:_?time)?")
    return Metadata(
        fs=float(fs) if isinstance(fs, np.number) and 0 < float(fs) < 1e7 else None,
        unit=unit[:12] if isinstance(unit, str) else None,
        start=None if start is None else str(start),
    )


def _table(
    name: str, key: str, values: Variable, clock: tuple[str, Variable] | None, metadata: Metadata
) -> Table:
    import pyarrow as pa

    def block(start: int, stop: int) -> Block:
        with reading(name, "an array"):
            rows = values.part(start, stop)
            columns = [rows[f][:, 0] for f in rows.dtype.names] if rows.dtype.names else [*rows.T]
            columns = [clock[1].part(start, stop)[:, 0], *columns] if clock else columns
            cells = [each.astype(float) if each.dtype.kind in "biuf" else each for each in columns]
            return pa.table(cells, list(map(str, range(len(cells)))))

    head = block(0, HEAD_ROWS)
    step = min(BLOCK_ROWS, (1 << 21) // head.num_columns)

    def blocks() -> Iterator[Block]:
        return (block(start, start + step) for start in range(0, values.rows, step))

    stem = re.sub(r"\.(data|values?|signal|samples)$", "", key)
    headings = list(values.dtype.names or ()) or None
    if clock:
        headings = [f"time {clock[0]}", *(headings or named_after(stem, head.num_columns - 1))]
    return Table(name, stem, headings, head, metadata, blocks)
