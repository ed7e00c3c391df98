"""Dynamic time warping: distances, paths and nearest neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import _core
from dosetrace._base.checks import Floats, Indices, Reals, positive, whole_number
from dosetrace.errors import InputError
from dosetrace.kernels._series_sets import (
    Packed,
    SeriesSet,
    in_one_precision,
    max_magnitude,
    one_series,
    pack,
    radius_of,
    same_channels,
    thread_count,
)


class WarpingPath(NamedTuple):
    """The result of `dtw_path`.

    Attributes
    ----------
    distance : float
        Exactly that of `dtw`.
    pairs : ndarray of int64, shape (steps, 2)
        The indices in `a` and `b` that are matched, from the first samples to the last.
    """

    distance: float
    pairs: Indices


class Nearest(NamedTuple):
    """The result of `dtw_nearest`: each query's references, nearest first.

    Attributes
    ----------
    distance, indices : ndarray, shape (queries, k)
    """

    distance: Floats
    indices: Indices


def dtw(a: ArrayLike, b: ArrayLike, *, band: int | None = None) -> float:
    """Give the root of the minimum sum of squared differences along a warping path.

    It takes memory in proportion to the lengths. Two float32 series are compared in single
    precision, and all others in double.

    Parameters
    ----------
    a, b : array_like, shape (n,) or (n, channels)
        Of any lengths. All channels follow one path.
    band : int, optional
        The radius of Sakoe & Chiba (1978), doi:10.1109/TASSP.1978.1163055, in samples. Cell (i, j)
        counts if ``abs(i - j) <= band``, widened on the longer series' side by the difference in
        length. So 0 gives the Euclidean distance of two equally long series.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.dtw([0, 0, 3, 0], [0, 3, 0, 0])
    0.0
    >>> dt.kernels.dtw([0, 0, 3, 0], [0, 4, 3, 0], band=0)
    4.0
    """
    return _core.dtw(*_pair(a, b), radius_of(band))


def dtw_path(
    a: ArrayLike, b: ArrayLike, *, band: int | None = None, max_bytes: float = 2e9
) -> WarpingPath:
    """Give the distance of `dtw`, and a path that has it.

    Where paths tie, the diagonal step is preferred.

    Parameters
    ----------
    a, b, band
        As for `dtw`.
    max_bytes : float, optional
        A path takes a byte for each cell in the band. One that needs more is refused at once.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.dtw_path([0, 1, 2], [0, 1, 1, 2]).pairs.tolist()
    [[0, 0], [1, 1], [1, 2], [2, 3]]
    """
    (a, b), radius = _pair(a, b), radius_of(band)
    corner = 0 if radius is None else max(min(len(a), len(b)) - radius - 1, 0)
    cells = len(a) * len(b) - corner * (corner + 1)
    needs = f"the path of {len(a):,} by {len(b):,} samples needs {cells / 1e9:.3g} GB of memory"
    advice = "give a narrower band, or use dtw() for the distance alone"
    if cells > positive("max_bytes", max_bytes):
        raise InputError(f"{needs}, and max_bytes is {max_bytes:g}; raise that, {advice}")
    try:
        distance, pairs = _core.dtw_path(a, b, radius)
    except MemoryError as error:
        raise InputError(f"{needs}, which is more than is available; {advice}") from error
    return WarpingPath(distance, pairs.reshape(-1, 2))


def dtw_matrix(
    queries: SeriesSet,
    references: SeriesSet,
    *,
    band: int | None = None,
    threads: int | None = None,
) -> Floats:
    """Give `dtw` of every query with every reference, to the last bit.

    Parameters
    ----------
    queries, references : list of series, or ndarray of shape (count, n) or (count, n, channels)
        If they are the same object, each pair is computed once.
    band : int, optional
    threads : int, optional
        By default, one for each core that the process may use. The result does not depend on it.

    Returns
    -------
    ndarray of float64, shape (queries, references)

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.dtw_matrix([[0, 1], [0, 0, 4]], [[0, 0, 1]])
    array([[0.],
           [3.]])
    """
    first, second = _collections(queries, references)
    radius, threads = radius_of(band), thread_count(threads)
    distances = np.empty((len(first.offsets) - 1, len(second.offsets) - 1))
    if distances.size:
        _core.dtw_matrix(first, second, radius, threads, distances)
    return distances


def dtw_nearest(
    queries: SeriesSet,
    references: SeriesSet,
    *,
    k: int = 1,
    band: int | None = None,
    threads: int | None = None,
) -> Nearest:
    """Find each query's `k` nearest references by `dtw`.

    The result is exactly the start of each row of `dtw_matrix` after a stable sort, but lower
    bounds and early abandoning leave out most of the work. The other arguments are as there.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.dtw_nearest([[0, 5, 0]], [[0, 0], [0, 0, 5, 5, 0], [0, 4, 0]], k=2)
    Nearest(distance=array([[0., 1.]]), indices=array([[1, 2]]))
    """
    first, second = _collections(queries, references)
    radius, threads, k = radius_of(band), thread_count(threads), whole_number("k", k, 1)
    count = len(second.offsets) - 1
    if k > count:
        raise InputError(f"k must be at most the number of references, {count}; received {k}")
    shape = (len(first.offsets) - 1, k)
    found = Nearest(np.empty(shape), np.empty(shape, np.int64))
    if shape[0]:
        _core.dtw_nearest(first, second, radius, threads, found.indices, found.distance)
    return found


def _pair(a: ArrayLike, b: ArrayLike) -> tuple[Reals, Reals]:
    a, b = one_series("a", a), one_series("b", b)
    same_channels(("a", a), ("b", b))
    return in_one_precision(a, b, max(max_magnitude("a", a), max_magnitude("b", b)))


def _collections(queries: SeriesSet, references: SeriesSet) -> tuple[Packed, Packed]:
    first = pack("queries", queries)
    second = first if references is queries else pack("references", references)
    if not (first.samples.size and second.samples.size):
        return first, second
    same_channels(("queries", first.samples), ("references", second.samples))
    size = max(max_magnitude("queries", *first), max_magnitude("references", *second))
    a, b = in_one_precision(first.samples, second.samples, size)
    return Packed(a, first.offsets), Packed(a if second is first else b, second.offsets)
