"""The classifier's candidates in a stretch of ECG, and the cancelling of tones before that."""

from types import SimpleNamespace

import numpy as np

BANDS_HZ = ((2.5, 9), (6, 20), (16, 36))
OUTLINE_S = (-0.16, -0.08, -0.04, -0.02, 0.02, 0.04, 0.08, 0.16)


def nearest(value):
    return int(np.copysign(abs(value) + 0.5, value))


def low_pass(cutoff_hz, radius_s, rate):
    radius = nearest(radius_s * rate)
    n = np.arange(-radius, radius + 1)
    taps = np.sinc(2 * min(cutoff_hz, 0.45 * rate) / rate * n)
    taps *= 1 + np.cos(np.pi * n / (radius + 1))
    return taps / taps.sum()


def is_maximum(values, i, radius):
    return values[i - radius : i].max() < values[i] >= values[i : i + radius + 1].max()


def clipped(values, present):
    limit = 2 * np.abs(values).sum() / present.sum()
    return values.clip(-limit, limit)


def spectral_line(slope, present, rate):
    """The frequency of the strongest line from 7 Hz up, in radians a sample, if it stands out."""
    bins = np.arange(int(2 * min(45, rate / 2)))
    waves = np.exp(1j * np.outer(np.pi * bins / rate, np.arange(len(slope))))
    power = np.abs(waves @ clipped(slope, present)) ** 2
    line = 14 + np.argmax(power[14:])
    surrounding = power[(abs(bins - line) >= 2) & (abs(bins - line) <= 10)]
    return np.pi * line / rate if power[line] > 2 * surrounding.max() else None


def cancel_tones(slope, present, rate):
    """Subtract up to three tones in place, and give the amplitude of the largest."""
    if present.sum() < 16:
        return 0
    known = slice(np.argmax(present), len(present) - np.argmax(present[::-1]))
    slope, present, largest = slope[known], present[known], 0
    places = np.arange(len(slope)) - len(slope) // 2
    for _ in range(3):
        frequency, amplitude = spectral_line(slope, present, rate), 0
        if frequency is None:
            break
        for _ in range(3):
            wave = np.exp(1j * frequency * places)
            errors = 2 * clipped(slope - present * (amplitude * wave).real, present) / wave
            early, late = (
                amplitude + errors[half].sum() / present[half].sum()
                for half in (places < 0, places >= 0)
            )
            frequency += np.angle(late * np.conj(early)) / (len(slope) // 2)
            amplitude = (early + late) / 2
        slope -= present * (amplitude * np.exp(1j * frequency * places)).real
        largest = max(largest, abs(amplitude) / (2 * np.sin(frequency / 2)))
    return largest


class CandidateFinder:
    def __init__(self, ecg, rate):
        self.ecg, self.rate = ecg, rate
        self.window, self.flank = nearest(2 * rate), nearest(0.2 * rate)
        self.margin = nearest(0.14 * rate) + self.flank
        self.filters = [low_pass(b, 0.14, rate) - low_pass(a, 0.14, rate) for a, b in BANDS_HZ]
        self.filters.append(low_pass(30, 0.14, rate))

    def find(self, end, count, seek_tones):
        """Give the candidates among the `count` samples before `end`, and any tone's amplitude."""
        places = np.arange(end + self.margin - self.window - 1, end + self.margin)
        inside = (places >= 0) & (places < len(self.ecg))
        slope = np.diff(np.where(inside, self.ecg.take(places, mode="clip"), np.nan))
        present, slope = np.isfinite(slope), np.nan_to_num(slope)
        tone = cancel_tones(slope, present, self.rate) if seek_tones else 0

        stretch = slice(-count - 2 * self.margin, None)
        ecg, present = np.cumsum(slope[stretch]), present[stretch]
        if not np.ptp(ecg):
            return [], tone
        *bands, smooth = (np.convolve(ecg, taps, "same") for taps in self.filters)
        envelope, found = np.hypot(bands[1], bands[2]), []
        for i in range(self.margin, self.margin + count):
            if envelope[i] <= max(envelope[i - 1], 1e-6 * np.ptp(ecg), 0.02 * tone):
                continue
            if is_maximum(envelope, i, nearest(0.055 * self.rate)):
                candidate = self.measure(np.array(bands), smooth, i, 1e-3 * envelope[i])
                candidate.index = end - count + i - self.margin
                candidate.time_s = candidate.index / self.rate
                candidate.tone = tone / envelope[i]
                nearby = slice(i - self.flank, i + self.flank + 1)
                candidate.missing = np.mean(~present[nearby])
                candidate.roughness = (
                    np.abs(slope[stretch][nearby]).mean() * self.rate / envelope[i]
                )
                found.append(candidate)
        return found, tone

    def measure(self, bands, smooth, i, floor):
        radius, near = nearest(0.055 * self.rate), nearest(0.08 * self.rate)
        flank, sign = np.arange(near, self.flank + 1), -1 if bands[1, i] < 0 else 1
        falls = sign * (smooth[i] - smooth[[i + nearest(s * self.rate) for s in OUTLINE_S]])
        slopes = np.diff(smooth[i - near : i + near + 1])
        points = i + np.arange(-20, 20) * 0.008 * self.rate
        amplitudes = np.abs(bands[:, i - radius : i + radius + 1]).max(axis=1).clip(floor)
        reach = nearest(0.12 * self.rate)
        slow = np.abs(bands[0, i - reach : i + reach + 1])
        is_wide = slow.max() > amplitudes[1]
        return SimpleNamespace(
            to_middle_s=(slow.argmax() - reach) / self.rate if is_wide else 0,
            sign=sign,
            height=np.log(amplitudes),
            before=np.log(np.abs(bands[:, i - flank]).mean(axis=1).clip(floor)),
            after=np.log(np.abs(bands[:, i + flank]).mean(axis=1).clip(floor)),
            monotonicity=abs(slopes.sum()) / np.abs(slopes).sum(),
            outline=falls / np.abs(falls).max(),
            excerpt=np.array([np.interp(points, np.arange(len(band)), band) for band in bands]),
        )
