"""The tables of beats and of lossy radio links."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from dosetrace._base.charts import counted
from dosetrace._base.checks import Floats, Indices
from dosetrace._detectors.cocaine import SPEC as COCAINE
from dosetrace._validation import _beat_trials as trials
from dosetrace._validation._figures import Data, Figures, Rows, fixed, in_percent
from dosetrace._validation._sets import AUTOSENSE, HARD_ECGS, MITDB, NSTDB
from dosetrace.cocaine import detect_from_timeline
from dosetrace.evaluate import Score
from dosetrace.kernels import detect_beats
from dosetrace.report._internal import Cell

MIT_BIH_RECORD = re.compile(r"[12][0-3]\d")

Detectors = dict[str, tuple[str, trials.Detector]]  # each with its heading


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    clean, noisy = MITDB.files(data), NSTDB.files(data)
    if clean or noisy:
        yield _beats(clean, noisy)
    hard = {each.title: paths for each in HARD_ECGS if (paths := each.files(data))}
    if hard:
        yield _hard_beats(hard)
    if AUTOSENSE.files(data):
        yield _radio_link(data)
        if clean:
            yield _intervals(data, clean)


def _beats(clean: Sequence[Path], noisy: Sequence[Path]) -> Figures:
    detectors = _detectors()
    rows: list[list[Cell]] = []
    used = []
    for title, headers, at_64_hz in ((_title(clean), clean, True), (NSTDB.title, noisy, False)):
        scores = defaultdict[str, dict[str, Score]](lambda: dict.fromkeys(detectors, Score()))
        for record in map(trials.labelled_ecg, headers):
            versions = {title: record}
            if at_64_hz:
                versions["The same, resampled to 64 Hz"] = record.resampled(trials.STRAP_HZ)
            for row, version in versions.items():
                for name, (_, detect) in detectors.items():
                    scores[row][name] += version.score(detect)
        for row, each in scores.items():
            beats = each["dosetrace"].hits + each["dosetrace"].misses
            rows.append([row, len(headers), beats, *(fixed(x.f1, 4) for x in each.values())])
        if headers:
            used.append(f"{counted(len(headers), 'record')} of {title}")
    caption = (
        f"{' and '.join(used)}. First lead, whole records, matched one to one within 150 ms, with "
        "detections during ventricular flutter ignored and counts pooled."
    )
    return Data.REAL.table("beats", "Beats", _headings(detectors), rows, caption)


def _hard_beats(sets: Mapping[str, Sequence[Path]]) -> Figures:
    detectors = _detectors()
    rows: list[list[Cell]] = []
    for title, paths in sets.items():
        records = [*map(trials.masked_ecg, paths)]
        scores = [
            sum((record.score(detect) for record in records), Score())
            for _, detect in detectors.values()
        ]
        beats = scores[0].hits + scores[0].misses
        rows.append([title, len(records), beats, *(fixed(score.f1, 4) for score in scores)])
    caption = (
        f"{counted(sum(map(len, sets.values())), 'record')}, matched one to one within 150 ms. "
        "Beats and detections outside the scored spans are then dropped, and counts pooled."
    )
    return Data.REAL.table("hard_beats", "Beats in hard ECG", _headings(detectors), rows, caption)


def _headings(detectors: Detectors) -> dict[str, str]:
    headings = {"set": "Set", "records": "Records", "beats": "Labelled beats"}
    return headings | {f"{name}_f1": f"F1: {heading}" for name, (heading, _) in detectors.items()}


def _title(headers: Sequence[Path]) -> str:
    """Name the records after their folder, unless they are numbered like those of MIT-BIH."""
    if all(MIT_BIH_RECORD.fullmatch(header.stem) for header in headers):
        return MITDB.title
    return headers[0].resolve().parent.name


def _detectors() -> Detectors:
    """Give ours, then the peers that are installed."""
    return {"dosetrace": ("dosetrace", detect_beats), **_sleepecg(), **_neurokit()}


def _sleepecg() -> Detectors:
    try:
        import sleepecg
    except ImportError:
        return {}

    def detect(ecg: Floats, fs: float) -> Indices:
        try:
            return np.asarray(sleepecg.detect_heartbeats(np.nan_to_num(ecg), fs))
        except ValueError:  # it refuses a flat or very short signal
            return np.empty(0, np.int64)

    return {"sleepecg": (f"sleepecg {sleepecg.__version__}", detect)}


def _neurokit() -> Detectors:
    try:
        import neurokit2
    except ImportError:
        return {}

    def detect(ecg: Floats, fs: float) -> Indices:
        try:
            with warnings.catch_warnings(action="ignore"):
                cleaned = neurokit2.ecg_clean(np.nan_to_num(ecg), sampling_rate=fs)
                peaks = neurokit2.ecg_findpeaks(cleaned, sampling_rate=fs)["ECG_R_Peaks"]
        except (ValueError, IndexError):  # it fails on a flat or very short signal
            return np.empty(0, np.int64)
        return np.asarray(peaks, np.int64)

    return {"neurokit": (f"NeuroKit {neurokit2.__version__}", detect)}


def _radio_link(data: Path) -> Figures:
    ecg, recording = trials.autosense(data, with_accel=True)
    result = detect_from_timeline(COCAINE.reduce(recording))
    missing = in_percent(np.isnan(ecg.values).sum(), ecg.samples, digits=0)
    usable = in_percent(result.usable_s, result.timeline.duration_s, digits=0)
    row: list[Cell] = [AUTOSENSE.title, fixed(ecg.duration_s / 3600, 1), missing, usable]
    headings = {
        "set": "Set",
        "hours": "Hours",
        "missing_percent": "Samples missing, %",
        "usable_percent": "Usable, %",
    }
    caption = "1 recording, as 'dosetrace cocaine' reads it from the four raw files."
    return Data.REAL.table("radio_link", "A lossy radio link", headings, [row], caption)


def _intervals(data: Path, headers: Sequence[Path]) -> Figures:
    found = trials.intervals_with_gaps(headers, np.isnan(trials.autosense(data)[0].values))
    title = _title(headers)
    headings = {
        "set": "Set",
        "kept_percent": "Kept, %",
        "right_percent": "Of those within 40 ms, %",
    }
    kept, right = in_percent(found.kept, found.labelled), in_percent(found.right, found.kept)
    rows: Rows = [[title, kept, right]]
    caption = (
        f"AutoSense's gaps laid over {counted(found.records, 'record')} of {title} at 64 Hz: those "
        f"among {len(headers)} that are labelled as at least 90 % in sinus rhythm."
    )
    return Data.SEMI_SYNTHETIC.table(
        "radio_link_intervals", "RR intervals over a lossy radio link", headings, rows, caption
    )
