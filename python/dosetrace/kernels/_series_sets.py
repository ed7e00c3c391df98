"""Validation of what dynamic time warping compares."""

import os
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Indices, Reals, packed, real_array, refuse_file, whole_number
from dosetrace.errors import InputError

SeriesSet = Iterable[ArrayLike]

# Beyond these magnitudes, sums of squares would overflow or underflow.
FLOAT32_RANGE = (1e-9, 1e12)
MAX_MAGNITUDE = 1e140


class Packed(NamedTuple):
    """Series end to end, with where each starts and the last ends."""

    samples: Reals
    offsets: Indices


def by_channel(name: str, value: ArrayLike) -> Reals:
    """Return a series of shape (n,) or (n, channels) with shape (n, channels)."""
    try:
        flat = (value.ndim if type(value) is np.ndarray else np.ndim(value)) < 2
    except ValueError:
        flat = False
    return real_array(name, value)[:, None] if flat else real_array(name, value, ndim=2)


def one_series(name: str, value: ArrayLike) -> Reals:
    series = by_channel(name, value)
    if not series.size:
        raise InputError(f"{name} is empty; a series needs at least one sample and one channel")
    return series


def same_channels(*named: tuple[str, Reals]) -> None:
    (first_name, first), *others = named
    for name, other in others:
        if other.shape[1] != first.shape[1]:
            raise InputError(
                f"{first_name} and {name} must have the same channels, as (samples, channels); "
                f"received {first.shape[1]} and {other.shape[1]}"
            )


def pack(name: str, value: SeriesSet) -> Packed:
    if type(value) is np.ndarray and value.ndim in (2, 3) and value.size:
        samples = by_channel(name, value.reshape(-1, *value.shape[2:]))
        return Packed(samples, np.arange(len(value) + 1, dtype=np.int64) * value.shape[1])
    # A data frame would give its column labels.
    value = value.to_numpy() if hasattr(value, "to_numpy") else value
    refuse_file(name, value)
    items = list(value) if np.iterable(value) else None
    if items is None or any(map(np.isscalar, items)):
        raise InputError(f"{name} must be a list or an array of series; for one, pass [series]")
    if not items:
        return Packed(np.empty((0, 1)), np.zeros(1, np.int64))
    named = [(f"{name}[{i}]", one_series(f"{name}[{i}]", item)) for i, item in enumerate(items)]
    same_channels(*named)
    parts = [series for _, series in named]
    return Packed(np.concatenate(parts), np.cumsum([0, *map(len, parts)], dtype=np.int64))


def max_magnitude(name: str, samples: Reals, offsets: Indices | None = None) -> float:
    """Give the largest magnitude, and refuse a series with NaN, infinity or a huge value."""
    size = max(-float(samples.item(samples.argmin())), float(samples.item(samples.argmax())))
    if size <= MAX_MAGNITUDE:
        return size
    at = int(np.argmin((np.abs(samples.astype(np.float64)) <= MAX_MAGNITUDE).all(axis=1)))
    if offsets is not None:
        which = int(np.searchsorted(offsets, at, "right")) - 1
        name, at = f"{name}[{which}]", at - int(offsets[which])
    wrong = f"a value over {MAX_MAGNITUDE:g}" if np.isfinite(size) else "NaN or an infinity"
    raise InputError(f"{name} holds {wrong} at sample {at}; cut it out or fill it in")


def in_one_precision(first: Reals, second: Reals, size: float) -> tuple[Reals, Reals]:
    """Give both as float32 if they are, and otherwise as float64."""
    single = first.dtype.char == second.dtype.char == "f"
    dtype = np.dtype("f" if single and FLOAT32_RANGE[0] <= size <= FLOAT32_RANGE[1] else "d")
    return packed(first, dtype), packed(second, dtype)


def radius_of(band: int | None) -> int | None:
    return None if band is None else whole_number("band", band, 0, " of samples")


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return min(whole_number("threads", threads, 1), 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
