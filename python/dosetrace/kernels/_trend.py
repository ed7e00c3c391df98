"""Exponential moving averages, and MACD with its crossovers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace import _core
from dosetrace._base.checks import BLOCK_SAMPLES, Floats, Indices, Reals, blocks, number, real_array
from dosetrace._base.streams import StreamLock

LINE_VALUES = _core.CACHE_LINE_BYTES // np.dtype(np.float64).itemsize


@dataclass(frozen=True, eq=False)
class Macd:
    """A MACD ``line``, ``ema(fast) - ema(slow)``, and its own average, the ``signal``."""

    line: Floats
    signal: Floats


@dataclass(frozen=True, eq=False)
class Crossings:
    """Where a MACD line crosses its signal.

    Attributes
    ----------
    index : ndarray of int64
        The first sample on the new side.
    direction : ndarray of int8
        +1 where the line rises above the signal, -1 where it falls below.
    level : ndarray of float64
        The line's value at that sample.
    """

    index: Indices
    direction: NDArray[np.int8]
    level: Floats


class EmaStream:
    """`ema` for input that arrives in chunks, with exactly the same values.

    Examples
    --------
    >>> import dosetrace as dt
    >>> stream = dt.kernels.EmaStream(3)
    >>> stream.push([0, 4]), stream.push([4])
    (array([0., 2.]), array([3.]))
    """

    def __init__(self, span: float) -> None:
        self._ema = _core.Ema(number("span", span, 1))
        self._lock = StreamLock()

    def push(self, chunk: ArrayLike) -> Floats:
        """Return the average at each sample of `chunk`."""
        x = real_array("x", chunk)
        out = np.empty(len(x))
        with self._lock:
            for i, block in enumerate(blocks(x)):
                self._ema.push(block, _part(out, i))
        return out

    def flush(self) -> Floats:
        """End the stream. Nothing is held back, so the result is empty."""
        self._lock.end()
        return np.empty(0)


class MacdStream:
    """`macd` for input that arrives in chunks, with exactly the same values.

    Examples
    --------
    >>> import dosetrace as dt
    >>> stream = dt.kernels.MacdStream(1, 3, 3)
    >>> stream.push([0, 4]).line, stream.push([4]).line
    (array([0., 2.]), array([1.]))
    """

    def __init__(self, fast: float, slow: float, signal: float) -> None:
        self._macd = _core.Macd(*_spans(fast, slow, signal))
        self._lock = StreamLock()

    def push(self, chunk: ArrayLike) -> Macd:
        """Return the line and the signal at each sample of `chunk`."""
        x = real_array("x", chunk)
        line, signal = _two_outputs(len(x))
        with self._lock:
            for i, block in enumerate(blocks(x)):
                self._macd.push(block, _part(line, i), _part(signal, i))
        return Macd(line, signal)

    def flush(self) -> Macd:
        """End the stream. Nothing is held back, so the result is empty."""
        self._lock.end()
        return Macd(np.empty(0), np.empty(0))


class CrossingStream:
    """`macd_crossings` for input that arrives in chunks, with exactly the same crossings.

    Examples
    --------
    >>> import dosetrace as dt
    >>> stream = dt.kernels.CrossingStream(1, 3, 3)
    >>> stream.push([0, 4]).index, stream.push([0, 9]).index
    (array([], dtype=int64), array([2, 3]))
    """

    def __init__(self, fast: float, slow: float, signal: float) -> None:
        self._finder = _core.CrossingFinder(*_spans(fast, slow, signal))
        self._lock = StreamLock()

    def push(self, chunk: ArrayLike) -> Crossings:
        """Return the crossings in `chunk`, indexed from the stream's start."""
        x = real_array("x", chunk)
        capacity = min(len(x), BLOCK_SAMPLES)
        columns: list[Reals] = [
            np.empty(capacity, np.int64),
            np.empty(capacity, np.int8),
            np.empty(capacity),
        ]
        done = found = 0
        with self._lock:
            for block in blocks(x):
                if found + len(block) > len(columns[0]):
                    # Growing once, to what the crossings so far predict, saves copying them all.
                    capacity = round(1.2 * found * len(x) / done) + BLOCK_SAMPLES
                    columns = [_grown(column[:found], capacity) for column in columns]
                index, direction, level = (column[found:] for column in columns)
                found += self._finder.push(block, index, direction, level)
                done += len(block)
        for column in columns:
            column.resize(found, refcheck=False)
        return Crossings(*columns)

    def flush(self) -> Crossings:
        """End the stream. Nothing is held back, so the result is empty."""
        self._lock.end()
        return Crossings(np.empty(0, np.int64), np.empty(0, np.int8), np.empty(0))


def ema(x: ArrayLike, span: float) -> Floats:
    """Compute the exponential moving average, seeded with the first value.

    A NaN or infinite sample gives NaN and leaves the average as it is, so the other samples get
    the values they would get if it were not there.

    Parameters
    ----------
    x : array_like, shape (n,)
    span : float
        In samples, at least 1. A new sample's weight is ``2 / (span + 1)``.

    Returns
    -------
    ndarray of float64, shape (n,)

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> dt.kernels.ema([0, 4, np.nan, 4], span=3)
    array([ 0.,  2., nan,  3.])
    """
    return EmaStream(span).push(x)


def macd(x: ArrayLike, fast: float, slow: float, signal: float) -> Macd:
    """Compute the moving average convergence/divergence line and its signal.

    The line is ``ema(x, fast) - ema(x, slow)``, the opposite in sign of equation 1 of Hossain et
    al. (2014), and the signal is ``ema(line, signal)``. NaN follows the rule of `ema`.

    Parameters
    ----------
    x : array_like, shape (n,)
    fast, slow, signal : float
        The three spans in samples, each at least 1.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.macd([0, 4, 4], fast=1, slow=3, signal=3)
    Macd(line=array([0., 2., 1.]), signal=array([0., 1., 1.]))
    """
    return MacdStream(fast, slow, signal).push(x)


def macd_crossings(x: ArrayLike, fast: float, slow: float, signal: float) -> Crossings:
    """Find where the line of `macd` crosses its signal, without storing either.

    A crossing is a sample at which ``line - signal`` has the opposite sign to the last one it had.
    Zeros and missing samples have no sign, so neither a touch nor the first departure from zero is
    a crossing.

    Parameters
    ----------
    x : array_like, shape (n,)
    fast, slow, signal : float
        The three spans in samples, each at least 1.

    Examples
    --------
    >>> import dosetrace as dt
    >>> found = dt.kernels.macd_crossings([0, 4, 0, 9], fast=1, slow=3, signal=3)
    >>> found.index, found.direction
    (array([2, 3]), array([-1,  1], dtype=int8))
    """
    return CrossingStream(fast, slow, signal).push(x)


def _spans(fast: float, slow: float, signal: float) -> tuple[float, float, float]:
    return number("fast", fast, 1), number("slow", slow, 1), number("signal", signal, 1)


def _two_outputs(length: int) -> tuple[Floats, Floats]:
    """Give two cache-aligned arrays from one allocation, which malloc keeps for the next call."""
    stride = length + -length % LINE_VALUES
    both = np.empty(2 * stride + LINE_VALUES)
    first = -both.ctypes.data // both.itemsize % LINE_VALUES
    return both[first : first + length], both[first + stride : first + stride + length]


def _grown(values: Reals, capacity: int) -> Reals:
    grown = np.empty(capacity, values.dtype)
    grown[: len(values)] = values
    return grown


def _part(out: Floats, block: int) -> Floats:
    return out[block * BLOCK_SAMPLES : (block + 1) * BLOCK_SAMPLES]
