"""benchmarks/test_endurance.py does this for every stream."""

import numpy as np
from numpy.testing import assert_array_equal

import dosetrace as dt


def test_beats_keep_their_places_past_32_bits():
    ecg = (1000 * dt.simulate.ecg(np.arange(0.4, 20, 0.8), 4000, duration_s=20)).astype(np.int16)
    flat, found = np.zeros(120_000, np.int16), []
    for repeats in (5, 2**31 // len(flat) + 1):
        detector = dt.kernels.BeatDetector(4000)
        for _ in range(repeats):
            detector.push(flat)
        found.append(np.r_[detector.push(ecg), detector.flush()] - repeats * len(flat))
    assert len(found[0]) > 20
    assert_array_equal(*found)
