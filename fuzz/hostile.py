"""Numbers and arrays that a kernel may not expect."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from dosetrace._base.checks import Reals
from fuzz.case import Case

T = TypeVar("T")

VALUES = (
    *(math.nan, math.inf, -math.inf, 0.0, -0.0, 1.0, -1.0, 5e-324, 1e-310, 1e-160, 1e-42, 1e-20),
    *(32767.0, -32768.0, 1e6, 2.0**31, 2.0**63, 1e19, 3e38, -3e38, 1e139, 1e155, 1.7e308, -1.7e308),
)
NUMBERS = (
    *VALUES,
    *(0, 1, 2, 3, -1, 0.5, 1e-3, 1e-6, 1000, 2**31, 2**63, 2**64, 10**400),
    *(None, True, "1", 1j, np.float32(7), np.int8(100), np.uint64(2**64 - 1), np.array(4.0)),
)
DTYPES = ("f4", "f4", "i2", "i2", "f2", "g", ">f8", ">f4", ">i2", "i1", "u1", "i4", "i8", "u8", "?")
LENGTHS = (*range(10), 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 129, 255, 257, 1023, 1025, 4097)


def number(case: Case, *usual: Any) -> Any:
    """Choose one of the usual values, something near one, or now and then anything."""
    if case.one_in(12):
        return case.pick(NUMBERS)
    value = case.pick(usual)
    return value * case.rng.uniform(0.5, 2) if type(value) is float and case.one_in(4) else value


def params(case: Case, kind: Callable[..., T]) -> T:
    """Make a detector's parameters, with a few far from their defaults."""
    defaults: Any = kind()
    changed = {}
    for _ in range(case.pick((0, 0, 1, 2))):
        name = case.pick(fields(defaults)).name
        usual = getattr(defaults, name) or 0.1
        changed[name] = case.pick(case.pick((NUMBERS, [usual * x for x in (0.01, 0.3, 3, 100)])))
    return case.call(kind, **changed)


def length(case: Case, most: int) -> int:
    """Choose a length up to `most`, often one near a vector's width."""
    return min(case.pick((most, int(case.rng.integers(most + 1)), case.pick(LENGTHS))), most)


def noise(case: Case, *shape: int) -> Any:
    """Make a damaged array of that shape."""
    return damaged(case, case.rng.normal(size=shape).cumsum(axis=0))


def part(case: Case, signal: Reals) -> Any:
    """Take the start of a signal, and damage it."""
    return damaged(case, signal[: length(case, len(signal))])


def damaged(case: Case, signal: Reals) -> Any:
    """Copy an array with some of its values spoilt, in any type and layout."""
    x = spoilt(case, signal)
    if case.one_in(3):
        dtype = np.dtype(case.pick(DTYPES))
        x = (x * case.pick((1, 1000)) if dtype.kind in "iu" else x).astype(dtype)
    return _laid_out(case, x) if case.one_in(3) else x


def spoilt(case: Case, signal: Reals) -> Reals:
    """Copy an array as float64, with some of its values spoilt."""
    x = np.array(signal, float)
    for _ in range(case.pick((0, 1, 1, 2, 4)) if x.size else 0):
        start = int(case.rng.integers(len(x)))
        some = case.pick((x, x[start:], x[start : start + 1], x[start : start + len(x) // 9 + 1]))
        some = some[..., :1] if x.ndim > 1 and case.one_in(3) else some
        value = case.pick(VALUES)
        match case.pick(("set", "scale", "scale", "shift", "comb", "alternate", "noise", "bits")):
            case "set":
                some[:] = value
            case "scale":
                some *= value
            case "shift":
                some += value
            case "comb":
                some[:: case.pick((2, 7, 100, 1000))] = value
            case "alternate":
                some[::2], some[1::2] = value, -value
            case "noise":
                some[:] = case.rng.normal(size=some.shape) * case.pick((1, value))
            case "bits":
                some[:] = np.frombuffer(case.rng.bytes(8 * some.size)).reshape(some.shape)
    return x


def chunks(case: Case, whole: Any) -> Sequence[Any]:
    """Cut an array anywhere, into pieces of which some are empty or tiny."""
    if not isinstance(whole, np.ndarray) or not whole.ndim:
        return [whole]
    cuts = case.rng.integers(len(whole) + 1, size=case.pick((0, 1, 3, 12)))
    return np.split(whole, np.sort(np.r_[cuts, cuts[:2], cuts[:3] + 1]))


def _laid_out(case: Case, x: Reals) -> Any:
    def unaligned() -> Reals:
        return np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1).reshape(x.shape)

    views: list[Callable[[], Any]] = [
        unaligned,
        lambda: np.repeat(x, 2, axis=0)[::2],
        lambda: x[::-1].copy()[::-1],
        lambda: np.asfortranarray(x),
        lambda: np.broadcast_to(x[:1], x.shape),
        lambda: np.ma.array(x, mask=case.rng.random(x.shape) < 0.01),
    ]
    others: list[Callable[[], Any]] = [
        lambda: x[:500].tolist(),
        lambda: x[..., None],
        lambda: x[:40].T,
        lambda: x[..., :0],
        lambda: x.astype(case.pick(("c8", "O"))),
        lambda: case.pick((None, 1.0, "text", [[1], [1, 2]], [10**400], np.array(1.0))),
    ]
    return case.pick(case.pick((views, views, views, others)))()
