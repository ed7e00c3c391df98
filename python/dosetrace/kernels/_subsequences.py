"""Finding a template in a long series by dynamic time warping."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import _core
from dosetrace._base.checks import BLOCK_SAMPLES, Floats, Indices, blocks, float_array, number
from dosetrace._base.streams import StreamLock
from dosetrace.kernels._series_sets import (
    MAX_MAGNITUDE,
    by_channel,
    max_magnitude,
    one_series,
    same_channels,
)

# The kernel returns after this many cells, so that Python can answer Ctrl-C.
BLOCK_CELLS = 1 << 27


class Matches(NamedTuple):
    """The result of `dtw_search`, in the order of time.

    Attributes
    ----------
    start, stop : ndarray of int64
        Each match is ``series[start:stop]``, counted from the stream's start.
    distance : ndarray
        Its `dtw` to the template.
    """

    start: Indices
    stop: Indices
    distance: Floats


class SearchStream:
    """`dtw_search` for a series that arrives in chunks, in memory as long as the template.

    A match is returned once no path that overlaps it can still do better.

    Examples
    --------
    >>> import dosetrace as dt
    >>> stream = dt.kernels.SearchStream([0, 5, 0], max_distance=1)
    >>> [stream.push(chunk).start.tolist() for chunk in ([9, 9, 0, 5], [5, 0, 9])]
    [[], [2]]
    """

    def __init__(self, template: ArrayLike, *, max_distance: float) -> None:
        self._template = float_array("template", one_series("template", template), ndim=2)
        max_magnitude("template", self._template)
        limit = number("max_distance", max_distance, 0, MAX_MAGNITUDE)
        self._search = _core.DtwSearch(self._template, limit)
        self._lock = StreamLock()

    def push(self, chunk: ArrayLike) -> Matches:
        """Take the next samples, and return the matches that are now final."""
        return self._push("chunk", chunk)

    def flush(self) -> Matches:
        """End the stream, and return its last match if that was not yet final."""
        self._lock.end()
        return Matches(*self._search.flush())

    def _push(self, name: str, chunk: ArrayLike) -> Matches:
        samples = by_channel(name, chunk)
        if len(samples):
            same_channels(("template", self._template), (name, samples))
        size = min(1 + BLOCK_CELLS // self._template.size, BLOCK_SAMPLES)
        with self._lock:
            return _joined([self._search.push(block) for block in blocks(samples, size=size)])


def dtw_search(template: ArrayLike, series: ArrayLike, *, max_distance: float) -> Matches:
    """Find the stretches of a series that are within `max_distance` of a template.

    For each sample, the best stretch that ends there is found as in Sakurai, Faloutsos & Yamamuro
    (2007), doi:10.1109/ICDE.2007.368963, with no band. Non-maximum suppression then keeps only
    the best of those that share over half of the shorter one.

    Parameters
    ----------
    template : array_like, shape (m,) or (m, channels)
    series : array_like, shape (n,) or (n, channels)
        NaN marks a gap, which no match spans. Nothing is normalised.
    max_distance : float

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.dtw_search([0, 5, 0], [9, 0, 5, 5, 0, 9, 0, 4, 0], max_distance=2)
    Matches(start=array([1, 6]), stop=array([5, 9]), distance=array([0., 1.]))
    """
    stream = SearchStream(template, max_distance=max_distance)
    return _joined([stream._push("series", series), stream.flush()])


def _joined(parts: list[tuple[Indices, Indices, Floats]]) -> Matches:
    none = (np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    return Matches(*map(np.concatenate, zip(none, *parts, strict=True)))
