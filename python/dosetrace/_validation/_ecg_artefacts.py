"""Made-up hearts, noise and faults, from which the beat classifier learns what real records lack.

Amplitudes are in units of a QRS complex's largest deflection.
"""

from fractions import Fraction

import numpy as np
from numpy.random import Generator

from dosetrace._base.checks import Floats
from dosetrace._validation._beat_trials import MaskedEcg

RATES_HZ = (50, 64, 64, 64, 100, 128, 130, 200, 250, 250, 256, 360, 500, 500, 512)
HUM_HZ = (50, 60, 16.7)
DRAWN_HZ = 1000


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def resampled(record: MaskedEcg, fs: float, speed: float = 1) -> MaskedEcg:
    """Sample the record at about `fs`, as if it had been played `speed` times as fast."""
    from scipy.signal import resample_poly

    ratio = Fraction(fs / record.fs / speed).limit_denominator(40)
    ecg = resample_poly(record.ecg, ratio.numerator, ratio.denominator, padtype="line")
    places = (np.arange(len(ecg)) / float(ratio)).astype(np.int64)
    beats_s = record.beats_s * record.fs * float(ratio) / fs
    return MaskedEcg(ecg, fs, beats_s, record.scored.take(places, mode="clip"))


def coloured_noise(rng: Generator, count: int, fs: float, low_hz: float, high_hz: float) -> Floats:
    """Give Gaussian noise of unit variance, with slopes of a random steepness beyond its band."""
    hz = np.maximum(np.fft.rfftfreq(2 * count, 1 / fs), 1e-3)
    order = rng.choice([1, 2, 4, 8])
    gain = (1 + (low_hz / hz) ** (2 * order)) * (1 + (hz / high_hz) ** (2 * order))
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=2 * count)) / np.sqrt(gain))[:count]
    return np.asarray(noise / noise.std())


def steady_noise(rng: Generator, count: int, fs: float) -> Floats:
    """Give white, power-law or band-limited noise, of about unit size where a QRS has its power."""
    kind = rng.random()
    if kind < 0.15:
        return rng.normal(0, np.sqrt(max(fs / 100, 1)), count)
    if kind < 0.2:
        return np.asarray(rng.laplace(size=count) * np.sqrt(max(fs / 200, 0.5)))
    if kind < 0.35:
        hz = np.maximum(np.fft.rfftfreq(count, 1 / fs), 0.2)
        spectrum = np.fft.rfft(rng.normal(size=count)) * (hz / 10) ** -rng.uniform(0.3, 1.2)
        return np.asarray(np.fft.irfft(spectrum, count) * np.sqrt(fs / 100))
    if kind < 0.55:
        return coloured_noise(rng, count, fs, rng.uniform(3, 8), rng.uniform(12, 30))
    low_hz = log_uniform(rng, 0.5, 20)
    high_hz = max(low_hz * log_uniform(rng, 2, 20), 5)
    return coloured_noise(rng, count, fs, low_hz, high_hz)


def electrode_motion(rng: Generator, count: int, fs: float) -> Floats:
    """Give swings and jolts of the baseline, of which the sharpest look like wide beats."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import lfilter

    swings = coloured_noise(rng, count, fs, 0.5, log_uniform(rng, 1.5, 7))
    noise = swings * np.exp(rng.uniform(0, 0.6) * coloured_noise(rng, count, fs, 0.05, 1.5))
    for _ in range(3):
        jolts = rng.laplace(size=count) * (rng.random(count) < log_uniform(rng, 0.2, 2) / fs)
        decaying = lfilter([1], [1, -np.exp(-1 / fs / log_uniform(rng, 0.03, 0.6))], jolts)
        noise += gaussian_filter1d(decaying, fs * log_uniform(rng, 0.004, 0.03))
    return np.asarray(noise)


def bursts(rng: Generator, count: int, fs: float) -> Floats:
    """Give muscle noise that comes and goes."""
    strength = np.exp(rng.uniform(0.3, 1.2) * coloured_noise(rng, count, fs, 0.05, 1))
    return np.asarray(steady_noise(rng, count, fs) * strength / strength.mean())


def hum(rng: Generator, count: int, fs: float) -> Floats:
    """Give a tone of about unit amplitude, which aliases, and may drift and have harmonics."""
    hz = rng.choice(HUM_HZ) + rng.normal(0, 0.1) if rng.random() < 0.6 else rng.uniform(5, 45)
    drift = rng.uniform(0, 0.05) * coloured_noise(rng, count, fs, 0.01, 0.1)
    phase = 2 * np.pi * (np.cumsum(hz + drift) / fs + rng.random())
    if rng.random() < 0.25:
        phase[rng.integers(count) :] += rng.uniform(0, 2 * np.pi)  # as when samples are dropped
    tone = np.sin(phase)
    if rng.random() < 0.3:
        tone += rng.uniform(0, 0.3) * np.sin(2 * phase + 1) + rng.uniform(0, 0.4) * np.sin(
            3 * phase
        )
    swell = rng.choice([0, 0.03, 0.15]) * coloured_noise(rng, count, fs, 0.01, 0.3)
    return np.asarray(tone * (1 + swell))


def with_gaps(rng: Generator, ecg: Floats, fs: float) -> Floats:
    """Lose radio packets of 80 ms, or a few longer stretches."""
    length_s, share = (0.08, rng.uniform(0.02, 0.2)) if rng.random() < 0.6 else (1.5, 0.15)
    packets = (np.arange(len(ecg)) / (length_s * fs) + rng.random()).astype(np.int64)
    return np.where((rng.random(packets[-1] + 1) < share)[packets], np.nan, ecg)


def no_ecg(rng: Generator, count: int, fs: float) -> Floats:
    """Give what a lead without a heart records."""
    kind = rng.random()
    noise = steady_noise(rng, count, fs)
    if kind < 0.3:
        noise = hum(rng, count, fs) + noise * log_uniform(rng, 0.003, 1) * (rng.random() < 0.8)
    elif kind < 0.32:
        noise = coloured_noise(rng, count, fs, 0.05, log_uniform(rng, 0.3, 4))
    if rng.random() < 0.3:
        noise = noise + log_uniform(rng, 1, 100) * coloured_noise(rng, count, fs, 0.01, 0.15)
    if rng.random() < 0.1:
        noise = np.round(noise * log_uniform(rng, 0.7, 5))
    return with_gaps(rng, noise, fs) if rng.random() < 0.15 else noise


def degraded(rng: Generator, record: MaskedEcg, motion: MaskedEcg) -> MaskedEcg:
    """Add some kinds of noise to an ECG of about unit size. `motion` is recorded noise."""

    def recorded_motion(rng: Generator, count: int, fs: float) -> Floats:
        step = motion.fs / fs * log_uniform(rng, 0.7, 1.4)
        places = (rng.integers(len(motion.ecg)) + step * np.arange(count)) % len(motion.ecg)
        noise = np.interp(places, np.arange(len(motion.ecg)), motion.ecg)
        return np.asarray(noise * rng.choice([-1, 1]))

    ecg, fs, count = record.ecg.copy(), record.fs, len(record.ecg)
    for make, share, low, high in (
        (steady_noise, 0.45, 0.03, 0.35),
        (electrode_motion, 0.15, 0.08, 0.8),
        (recorded_motion, 0.35, 0.2, 1.6),
        (bursts, 0.12, 0.03, 0.3),
        (hum, 0.2, 0.05, 2),
    ):
        if rng.random() < share:
            noise = log_uniform(rng, low, high) * make(rng, count, fs)
            if rng.random() < 0.5:
                noise[: rng.integers(count // 3)] = 0
            elif rng.random() < 0.1:
                noise[rng.integers(count) :] = 0
            ecg += noise
    if rng.random() < 0.1:
        ecg[rng.integers(count) :] *= log_uniform(rng, 0.1, 10)
    if rng.random() < 0.05:
        ecg[rng.integers(count, size=2)] += log_uniform(rng, 1, 100)
    if rng.random() < 0.1:
        ecg = with_gaps(rng, ecg, fs)
    return record._replace(ecg=ecg)


def paced(rng: Generator, record: MaskedEcg) -> MaskedEcg:
    """Add the spikes of an atrial or dual-chamber pacemaker, as a monitor's filters leave them."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import lfilter

    ecg, fs = record.ecg.copy(), record.fs
    leads_s = [rng.uniform(0.12, 0.33), rng.uniform(0.03, 0.07)][: rng.choice([1, 1, 2])]
    beats_s = record.beats_s[rng.random(len(record.beats_s)) < rng.choice([1, 1, 0.6])]
    for lead_s in leads_s:
        spikes = np.zeros(len(ecg))
        places = np.rint((beats_s - lead_s) * fs).astype(np.int64)
        places = places[(places >= 0) & (places < len(ecg) - 1)]
        spikes[places] = rng.normal(1, rng.choice([0.02, 0.2]), len(places))
        if rng.random() < 0.25:
            spikes[places + 1] = spikes[places] * rng.uniform(-1, 1)
        if rng.random() < 0.4:
            decay = np.exp(-1 / fs / rng.uniform(0.01, 0.08))
            spikes -= rng.uniform(0.3, 1.5) * lfilter([0, 1 - decay], [1, -decay], spikes)
        if rng.random() < 0.4:
            spikes = gaussian_filter1d(spikes, fs * rng.uniform(0.001, 0.005))
        size = log_uniform(rng, 0.4, 8) * rng.choice([-1, 1])
        ecg += size * spikes / max(np.abs(spikes).max(), 1e-9)
    return record._replace(ecg=ecg)


def rhythm(rng: Generator, duration_s: float) -> Floats:
    """Give the beats of a sinus rhythm, atrial fibrillation, premature beats or a sudden change."""
    count, kind = int(duration_s * 6) + 16, rng.random()
    rr_s = np.full(
        count, log_uniform(rng, 0.27, 1.3) if rng.random() < 0.9 else rng.uniform(1, 2.2)
    )
    if kind < 0.3:
        rr_s *= 1 + rng.uniform(0.1, 0.45) * rng.uniform(-1, 1, count)
    elif kind < 0.43:
        early = 2 * np.flatnonzero(rng.random(count // 2) < rng.uniform(0.2, 1.2))
        rr_s[early] *= 0.6
        rr_s[early + 1] *= 1.4
    elif kind < 0.5:
        rr_s[rng.integers(3, 15) :] *= rng.choice([0.5, 0.7, 1.5, 2])
    elif kind < 0.56:
        rr_s[rng.integers(2, 15)] += rng.uniform(0.5, 6)
    rr_s *= rng.normal(1, rng.choice([0, 0.01, 0.03, 0.05]), count)
    beats_s = np.cumsum(np.maximum(rr_s, 0.24)) - rng.random() * rr_s[0]
    return np.asarray(beats_s[beats_s < duration_s])


def _waves(rng: Generator, wide: bool) -> Floats:
    """Give the size, time and width of the R, Q, S or R', P and T waves at 60 beats a minute."""
    width_s = rng.uniform(0.02, 0.06) if wide else rng.uniform(0.007, 0.02)
    q, s, p = rng.uniform(0, [0.25, 0.3 if wide else 1, 0.25]) * (rng.random(3) < 0.65)
    t = rng.uniform(-0.7, 0.3) if wide else rng.uniform(-0.6, 0.6) * rng.choice([1, 1, 1, 3.7])
    notch = rng.uniform(0.4, 1) if width_s < 0.03 and rng.random() < 0.15 else 0
    t *= rng.random() < 0.85
    t_width_s = rng.uniform(0.035, 0.065) + wide * width_s * rng.uniform(0.5, 1)
    return np.array(
        [
            (1, 0, width_s),
            (-q, -2.3 * width_s, 0.8 * width_s),
            (notch or -s, (3.5 if notch else 2.5) * width_s, width_s),
            (p, -rng.uniform(0.12, 0.22) - width_s, 0.022),
            (t, rng.uniform(0.2, 0.33) + width_s, t_width_s),
        ]
    )


def drawn_ecg(rng: Generator, duration_s: float) -> MaskedEcg:
    """Draw each wave as a Gaussian. The QRS may be very wide or clipped, and some beats ectopic."""
    beats_s = rhythm(rng, duration_s)
    intervals_s = np.diff(beats_s, prepend=-0.8).clip(0.25, 1.5)
    wide = bool(rng.random() < 0.25 and np.all(intervals_s > 0.3))
    usual, ectopic = _waves(rng, wide), _waves(rng, True)
    ectopic[:, 0] *= rng.choice([-1, 1]) * log_uniform(rng, 0.7, 2.5) * np.array([1, 1, 1, 0, 1])
    are_ectopic = (np.diff(intervals_s, prepend=0) < -0.1) & (rng.random() < 0.35)
    variation = rng.choice([0, 0.05, 0.15, 0.25])

    ecg = np.zeros(int(duration_s * DRAWN_HZ))
    for beat_s, interval_s, is_ectopic in zip(beats_s, intervals_s, are_ectopic, strict=True):
        sizes, times_s, widths_s = (ectopic if is_ectopic else usual).T
        stretch = np.sqrt(interval_s)
        times_s = beat_s + times_s * [1, 1, 1, min(stretch, 1), stretch]
        near = np.arange(*np.clip(np.add(beat_s, [-0.5, 1]) * DRAWN_HZ, 0, len(ecg)).astype(int))
        places = (near[:, None] / DRAWN_HZ - times_s) / widths_s
        ecg[near] += np.exp(-(places**2) / 2) @ sizes * rng.lognormal(0, variation)
    if rng.random() < (0.5 if wide else 0.05):
        limit = rng.uniform(0.3, 0.9)
        ecg = ecg.clip(-limit, limit) / limit
    return MaskedEcg(ecg, DRAWN_HZ, beats_s, np.ones(len(ecg), bool))
