"""Beats against their labels, and RR intervals over a radio link that loses samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace._validation._loading import naming_file, wfdb_labels, wfdb_lead, whole_lines
from dosetrace._validation._sets import AUTOSENSE, beside
from dosetrace.ecg import rr_intervals
from dosetrace.errors import InputError
from dosetrace.evaluate import Score, match_times
from dosetrace.io import Recording, Signal
from dosetrace.io._internal import read_together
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
