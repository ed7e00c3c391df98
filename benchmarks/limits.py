"""The minimum time in which one core can read an entry's data, or do its arithmetic."""

import ctypes
import os
import subprocess
import tempfile
import timeit
from functools import cache, partial
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
FLAGS = {
    "baseline": [],
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"],
}
MAX_READ_BYTES = 1 << 29  # far beyond any cache


@cache
def _probe(target):
    with tempfile.TemporaryDirectory() as folder:
        options = ["-std=c++20", "-O3", "-shared", "-fPIC", f"-I{HERE.parent / 'cpp'}"]
        options += [f"-DDOSETRACE_TARGET_{target.upper()}", *FLAGS[target]]
        path = Path(folder) / f"{target}.so"
        subprocess.run(
            [os.environ.get("CXX", "c++"), *options, HERE / "limits.cpp", "-o", path], check=True
        )
        probe = ctypes.CDLL(str(path))
    probe.read_all.restype = probe.work_lanes.restype = ctypes.c_double
    probe.read_all.argtypes = ctypes.c_void_p, ctypes.c_int64
    probe.work_lanes.argtypes = ctypes.c_int64, ctypes.c_double, ctypes.c_bool
    return probe


def bytes_per_s(target, size):
    """Measure the read bandwidth on a buffer of `size` bytes, so in the cache that it would fit."""
    count = int(min(max(size, 1 << 14), MAX_READ_BYTES)) // 8
    values, calls = np.ones(count + 8), max(1, (1 << 20) // count)
    start = values.ctypes.data + -values.ctypes.data % 64
    times_s = timeit.repeat(lambda: _probe(target).read_all(start, count), number=calls, repeat=5)
    return 8 * count * calls / min(times_s)


def lanes_per_s(target, rounds=200_000):
    """Measure how many float64 lanes a second the vector units can process."""
    works = [partial(_probe(target).work_lanes, rounds, 1, mixed) for mixed in (False, True)]
    return max(work() / min(timeit.repeat(work, number=1, repeat=40)) for work in works)


def min_time(target, size, operations):
    """Give the minimum time in seconds, and whether memory or arithmetic sets it."""
    memory_s, vector_s = size / bytes_per_s(target, size), operations / lanes_per_s(target)
    return max((memory_s, "memory"), (vector_s, "vector"))
