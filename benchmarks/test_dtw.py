import timeit
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from aeon import distances as aeon
from aeon.classification.distance_based import KNeighborsTimeSeriesClassifier
from dtaidistance import dtw as dtai
from dtaidistance.subsequence.dtw import subsequence_search

import dosetrace as dt
from dosetrace._validation._dtw import ucr


def walks(count, length, seed):
    return np.random.default_rng(seed).normal(size=(count, length)).cumsum(axis=1)


def window(band):
    """dtaidistance counts the diagonal itself."""
    return None if band is None else band + 1


def share(band, length):
    """aeon takes a share of the length, and rounds down."""
    return None if band is None else (band + 0.5) / length


def dtai_matrix(queries, references, band):
    block = ((0, len(queries)), (len(queries), len(queries) + len(references)))
    both = np.concatenate([queries, references])
    found = dtai.distance_matrix_fast(
        both, window=window(band), block=block, compact=True, parallel=False
    )
    return np.reshape(found, (len(queries), -1))


MATRIX = {
    "dosetrace": lambda q, r, band: dt.kernels.dtw_matrix(q, r, band=band, threads=1),
    "dosetrace in float32": lambda q, r, band: dt.kernels.dtw_matrix(
        q.astype("f4"), r.astype("f4"), band=band, threads=1
    ),
    "dtaidistance": dtai_matrix,
    "aeon": lambda q, r, band: aeon.dtw_pairwise_distance(q, r, window=share(band, 360)) ** 0.5,
}


@pytest.mark.parametrize("by", MATRIX)
@pytest.mark.parametrize("band", [36, None])
def test_matrix(benchmark, band, by):
    benchmark.group = f"dtw_matrix, 60 x 120 of 360, band {band}"
    queries, references = walks(60, 360, 0), walks(120, 360, 1)
    MATRIX[by](queries[:2], references[:2], band)
    rounds = 15 if "dosetrace" in by else 2
    found = benchmark.pedantic(MATRIX[by], (queries, references, band), rounds=rounds)
    expected = dt.kernels.dtw_matrix(queries, references, band=band)
    np.testing.assert_allclose(found, expected, rtol=1e-5 if "float32" in by else 1e-9)


@pytest.mark.parametrize("band", [36, None])
def test_two_threads(band, record_property):
    """They take turns, so that a busy moment slows all. Two separate calls show the limit."""
    matrix = partial(dt.kernels.dtw_matrix, walks(60, 360, 0), walks(120, 360, 1), band=band)
    one, two = partial(matrix, threads=1), partial(matrix, threads=2)
    with ThreadPoolExecutor(1) as pool:
        calls = (one, two, lambda: (pool.submit(one), one())[0].result())
        alone, shared, apart = np.transpose(
            [[timeit.timeit(call, number=1) for call in calls] for _ in range(31)]
        )
    record_property(
        "pace",
        f"dtw_matrix on two threads, band {band}: {np.median(alone / shared):.2f}x, at best "
        f"{alone.min() / shared.min():.2f}x; separate calls {np.median(2 * alone / apart):.2f}x",
    )
    assert np.array_equal(one(), two())


PAIR = {
    "dosetrace": dt.kernels.dtw,
    "dtaidistance": lambda a, b: dtai.distance_fast(a, b, use_pruning=False),
    "dtaidistance, pruning": lambda a, b: dtai.distance_fast(a, b, use_pruning=True),
    "aeon": lambda a, b: aeon.dtw_distance(a, b) ** 0.5,
}


@pytest.mark.parametrize("by", PAIR)
def test_pair(benchmark, by):
    benchmark.group = "dtw, one pair of 2,000"
    a, b = walks(2, 2000, 0)
    PAIR[by](a, b)
    assert benchmark(PAIR[by], a, b) == pytest.approx(dt.kernels.dtw(a, b), rel=1e-9)


def dtai_nearest(queries, references):
    searches = (
        subsequence_search(q, references, {"window": window(30)}, use_lb=True, use_c=True)
        for q in queries
    )
    return [search.best_match().idx for search in searches]


def aeon_nearest(queries, references):
    model = KNeighborsTimeSeriesClassifier(
        distance="dtw", distance_params={"window": share(30, 300)}
    )
    return model.fit(references, np.arange(len(references)) % 2).kneighbors(queries)[1][:, 0]


NEAREST = {
    "dosetrace": lambda q, r: dt.kernels.dtw_nearest(q, r, band=30, threads=1).indices[:, 0],
    "dosetrace's whole matrix": lambda q, r: dt.kernels.dtw_matrix(q, r, band=30, threads=1).argmin(
        1
    ),
    "dtaidistance": dtai_nearest,
    "aeon": aeon_nearest,
}


@pytest.mark.parametrize("by", NEAREST)
def test_nearest(benchmark, data, by):
    benchmark.group = "dtw_nearest, CricketX, band 30"
    queries, references = (ucr(data, "CricketX", part)[0] for part in ("TEST", "TRAIN"))
    NEAREST[by](queries[:2], references[:4])
    rounds = {"dosetrace": 9, "aeon": 1}.get(by, 3)
    found = benchmark.pedantic(NEAREST[by], (queries, references), rounds=rounds)
    assert np.array_equal(found, NEAREST["dosetrace"](queries, references))
