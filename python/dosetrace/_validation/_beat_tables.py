"""The tables of beats and of lossy radio links."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace._detectors.cocaine import SPEC as COCAINE
from dosetrace._validation import _beat_trials as trials
from dosetrace._validation._figures import (
    REAL,
    SEMI_SYNTHETIC,
    Figures,
    counted,
    figures,
    fixed,
    in_percent,
)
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
    detectors = {"dosetrace": ("dosetrace", detect_beats), **_peer()}
    rows: list[list[Cell]] = []
    used = []
    for title, headers, slowed in ((_title(clean), clean, True), (NSTDB.title, noisy, False)):
        scores = defaultdict[str, dict[str, Score]](lambda: dict.fromkeys(detectors, Score()))
        for record in map(trials.labelled_ecg, headers):
            forms = {title: record}
            if slowed:
                forms["The same, resampled to 64 Hz"] = record.at(trials.STRAP_HZ)
            for row, form in forms.items():
                for name, (_, detect) in detectors.items():
                    scores[row][name] += form.score(detect)
        for row, each in scores.items():
            beats = each["dosetrace"].hits + each["dosetrace"].misses
            rows.append([row, len(headers), beats, *(fixed(x.f1, 4) for x in each.values())])
        used += [f"{counted(len(headers), 'record')} of {title}"] if headers else []
    return figures(
        "beats",
        "Beats",
        REAL,
        {"set": "Set", "records": "Records", "beats": "Labelled beats"}
        | {f"{name}_f1": f"F1: {heading}" for name, (heading, _) in detectors.items()},
        rows,
        f"{' and '.join(used)}. First lead, whole records, matched one to one within 150 ms, with "
        "detections during ventricular flutter ignored and counts pooled.",
    )


def _title(headers: Sequence[Path]) -> str:
    """Call records by their folder, unless they are numbered as those of MIT-BIH."""
    if all(MIT_BIH_RECORD.fullmatch(header.stem) for header in headers):
        return MITDB.title
    return headers[0].resolve().parent.name


def _peer() -> dict[str, tuple[str, trials.Detector]]:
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
    row: list[Cell] = [
        AUTOSENSE.title,
        fixed(ecg.duration_s / 3600, 1),
        in_percent(np.isnan(ecg.values).sum(), ecg.samples, digits=0),
        in_percent(result.usable_s, result.timeline.duration_s, digits=0),
    ]
    return figures(
        "radio_link",
        "A lossy radio link",
        REAL,
        {
            "set": "Set",
            "hours": "Hours",
            "missing_percent": "Samples missing, %",
            "usable_percent": "Usable, %",
        },
        [row],
        "1 recording, as 'dosetrace cocaine' reads it from the four raw files.",
    )


def _intervals(data: Path, headers: Sequence[Path]) -> Figures:
    found = trials.through_losses(headers, np.isnan(trials.autosense(data)[0].values))
    title = _title(headers)
    return figures(
        "radio_link_intervals",
        "RR intervals over a lossy radio link",
        SEMI_SYNTHETIC,
        {"set": "Set", "kept_percent": "Kept, %", "right_percent": "Of those within 40 ms, %"},
        [[title, in_percent(found.kept, found.labelled), in_percent(found.right, found.kept)]],
        f"AutoSense's gaps laid over {counted(found.records, 'record')} of {title} at 64 Hz: those "
        f"among {len(headers)} that are labelled as at least 90 % in sinus rhythm.",
    )
