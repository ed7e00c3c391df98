"""The beat detector on whole arrays, written for reading. Sequences are tried one by one."""

from collections import namedtuple
from itertools import combinations, pairwise

import numpy as np

from tests.reference.qrs_candidates import is_maximum, low_pass, nearest
from tests.reference.qrs_classifier import Classifier

Peak = namedtuple("Peak", "sample height trough frequency monotonicity")
PAD_S = 3


def decimated(ecg, width):
    cells = np.ma.masked_invalid(ecg[: len(ecg) // width * width].reshape(-1, width))
    return cells.mean(axis=1).filled(np.nan)


def envelope_peaks(ecg, fs, width):
    rate = fs / width
    slope = np.nan_to_num(np.diff(decimated(ecg, width), prepend=np.nan))
    band = np.convolve(slope, low_pass(26, 0.08, rate) - low_pass(5, 0.08, rate), "same")
    n = np.arange(-int(0.05 * rate), int(0.05 * rate) + 1)
    window = 1 - (n / (0.05 * rate + 0.5)) ** 2
    envelope = np.sqrt(np.convolve(band**2, window / window.sum(), "same"))

    near, far = nearest(0.08 * rate), nearest(0.2 * rate)
    for i in np.flatnonzero(envelope > np.roll(envelope, 1)):
        if is_maximum(envelope, i, near):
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


def are_similar(a, b):
    return (
        abs(a.height - b.height) < 0.2 * b.height
        and abs(a.frequency - b.frequency) < 0.1 * b.frequency
    )


class Thresholds:
    def __init__(self, ecg, fs):
        self.ecg, self.fs = ecg, fs
        self.signal = self.noise = self.background = self.frequency = self.polarity = 0
        self.diastolic_noise = 0
        self.interval, self.learned = 0.8, -(2**40)
        self.last = Peak(-(2**40), 0, 0, 0, 0)

    def around(self, sample):
        radius = int(0.085 * self.fs)
        return sample - radius, self.ecg[sample - radius : sample + radius + 1]

    def is_varied(self, sample):
        window = self.around(sample)[1]
        return len(np.unique(window[np.isfinite(window)])) > 3

    def update(self, ahead):
        """Learn the levels if need be, and say whether they were settled."""
        top, now = max(ahead, key=lambda peak: peak.height), ahead[0].sample
        self.background = np.mean([peak.trough for peak in ahead])
        silent = now - max(self.last.sample, self.learned)
        overdue, just_learned = silent > 2.5 * self.fs, now - self.learned < 1.5 * self.fs
        if silent > 5 * self.fs:
            self.signal = 0
        learn = overdue and top.height > 9 * self.background
        correct = just_learned and top.height > 2 * self.signal
        could_be_qrs = top.frequency > 5 and top.monotonicity < 0.8
        if (learn or correct) and could_be_qrs and self.is_varied(top.sample):
            self.signal, self.frequency = top.height, top.frequency
            if learn:
                self.noise = self.diastolic_noise = 2 * self.background
                self.learned = now
        return not (overdue or just_learned)

    def noisiness(self):
        return min(self.background / self.signal, 0.5)

    def snr(self, peak):
        noise = max(self.diastolic_noise, 2 * self.background)
        return peak.height / noise if noise else np.inf

    def is_plain_beat(self, ahead):
        peak = ahead[0]
        rivals = [x.height for x in ahead[1:] if x.sample - peak.sample < 0.3 * self.fs]
        return (
            peak.height > max(0.6 * self.signal, 2 * max(rivals, default=0))
            and peak.sample - self.last.sample > 0.8 * (self.interval * self.fs)
            and peak.monotonicity < 0.5
        )

    def score(self, beats, threshold, horizon):
        rhythm = 0.5 + 3 * self.noisiness()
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
        if self.is_plain_beat(ahead):
            return True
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
        self.diastolic_noise *= 0.9
        self.last = peak

    def add_noise(self, peak):
        self.noise += 0.2 * (min(peak.height, self.signal) - self.noise)
        if (peak.sample - self.last.sample) / self.fs > 0.45 * np.sqrt(self.interval):
            self.diastolic_noise += 0.2 * (min(peak.height, self.signal) - self.diastolic_noise)

    def r_peak(self, sample):
        start, window = self.around(sample)
        seen = window[np.isfinite(window)]
        if not len(seen):
            return []
        lead = seen.max() + seen.min() - seen[0] - seen[-1]
        vote = np.sign(lead + 0.25 * self.polarity * np.ptp(seen))
        self.polarity += (vote - self.polarity) / 8
        return [start + np.nanargmax(vote * window if vote else np.abs(window - seen.mean()))]


class Detector:
    """Hands the decision from the thresholds to the classifier, and back."""

    def __init__(self, ecg, fs, width, pad):
        self.ecg, self.fs, self.width, self.pad = ecg, fs, width, pad
        self.thresholds = Thresholds(ecg, fs)
        self.classifier = Classifier(decimated(ecg[pad:], width), fs / width)
        self.hop, self.beats, self.last_reported = self.classifier.hop * width, [], -np.inf
        self.evidence, self.limit, self.faint_share = 0, 1.2, 0.5
        self.next_step = self.unpaired = None
        self.doubt_start = self.doubt_end = pad
        self.offered, self.fallback_end, self.is_clear = -np.inf, 0, False

    def decide(self, ahead):
        peak, thresholds = ahead[0], self.thresholds
        self.classify_until(peak.sample)
        if not thresholds.update(ahead):
            self.raise_doubt(peak.sample, 0.3)
        if not thresholds.signal:
            return
        is_tall = peak.height > 0.5 * thresholds.signal
        if peak.sample - thresholds.last.sample < 0.2 * self.fs:
            self.evidence += 0.3 * is_tall
            return
        if not thresholds.is_beat(ahead):
            if is_tall:
                looks_like_a_beat = (
                    peak.height > 0.65 * thresholds.signal
                    and abs(peak.frequency / thresholds.frequency - 1) < 0.15
                )
                self.evidence += 1.25 if looks_like_a_beat else 0.3
                self.check(peak.sample)
            thresholds.add_noise(peak)
            return
        self.add_evidence(peak)
        self.check(peak.sample)
        is_at_end = peak.sample > len(self.ecg) - self.pad - 0.15 * self.fs
        if self.faint_share > 0.5 or is_at_end:
            self.raise_doubt(peak.sample, 1)
        if self.next_step is None or (not is_at_end and self.falls_back(ahead)):
            self.report(peak.sample)
        if self.next_step is not None:
            self.pair(peak.sample)
        thresholds.add_beat(peak)

    def falls_back(self, ahead):
        peak, last = ahead[0], self.thresholds.last
        could_be_atrial_spike = any(
            x.sample - peak.sample <= 0.35 * self.fs
            and x.frequency > 8
            and x.height > 0.08 * peak.height
            for x in ahead[1:]
        )
        self.is_clear = (
            self.thresholds.snr(peak) > 6 and peak.monotonicity < 0.5 and not could_be_atrial_spike
        )
        if not self.is_clear:
            return False
        was_passed_over = (
            last.sample >= self.doubt_start
            and self.offered < last.sample - 0.15 * self.fs
            and peak.sample - last.sample < 3 * self.fs
        )
        if was_passed_over and are_similar(peak, last):
            self.fallback_end = peak.sample + 10 * self.fs
        return peak.sample < self.fallback_end

    def add_evidence(self, peak):
        last = self.thresholds.last
        gap = peak.sample - last.sample
        self.evidence = (
            0.85 * self.evidence
            + 5 * max(self.thresholds.noisiness() - 0.1, 0)
            + 0.3 * (gap > 1.7 * self.thresholds.interval * self.fs)
            + 0.6 * (peak.frequency > 21)
            + 0.6 * (gap < 0.33 * self.fs and not are_similar(peak, last))
        )
        is_faint = self.thresholds.noisiness() > 0.06 and self.thresholds.snr(peak) < 3.5
        self.faint_share += (is_faint - self.faint_share) / 32
        self.limit += 0.002 * (1.2 - self.limit)

    def check(self, sample):
        if self.evidence > self.limit and self.next_step is None:
            self.limit = min(2 * self.limit, 8)
            if sample - self.pad > 40 * self.fs:
                self.classifier.recent.expect_interval(self.thresholds.interval)
            self.raise_doubt(sample, 1)

    def raise_doubt(self, sample, for_s):
        self.doubt_end = max(self.doubt_end, sample + for_s * self.fs)
        if self.next_step is None:
            self.doubt_start, self.unpaired = sample - 0.1 * self.fs, None
            self.next_step = sample - (sample - self.pad) % self.hop
            self.classify_until(sample)

    def classify_until(self, sample):
        while self.next_step is not None and self.next_step <= sample:
            now = self.next_step
            for verdict in self.classifier.step((now - self.pad) // self.width):
                if verdict.ecg_score > 0:
                    self.accept(verdict)
            if self.unpaired is not None and now - self.unpaired > 0.3 * self.fs:
                self.unpaired = None
                self.dispute(now)
            lasts = now < self.doubt_end or self.unpaired is not None
            self.next_step = now + self.hop if lasts else None

    def accept(self, verdict):
        sample = self.pad + verdict.index * self.width + self.width // 2
        if sample < self.doubt_start or not self.thresholds.is_varied(sample):
            return
        lag = sample - self.thresholds.last.sample
        if self.is_clear and sample < self.fallback_end and 0.15 * self.fs < lag < 0.4 * self.fs:
            return
        if verdict.features[-1] < 2:
            self.renew(sample)
        self.pair(sample)
        self.offered = sample
        is_edge = abs(verdict.to_middle_s) > 0.035
        placed = sample + nearest((verdict.to_middle_s if is_edge else verdict.shift_s) * self.fs)
        if (is_edge or verdict.tone > 0.3) and np.isfinite(self.ecg[placed]):
            self.report(placed, is_located=True)
        else:
            self.report(sample)

    def pair(self, sample):
        if self.unpaired is not None and abs(sample - self.unpaired) < 0.1 * self.fs:
            self.unpaired = None
            return
        if self.unpaired is not None:
            self.dispute(sample)
        self.unpaired = sample

    def dispute(self, sample):
        self.renew(sample)
        self.limit = max(0.7 * self.limit, 1.2)

    def renew(self, sample):
        self.doubt_end = max(self.doubt_end, sample + 4 * self.fs)

    def report(self, sample, is_located=False):
        if sample - self.last_reported >= 0.2 * self.fs:
            for r_peak in [sample] if is_located else self.thresholds.r_peak(sample):
                if not self.beats or r_peak - self.beats[-1] >= 0.2 * self.fs:
                    self.beats.append(r_peak)
            self.last_reported = sample


def detect_beats(ecg, fs):
    width = max(1, int(fs / 110))
    pad = width * int(PAD_S * fs / width)
    ecg = np.pad(np.asarray(ecg, float), pad, constant_values=np.nan)
    peaks = list(envelope_peaks(ecg, fs, width))
    detector = Detector(ecg, fs, width, pad)
    for i, peak in enumerate(peaks):
        detector.decide([x for x in peaks[i : i + 30] if x.sample <= peak.sample + int(1.4 * fs)])
    detector.classify_until(len(ecg) - pad + 0.25 * fs)
    return np.array(detector.beats, np.int64) - pad
