import numpy as np
import pytest

from dosetrace._validation._beat_trials import masked_ecg
from dosetrace.kernels import detect_beats
from tests.recordings import labelled_ecgs, pooled


@pytest.fixture(scope="session")
def mitdb(data):
    return labelled_ecgs(data / "mitdb")


def test_mit_bih_arrhythmia(mitdb):
    assert pooled(mitdb).f1 >= 0.9989


def test_mit_bih_arrhythmia_at_64_hz(mitdb):
    assert pooled(record.resampled(64) for record in mitdb).f1 >= 0.9989


def test_mit_bih_noise_stress(data):
    assert pooled(labelled_ecgs(data / "nstdb")).f1 >= 0.963


@pytest.mark.parametrize(("name", "f1"), [("tele", 0.976), ("cpsc2019", 0.99), ("cinc2014", 0.955)])
def test_hard_ecg(data, name, f1):
    assert pooled(map(masked_ecg, sorted((data / name).glob("*.npz")))).f1 >= f1


@pytest.mark.parametrize("column", [1, 2])
def test_recorded_hum_and_drift_have_no_beats(data, column):
    path = data / "exports" / "shimmer-no-heartbeat.csv.gz"
    assert not len(detect_beats(np.loadtxt(path, skiprows=3, usecols=column), 512))
