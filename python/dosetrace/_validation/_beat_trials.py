"""Beats against their labels, and RR intervals over a radio link that loses samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace._validation._loading import expect, naming_file, wfdb_labels, wfdb_lead, whole_lines
from dosetrace._validation._sets import AUTOSENSE, beside
from dosetrace.ecg import rr_intervals
from dosetrace.errors import InputError
from dosetrace.evaluate import Score, match_times
from dosetrace.io import Recording, Signal
from dosetrace.io._internal import read_together, reading
from dosetrace.kernels import BeatDetector, detect_beats

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
TOLERANCE_S = 0.15
STRAP_HZ = 64

Detector = Callable[[Floats, float], Indices]


@dataclass(frozen=True)
class LabelledEcg:
    ecg: Floats
    fs: float
    beats_s: Floats
    flutter_s: Floats
    sinus_share: float  # 0 without labels of the rhythm

    def resampled(self, fs: float) -> "LabelledEcg":
        from scipy.signal import resample_poly

        ratio = Fraction(fs / self.fs).limit_denominator(1000)
        ecg = resample_poly(self.ecg, ratio.numerator, ratio.denominator)
        return replace(self, ecg=ecg, fs=float(Fraction(self.fs) * ratio))

    def score(self, detect: Detector = detect_beats) -> Score:
        found_s = detect(self.ecg, self.fs) / self.fs
        for start_s, end_s in self.flutter_s:
            found_s = found_s[(found_s < start_s) | (found_s > end_s)]
        return match_times(found_s, self.beats_s, tolerance_s=TOLERANCE_S)


def labelled_ecg(header: Path) -> LabelledEcg:
    """Read a record's first lead and its .atr labels."""
    (ecg, fs), labels = wfdb_lead(header), wfdb_labels(header, "atr")
    with naming_file(header):
        BeatDetector(fs)
    times_s, symbols = labels.sample / (labels.fs or fs), np.array(labels.symbol, str)
    duration_s, changes = len(ecg) / fs, np.flatnonzero(symbols == "+")
    sinus = np.array([labels.aux_note[i].rstrip("\0") == "(N" for i in changes], bool)
    episodes_s = np.diff(times_s[changes], append=duration_s)
    starts_s, ends_s = times_s[symbols == "["], np.append(times_s[symbols == "]"], np.inf)
    return LabelledEcg(
        ecg,
        fs,
        times_s[np.isin(symbols, BEAT_SYMBOLS)],
        np.column_stack([starts_s, ends_s[np.searchsorted(ends_s, starts_s)]]),
        episodes_s[sinus].sum() / (episodes_s.sum() or 1),
    )


class MaskedEcg(NamedTuple):
    """An ECG whose labels hold only where `scored` is set."""

    ecg: Floats
    fs: float
    beats_s: Floats
    scored: Flags

    def is_scored(self, times_s: Floats) -> Flags:
        return self.scored.take(np.rint(times_s * self.fs).astype(np.int64), mode="clip")

    def score(self, detect: Detector = detect_beats) -> Score:
        """Match first and mask afterwards, so that a pair astride the mask's edge is no error."""
        found_s = detect(self.ecg, self.fs) / self.fs
        paired_found, paired_beats = _paired(found_s, self.beats_s)
        counted = self.is_scored(self.beats_s)
        return Score(
            hits=int(np.sum(paired_beats & counted)),
            misses=int(np.sum(~paired_beats & counted)),
            false_alarms=int(np.sum(~paired_found & self.is_scored(found_s))),
        )


def _paired(found_s: Floats, beats_s: Floats) -> tuple[Flags, Flags]:
    """Pair the times one to one, each beat with the earliest detection that is left for it."""
    paired_found, paired_beats = np.zeros(len(found_s), bool), np.zeros(len(beats_s), bool)
    firsts = np.searchsorted(found_s, beats_s - TOLERANCE_S - 1e-9)
    stops = np.searchsorted(found_s, beats_s + TOLERANCE_S + 1e-9)
    free = 0
    for beat, (first, stop) in enumerate(zip(firsts, stops, strict=True)):
        free = max(free, first)
        if free < stop:
            paired_found[free] = paired_beats[beat] = True
            free += 1
    return paired_found, paired_beats


def masked_ecg(path: Path) -> MaskedEcg:
    """Read a record of one of the hard sets."""
    with reading(path, "an ECG with its beats"), path.open("rb") as file:
        arrays = np.load(file)
        ecg, fs = np.asarray(arrays["ecg"], float), float(arrays["fs"])
        beats, scored = np.sort(arrays["beats"]), np.asarray(arrays["scored"], bool)
        expect(ecg.ndim == beats.ndim == 1 and len(ecg), "it holds no single lead")
        expect(scored.shape == ecg.shape, "its mask and its ECG differ in length")
    with naming_file(path):
        BeatDetector(fs)
    return MaskedEcg(ecg, fs, beats / fs, scored)


def autosense(data: Path, *, with_accel: bool = False) -> tuple[Signal, Recording]:
    """Read the raw files as ``dosetrace cocaine`` does. Give the ECG and the whole recording."""
    ecg = AUTOSENSE.file(data)
    axes = [beside(ecg, f"accel{axis}.csv") for axis in "xyz" if with_accel]
    for path in (ecg, *axes):
        whole_lines(path)  # refuses a truncated file, which the reader would accept
    recording = read_together([ecg], axes)
    if recording.ecg is None:
        raise InputError(f"cannot use {ecg}: it holds no ECG")
    return recording.ecg, recording


class Intervals(NamedTuple):
    records: int
    labelled: int
    kept: int
    right: int


def intervals_with_gaps(headers: Sequence[Path], lost: Flags) -> Intervals:
    """Apply the gaps in `lost` to the sinus-rhythm records at 64 Hz, each at another offset."""
    records = labelled = kept = right = 0
    for i, record in enumerate(map(labelled_ecg, headers)):
        beats_s = record.beats_s
        if record.sinus_share < 0.9 or len(beats_s) < 2:
            continue
        slow = record.resampled(STRAP_HZ)
        gaps = np.resize(np.roll(lost, -i * len(lost) // len(headers)), len(slow.ecg))
        found = rr_intervals(np.where(gaps, np.nan, slow.ecg), slow.fs)
        times_s, rr_s = found.times_s[found.kept], found.rr_s[found.kept]
        label = np.searchsorted(beats_s, times_s - TOLERANCE_S).clip(1, len(beats_s) - 1)
        on_label = np.abs(beats_s[label] - times_s) <= TOLERANCE_S
        right += int(np.sum(on_label & (np.abs(np.diff(beats_s)[label - 1] - rr_s) <= 0.04)))
        kept += len(rr_s)
        labelled += len(beats_s) - 1
        records += 1
    return Intervals(records, labelled, kept, right)
