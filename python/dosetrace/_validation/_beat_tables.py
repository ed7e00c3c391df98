"""The tables of beats and of lossy radio links."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dosetrace._base.charts import counted
from dosetrace._base.checks import Floats, Indices
from dosetrace._detectors.cocaine import SPEC as COCAINE
from dosetrace._validation import _beat_trials as trials
from dosetrace._validation._figures import Data, Figures, Rows, fixed, in_percent
from dosetrace._validation._sets import AUTOSENSE, MITDB, NSTDB
from dosetrace.cocaine import detect_from_timeline
from dosetrace.evaluate import Score
from dosetrace.kernels import detect_beats
from dosetrace.report._internal import Cell

MIT_BIH_RECORD = re.compile(r"[12][0-3]\d")


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    clean, noisy = MITDB.files(data), NSTDB.files(data)
    if clean or noisy:
        yield _beats(clean, noisy)
    if AUTOSENSE.files(data):
        yield _radio_link(data)
        if clean:
            yield _intervals(data, clean)


def _beats(clean: Sequence[Path], noisy: Sequence[Path]) -> Figures:
    detectors = {"dosetrace": ("dosetrace", detect_beats), **_sleepecg_detector()}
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
    headings = {"set": "Set", "records": "Records", "beats": "Labelled beats"}
    headings |= {f"{name}_f1": f"F1: {heading}" for name, (heading, _) in detectors.items()}
    caption = (
        f"{' and '.join(used)}. First lead, whole records, matched one to one within 150 ms, with "
        "detections during ventricular flutter ignored and counts pooled."
    )
    return Data.REAL.table("beats", "Beats", headings, rows, caption)


def _title(headers: Sequence[Path]) -> str:
    """Name the records after their folder, unless they are numbered like those of MIT-BIH."""
    if all(MIT_BIH_RECORD.fullmatch(header.stem) for header in headers):
        return MITDB.title
    return headers[0].resolve().parent.name


def _sleepecg_detector() -> dict[str, tuple[str, trials.Detector]]:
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
