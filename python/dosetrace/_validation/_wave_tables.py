"""The tables of ECG delineation."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from dosetrace._base.charts import counted
from dosetrace._base.checks import Floats
from dosetrace._validation import _shape_trials as trials
from dosetrace._validation._figures import Data, Figures, Rows, fixed, in_percent
from dosetrace.ecg import morphology
from dosetrace.report._internal import Cell

SEED = 20_130
DRAWS = 10


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    if records := trials.ludb(data):
        changes: dict[str, list[trials.Change]] = {
            "As it is": [trials.unchanged],
            "Inverted": [trials.inverted],
            "At 64 Hz": [trials.at_64_hz],
        }
        yield _waves("waves", "ECG waves", Data.REAL, records, changes)
        noises = [trials.with_noise(SEED + i) for i in range(DRAWS)]
        changes = {f"With white noise at 10 dB, mean of {DRAWS} draws": noises}
        yield _waves("waves_in_noise", "ECG waves in noise", Data.SEMI_SYNTHETIC, records, changes)
    if straps := trials.wearables(data):
        yield _chest_straps(straps)


def _waves(
    name: str,
    title: str,
    data: Data,
    records: Sequence[trials.Waves],
    changes: Mapping[str, Sequence[trials.Change]],
) -> Figures:
    def cells(draws: Sequence[trials.Change]) -> Iterator[Cell]:
        for method in trials.METHODS.values():
            shares = [trials.shares_within_20_ms(records, each, method) for each in draws]
            yield from (in_percent(share, digits=0) for share in np.mean(shares, axis=0))

    with_p, with_t = trials.labelled_pairs(records)
    headings = {
        "signal": "Signal",
        "default_pr_percent": "Default: P to R, %",
        "default_rt_percent": "R to T, %",
        "paper_pr_percent": "Paper's method: P to R, %",
        "paper_rt_percent": "R to T, %",
    }
    rows: Rows = ([row, *cells(draws)] for row, draws in changes.items())
    caption = (
        "LUDB, lead ii: the share of records in which the time is within 20 ms of the labels' "
        f"median. Of {counted(len(records), 'record')}, {with_p} have three labelled pairs of P "
        f"and R or more, and {with_t} have those of R and T."
    )
    return data.table(name, title, headings, rows, caption)


def _chest_straps(straps: Mapping[str, tuple[Floats, float]]) -> Figures:
    def cells(ecg: Floats, fs: float) -> Iterator[Cell]:
        yield fixed(len(ecg) / fs / 60, 0)
        for method in trials.METHODS.values():
            found = morphology(ecg, fs, method=method)
            for times_s in (found.qt_peak_s, found.pr_peak_s):
                yield in_percent(np.isfinite(times_s).sum(), len(found))

    headings = {
        "set": "Set",
        "minutes": "Minutes",
        "default_qt_percent": "Default: with QT, %",
        "default_pr_percent": "With PR, %",
        "paper_qt_percent": "Paper's method: with QT, %",
        "paper_pr_percent": "With PR, %",
    }
    rows: Rows = ([name, *cells(*strap)] for name, strap in straps.items())
    caption = (
        f"{counted(len(straps), 'recording')}: the share of windows in which the time is measured."
    )
    return Data.REAL.table("strap_windows", "Windows of a chest strap", headings, rows, caption)
