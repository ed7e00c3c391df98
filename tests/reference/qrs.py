"""The beat detector on whole arrays, written for reading. Sequences are tried one by one."""

from collections import namedtuple
from itertools import combinations, pairwise

import numpy as np

Peak = namedtuple("Peak", "sample height trough frequency monotonicity")
PAD_S = 3


def nearest(value):
    return int(value + 0.5)


def low_pass(cutoff_hz, rate):
    radius = nearest(0.08 * rate)
    n = np.arange(-radius, radius + 1)
    taps = np.sinc(2 * cutoff_hz / rate * n) * (1 + np.cos(np.pi * n / (radius + 1)))
    return taps / taps.sum()


def envelope_peaks(ecg, fs, width):
    rate = fs / width
    cells = np.ma.masked_invalid(ecg[: len(ecg) // width * width].reshape(-1, width))
    slope = np.nan_to_num(np.diff(cells.mean(axis=1).filled(np.nan), prepend=np.nan))
    band = np.convolve(slope, low_pass(min(26, 0.45 * rate), rate) - low_pass(5, rate), "same")
    n = np.arange(-int(0.05 * rate), int(0.05 * rate) + 1)
    window = 1 - (n / (0.05 * rate + 0.5)) ** 2
    envelope = np.sqrt(np.convolve(band**2, window / window.sum(), "same"))

    near, far = nearest(0.08 * rate), nearest(0.2 * rate)
    for i in np.flatnonzero(envelope > np.roll(envelope, 1)):
        if envelope[i - near : i].max() < envelope[i] >= envelope[i : i + near + 1].max():
            qrs = slice(i - near, i + near + 1)
            gain2 = np.sum(np.diff(band[i - near - 1 : qrs.stop]) ** 2) / np.sum(band[qrs] ** 2)
            frequency = np.sqrt(gain2) * (1 + gain2 / 24 + 3 * gain2**2 / 640) * rate / (2 * np.pi)
            total = np.abs(slope[qrs]).sum()
            monotonicity = abs(slope[qrs].sum()) / total if total else 1
            yield Peak(
                i * width,
                envelope[i],
                envelope[i - far : i + far + 1].min(),
                frequency,
                monotonicity,
            )


def relative_difference(a, b):
    return 2 * (a - b) / (a + b)


class Detector:
    def __init__(self, ecg, fs):
        self.ecg, self.fs = ecg, fs
        self.signal = self.noise = self.background = self.frequency = self.doubling_evidence = (
            self.polarity
        ) = 0
        self.interval, self.contrast = 0.8, 5
        self.learned = -(2**40)
        self.last = Peak(-(2**40), 0, 0, 0, 0)

    def around(self, peak):
        radius = int(0.085 * self.fs)
        return peak.sample - radius, self.ecg[peak.sample - radius : peak.sample + radius + 1]

    def update(self, ahead):
        top, now = max(ahead, key=lambda peak: peak.height), ahead[0].sample
        self.background = np.mean([peak.trough for peak in ahead])
        ratio = top.height / self.background if self.background else np.inf
        contrast = min(ratio * (14 / np.clip(top.frequency, 5, 14)) ** 2, 12)
        self.contrast += (contrast - self.contrast) / 16
        silent_s = (now - max(self.last.sample, self.learned)) / self.fs
        if self.contrast < 3.3 or silent_s > 5:
            self.signal = 0
        if self.signal:
            learn = silent_s > 2.5 and ratio > 12
        else:
            learn = ratio > 12 or min(contrast, self.contrast) > 6.5
        correct = 0 < 2 * self.signal < top.height and (now - self.learned) / self.fs < 1.5
        window = self.around(top)[1]
        varied = len(np.unique(window[np.isfinite(window)])) > 3
        if (learn or correct) and top.frequency > 5 and top.monotonicity < 0.8 and varied:
            self.signal, self.frequency = top.height, top.frequency
            if learn:
                self.noise, self.learned = 2 * self.background, now
                self.contrast = max(self.contrast, 6.5)

    def score(self, beats, threshold, horizon):
        rhythm = 0.5 + 3 * min(self.background / self.signal, 0.5)
        total = 0
        for before, beat in pairwise([self.last, *beats]):
            gap_s = (beat.sample - before.sample) / self.fs
            if beat.sample - before.sample < 0.2 * self.fs:
                return -np.inf
            gentle = beat.height * beat.frequency < 0.4 * before.height * before.frequency
            total -= 2 * (gentle and gap_s < 0.36 * np.sqrt(max(1, self.interval)))
            total -= rhythm * abs(relative_difference(gap_s, self.interval))
            total -= (
                0.7 * abs(relative_difference(beat.frequency, self.frequency))
                + 0.3 * beat.monotonicity
            )
            total += relative_difference(beat.height, threshold)
        open_s = (horizon - [self.last, *beats][-1].sample) / self.fs
        return total - rhythm * max(0, relative_difference(open_s, self.interval))

    def is_beat(self, ahead):
        wanted = max(1.8 * self.noise, 2 * self.background)
        threshold = np.clip(wanted, 0.14 * self.signal, 0.42 * self.signal)
        eligible = [
            peak
            for peak in ahead
            if peak.height > threshold / 2
            and not (peak.monotonicity > 0.8 and peak.trough < 0.01 * peak.height)
        ]
        if ahead[0] not in eligible:
            return False
        horizon = ahead[0].sample + 1.4 * self.fs
        sequences = (s for n in range(len(eligible) + 1) for s in combinations(eligible, n))
        return ahead[0] in max(sequences, key=lambda beats: self.score(beats, threshold, horizon))

    def add_beat(self, peak):
        if (gap_s := (peak.sample - self.last.sample) / self.fs) < 3:
            self.interval += (min(gap_s, 1.5 * self.interval) - self.interval) / 32
        self.signal += (
            3 / 16 * (min(peak.height, max(1.5 * self.signal, self.last.height)) - self.signal)
        )
        self.frequency += 3 / 16 * (peak.frequency - self.frequency)
        self.doubling_evidence *= 0.7
        self.last = peak

    def add_noise(self, peak):
        self.noise += 0.2 * (min(peak.height, self.signal) - self.noise)
        self.doubling_evidence += bool(
            abs(peak.height - self.last.height) < 0.2 * self.last.height
            and abs(peak.frequency - self.last.frequency) < 0.1 * self.last.frequency
        )
        if self.doubling_evidence > 2.4:
            self.interval, self.doubling_evidence = max(self.interval / 2, 0.25), 0

    def r_peak(self, peak):
        start, window = self.around(peak)
        seen = window[np.isfinite(window)]
        if not len(seen):
            return []
        lead = seen.max() + seen.min() - seen[0] - seen[-1]
        vote = np.sign(lead + 0.25 * self.polarity * np.ptp(seen))
        self.polarity += (vote - self.polarity) / 8
        return [start + np.nanargmax(vote * window if vote else np.abs(window - seen.mean()))]


def detect_beats(ecg, fs):
    width = max(1, int(fs / 110))
    pad = width * int(PAD_S * fs / width)
    ecg = np.pad(np.asarray(ecg, float), pad, constant_values=np.nan)
    peaks = list(envelope_peaks(ecg, fs, width))
    detector, beats = Detector(ecg, fs), []
    for i, peak in enumerate(peaks):
        ahead = [
            other for other in peaks[i : i + 30] if other.sample <= peak.sample + int(1.4 * fs)
        ]
        detector.update(ahead)
        if not detector.signal or peak.sample - detector.last.sample < 0.2 * fs:
            continue
        if detector.is_beat(ahead):
            beats += detector.r_peak(peak)
            detector.add_beat(peak)
        else:
            detector.add_noise(peak)
    return np.array(beats, np.int64) - pad
