"""Every stream over 1,000 hours: what it holds, and whether its times stay exact."""

import ctypes
import gc
import math
import platform
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dosetrace as dt
from benchmarks.endless import STREAMS

HOURS = 1000
EARLY = 2  # the repetition by which a stream has settled

needs_glibc = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs mallinfo2")


class MallocInfo(ctypes.Structure):
    _fields_ = [("fields", ctypes.c_size_t * 10)]


def allocated():
    """Bytes by glibc's own count, and the small objects that Python keeps apart from it."""
    sys._clear_type_cache()  # which keeps up to 4,096 of the names that NumPy has looked up
    gc.collect()
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = MallocInfo
    fields = mallinfo2().fields
    return np.array([fields[4] + fields[7], sys.getallocatedblocks()])  # mapped, and on the heap


@needs_glibc
@pytest.mark.parametrize("name", STREAMS)
def test_memory_stays_flat_and_times_exact(name, record_property):
    endless = STREAMS[name]()
    turns = math.ceil(HOURS * 3600 / endless.block_s) + 1  # the last is compared
    shift = {"s": endless.block_s, "samples": len(endless.block), "values": 0}[endless.unit]
    # A float64 near 1,000 h is good to half a nanosecond.
    tolerance = {"s": 2e-9, "samples": 0, "values": 1e-12}[endless.unit]
    # A first stream loads the libraries, and shows what the early repetition gives.
    stream = endless.start()
    early = np.array([endless.push(stream, turn) for turn in range(EARLY + 1)][-1])
    assert len(early) > 1
    del stream

    before, stream = allocated(), endless.start()
    for turn in range(turns - 1):
        endless.push(stream, turn)
        if turn == turns // 10:
            settled = allocated()
    late = np.array(endless.push(stream, turns - 1)) - (turns - 1 - EARLY) * shift
    assert_allclose(late, early, rtol=0, atol=tolerance)
    del late
    final = allocated()

    (held, _), (grown, more_objects) = final - before, final - settled
    samples = (turns - 1) * len(endless.block)
    record_property(
        "held",
        f"{name} at {endless.fs} Hz: {held / 1e3:.0f} kB after {HOURS:,} h, {grown / 1e3:+.1f} kB "
        f"and {more_objects:+} objects since a tenth of that; exact after {samples:.3g} samples",
    )
    assert grown < 30_000  # malloc and NumPy keep a few freed blocks for reuse
    assert more_objects < 50
    assert samples > 2**31


@needs_glibc
@pytest.mark.parametrize("fs", [50, 360, 4000])
def test_beat_stream_holds_under_a_megabyte(fs, record_property):
    ecg = dt.simulate.ecg(np.arange(0.4, 600, 0.8), fs, duration_s=600)
    before = allocated()
    detector = dt.kernels.BeatDetector(fs)
    for _ in range(6 * 24):
        detector.push(ecg)
    held, _ = allocated() - before
    record_property("held", f"BeatDetector after 24 h at {fs} Hz: {held / 1e3:.0f} kB")
    assert 10_000 < held < 1e6
