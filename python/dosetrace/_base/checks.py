"""Validation of the arrays and numbers that users pass in."""

import math
import numbers
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from dosetrace.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Reals = NDArray[Any]
Records = NDArray[Any]  # of a structured dtype
Span = tuple[float, float]  # a start and an end
T = TypeVar("T")

BLOCK_SAMPLES = 1 << 17
_FLOAT64 = np.dtype(np.float64)
# The dtypes that the kernels for long recordings read without a copy.
SAMPLE_TYPES = (_FLOAT64, np.dtype(np.float32), np.dtype(np.int16))


class FromFile:
    """Marks what `dosetrace.read` returns, which an array function must not take for an array."""


def refuse_file(name: str, value: object) -> None:
    if isinstance(value, FromFile):
        raise InputError(
            f"{name} must be an array; received a {type(value).__name__}. To run a detector on "
            "files, use dosetrace.detect(recording, detector), which keeps the channels aligned. "
            "For a kernel, pass a Signal's .values, which begin at its .start_s"
        )


def real_array(name: str, value: ArrayLike, *, ndim: int = 1) -> Reals:
    """Return `value` as an array of real numbers, without a copy if it already is one.

    Masked entries of a masked array become NaN.
    """
    if type(value) is np.ndarray and value.ndim == ndim and value.dtype.kind in "biuf":
        return value
    refuse_file(name, value)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers; received dtype {array.dtype}")
    if array.ndim != ndim:
        raise InputError(f"{name} must be {ndim}-dimensional; received shape {array.shape}")
    mask = getattr(value, "mask", None)
    if isinstance(mask, np.ndarray) and mask.any():
        return np.where(mask, np.nan, array)
    return array


def one_channel(name: str, value: ArrayLike) -> Reals:
    """As `real_array`, but also take the single column in which audio libraries give mono."""
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] == 1:
        value = value[:, 0]
    return real_array(name, value)


def sensor_rows(name: str, value: ArrayLike) -> Reals:
    """As `real_array`, for the x, y and z of one sensor or more."""
    rows = real_array(name, value, ndim=2)
    if not rows.shape[1] or rows.shape[1] % 3 or (len(rows) == 3 and rows.shape[1] > 48):
        raise InputError(
            f"{name} must have a row for each sample, and three columns for each sensor; received "
            f"shape {rows.shape}"
        )
    return rows


def float_array(name: str, value: ArrayLike, *, ndim: int = 1) -> Floats:
    """Return `value` as a contiguous, aligned float64 array."""
    if type(value) is np.ndarray and value.dtype is _FLOAT64 and value.ndim == ndim:
        flags = value.flags
        if flags.c_contiguous and flags.aligned:
            return value
    return packed(real_array(name, value, ndim=ndim), _FLOAT64)


def float_pair(
    first: tuple[str, ArrayLike], second: tuple[str, ArrayLike]
) -> tuple[Floats, Floats]:
    """Return two named values as float64 arrays of one length."""
    a, b = float_array(*first), float_array(*second)
    if len(a) != len(b):
        raise InputError(
            f"{first[0]} and {second[0]} must be equally long; received {len(a)} and {len(b)}"
        )
    return a, b


def blocks(
    array: Reals, direct: Collection[DTypeLike] = (), size: int = BLOCK_SAMPLES
) -> Iterator[Reals]:
    """Yield `array` in contiguous blocks: float64, unless its dtype is one of `direct`.

    At most one block is ever copied, and Python can answer Ctrl-C between two.
    """
    dtype = array.dtype if array.dtype in direct else _FLOAT64
    for start in range(0, len(array), size):
        yield packed(array[start : start + size], dtype)


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`."""
    result = _as_float(value)
    if math.isfinite(result) and low <= result <= high:
        return result
    if math.isfinite(high):
        wanted = f"a number from {low:g} to {high:g}"
    else:
        wanted = f"a finite number of at least {low:g}" if math.isfinite(low) else "a finite number"
    raise InputError(f"{name} must be {wanted}; received {value!r}")


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    result = _as_float(value)
    if not 0 < result < math.inf:
        raise InputError(f"{name} must be a finite number above 0; received {value!r}")
    return result


def whole_number(name: str, value: object, low: int, unit: str = "") -> int:
    """Return `value` as an int of at least `low`, capped so that a kernel can hold it."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= low:
        return min(int(value), 1 << 60)
    raise InputError(f"{name} must be a whole number{unit}, at least {low}; received {value!r}")


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    """Return `value` if it is one of the `allowed` strings."""
    if not isinstance(value, str) or value not in allowed:
        options = ", ".join(map(repr, allowed))
        raise InputError(f"{name} must be one of {options}; received {value!r}")
    return value


def params_or_defaults(params: object, kind: type[T]) -> T:
    """Return `params` if it is of the detector's `kind`, or the defaults if it is None."""
    if params is None:
        return kind()
    if not isinstance(params, kind):
        package = ".".join(kind.__module__.split(".")[:2])
        raise InputError(f"params must be a {package}.{kind.__name__}; received {params!r}")
    return params


def listed(name: str, values: Iterable[T]) -> list[T]:
    """Return `values` as a list; a string is no collection here."""
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"{name} must be a list; received {values!r}")
    return list(values)


def spans(name: str, values: Iterable[Span], until_s: float) -> list[Span]:
    """Return `values` as pairs of a start and a later end, from 0 to `until_s`."""
    pairs = []
    for pair in listed(name, values):
        if not np.iterable(pair) or len(pair) != 2:
            raise InputError(f"{name} must hold (start_s, end_s) pairs; received {pair!r}")
        start_s, end_s = (number(name, each, 0, until_s) for each in pair)
        if end_s <= start_s:
            raise InputError(f"each of {name} must end after its start; received {pair!r}")
        pairs.append((start_s, end_s))
    return pairs


def packed(array: Reals, dtype: np.dtype[Any]) -> Reals:
    """Return `array` contiguous and aligned."""
    result = np.ascontiguousarray(array, dtype)
    return result if result.flags.aligned else result.copy()


def _as_float(value: object) -> float:
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if type(value) is int or (isinstance(value, numbers.Real) and not isinstance(value, bool)):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return math.nan
