import numpy as np
import pytest
import scipy.fft

import dosetrace as dt

FS = 48_000
CHIRPS = {"paper's": dt.Chirp.paper(), "default": dt.Chirp.default()}


def minute(chirp, **room):
    """A minute of a breathing person that can be repeated without a seam in the chirps."""
    chest_mm = 2.5 * np.sin(np.pi / 2 * np.arange(64 * 20) / 20)
    room = dt.simulate.Room(lead_s=0, drift_ppm=0, **room)
    return dt.simulate.sonar(chest_mm, 20, chirp=chirp, room=room)[4 * FS :]


def long_fft(audio, chirp):
    return scipy.fft.rfft(audio.reshape(-1, 7200))


def folded_fft(audio, chirp):
    period = round(chirp.period_s * FS)
    return scipy.fft.rfft(audio.reshape(-1, 7200 // period, period).sum(axis=1))


PROFILES = {
    "dosetrace": lambda audio, chirp: dt.kernels.range_profiles(audio, FS, chirp).values,
    "scipy.fft": long_fft,
    "NumPy's sum, then scipy.fft": folded_fft,
    "reading the audio once": lambda audio, _: audio.reshape(-1, 7200).max(axis=1),
}


@pytest.mark.parametrize("by", PROFILES)
@pytest.mark.parametrize("chirp", CHIRPS)
def test_range_profiles(benchmark, chirp, by):
    benchmark.group = f"range_profiles, 10 min, {chirp} chirp"
    frames = benchmark(PROFILES[by], np.tile(minute(CHIRPS[chirp]), 10), CHIRPS[chirp])
    assert len(frames) > 3990
    assert np.isfinite(frames).all()


def noise_profiles(frames):
    values = np.random.default_rng(0).standard_normal((frames, 140), np.float32).view(np.complex64)
    return dt.kernels.RangeProfiles(values, np.linspace(0, 1.5, 70), 1 / 0.15)


def scipy_spectra(profiles):
    spectra = scipy.fft.fft(profiles.values.reshape(-1, 200, len(profiles.range_m)), axis=1)[
        :, 1:31
    ]
    return (spectra.real**2 + spectra.imag**2).transpose(0, 2, 1)


SPECTRA = {
    "dosetrace": lambda profiles: dt.kernels.breathing_spectra(profiles).power,
    "scipy.fft": scipy_spectra,
}


@pytest.mark.parametrize("by", SPECTRA)
def test_breathing_spectra(benchmark, by):
    benchmark.group = "breathing_spectra, 8 h"
    profiles = noise_profiles(192_000)
    power = benchmark(SPECTRA[by], profiles)
    np.testing.assert_allclose(power[-1], scipy_spectra(profiles)[-1], rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize("chirp", CHIRPS)
def test_detector(benchmark, chirp, record_property):
    benchmark.group = "overdose.detect, 10 min"
    result = benchmark(dt.overdose.detect, np.tile(minute(CHIRPS[chirp]), 10), FS)
    assert len(result.breath_times_s) > 145
    if benchmark.stats:
        pace = 600 / benchmark.stats.stats.median
        record_property("pace", f"overdose.detect, {chirp} chirp: {pace:,.0f} times real time")
        assert pace > 3000
