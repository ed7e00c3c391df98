from functools import cache

import numpy as np
import pytest
import sleepecg
import wfdb
from scipy.signal import resample_poly

import dosetrace as dt

DETECTORS = {"dosetrace": dt.kernels.detect_beats, "sleepecg": sleepecg.detect_heartbeats}


@cache
def mit_bih(data):
    """The first lead of each record, end to end."""
    headers = sorted((data / "mitdb").glob("*.hea"))
    return np.concatenate([wfdb.rdrecord(each.with_suffix("")).p_signal[:, 0] for each in headers])


@pytest.mark.parametrize("by", DETECTORS)
@pytest.mark.parametrize("fs", [360, 64])
def test_beats(benchmark, data, fs, by):
    benchmark.group = f"beats, 24 h at {fs} Hz"
    ecg = resample_poly(np.resize(mit_bih(data), 24 * 3600 * 360), fs, 360)
    beats = benchmark(DETECTORS[by], ecg, fs)
    assert 60 < len(beats) / (24 * 60) < 90


@pytest.mark.parametrize("hours", [1, 10])
def test_time_on_noise_grows_with_length_alone(benchmark, hours):
    benchmark.group = "beats in pure noise: ten times the length takes ten times as long"
    noise = np.random.default_rng(0).normal(size=hours * 3600 * 360)
    assert len(benchmark(dt.kernels.detect_beats, noise, 360)) <= 2 * hours
