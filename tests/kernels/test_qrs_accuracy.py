import pytest

from tests.recordings import labelled_ecgs, pooled


@pytest.fixture(scope="session")
def mitdb(data):
    return labelled_ecgs(data / "mitdb")


def test_mit_bih_arrhythmia(mitdb):
    assert pooled(mitdb).f1 >= 0.996


def test_mit_bih_arrhythmia_at_64_hz(mitdb):
    assert pooled(record.resampled(64) for record in mitdb).f1 >= 0.994


def test_mit_bih_noise_stress(data):
    assert pooled(labelled_ecgs(data / "nstdb")).f1 >= 0.92
