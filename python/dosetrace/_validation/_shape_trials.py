"""ECG delineation against labels, and trials of the morphology classifier."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from dosetrace import cocaine, simulate
from dosetrace._base.checks import Floats
from dosetrace._validation._beat_trials import autosense
from dosetrace._validation._loading import expect, number_rows, wfdb_labels, wfdb_lead
from dosetrace._validation._sets import AUTOSENSE, FIELDWIZ, LUDB
from dosetrace.ecg import Morphology, morphology
from dosetrace.io._internal import reading

LUDB_HZ = 500
FIELDWIZ_HZ = 250
SESSION_S = 1200
SOBER_DAY_H = 8
# The method of `morphology` that each method of the classifier needs.
METHODS = {"relative": "search", "paper": "paper"}

Waves = tuple[Floats, list[float]]  # an ECG, and its times from P to R and from R to T
Change = Callable[[Floats], tuple[Floats, float]]  # gives another ECG, and its rate
Subject = tuple[Morphology, Morphology]  # without cocaine, and with it


def ludb(data: Path, lead: str = "ii") -> list[Waves]:
    """Give each record's ECG, and its median times where three pairs are labelled."""
    records = []
    for header in LUDB.files(data):
        (ecg, fs), labels = wfdb_lead(header, lead), wfdb_labels(header, lead)
        with reading(header, "a record of LUDB"):
            expect(fs == LUDB_HZ and len(ecg) >= 10 * fs, f"it is not 10 s at {LUDB_HZ} Hz")
        marks = zip(labels.symbol, labels.sample, strict=True)
        peaks = [mark for mark in marks if mark[0] in ("p", "N", "t")]
        lags = [
            [b[1] - a[1] for a, b in pairwise(peaks) if a[0] + b[0] == kinds]
            for kinds in ("pN", "Nt")
        ]
        records.append((ecg, [np.median(x) / LUDB_HZ if len(x) >= 3 else np.nan for x in lags]))
    return records


def unchanged(ecg: Floats) -> tuple[Floats, float]:
    return ecg, LUDB_HZ


def inverted(ecg: Floats) -> tuple[Floats, float]:
    return -ecg, LUDB_HZ


def at_64_hz(ecg: Floats) -> tuple[Floats, float]:
    from scipy.signal import resample_poly

    return resample_poly(ecg, 64, LUDB_HZ), 64


def with_noise(seed: int) -> Change:
    """Add white noise, 10 dB under the ECG's variance."""
    rng = np.random.default_rng(seed)
    return lambda ecg: (rng.normal(ecg, ecg.std() / np.sqrt(10)), LUDB_HZ)


def labelled_pairs(records: Sequence[Waves]) -> Floats:
    """Count the records with a time from P to R, and those with one from R to T."""
    return np.asarray(np.isfinite([true_s for _, true_s in records]).sum(axis=0))


def shares_within_20_ms(
    records: Sequence[Waves], change: Change = unchanged, method: str = "search"
) -> Floats:
    """Give the share for P to R, and that for R to T."""
    found = [morphology(*change(ecg), method=method) for ecg, _ in records]
    found_s = np.array([(each.pr_peak_s[0], each.rt_peak_s[0]) for each in found])
    close = np.abs(found_s - [true_s for _, true_s in records]) <= 0.02
    with np.errstate(invalid="ignore"):
        return np.asarray(close.sum(axis=0) / labelled_pairs(records))


def fieldwiz(data: Path) -> Floats:
    return number_rows(FIELDWIZ.file(data), 600 * FIELDWIZ_HZ, 1)[:, 0]


def wearables(data: Path) -> dict[str, tuple[Floats, float]]:
    """Give the ECG and the rate of each chest strap that the folder holds."""
    straps: dict[str, tuple[Floats, float]] = {}
    if AUTOSENSE.files(data):
        ecg, _ = autosense(data)
        straps[AUTOSENSE.title] = ecg.values, ecg.fs
    if FIELDWIZ.files(data):
        straps[FIELDWIZ.title] = fieldwiz(data), FIELDWIZ_HZ
    return straps


def subject(
    person: int, mg: float, *, rate_mg: float | None = None, session_s: float = SESSION_S
) -> dict[str, Subject]:
    """Give, for each method, a seated session without cocaine and one that starts with a bolus.

    The heart rate rises as for `rate_mg`, by default the dose itself.
    """
    rate_mg = mg if rate_mg is None else rate_mg
    peak_bpm = 60 * rate_mg / (rate_mg + 25)
    dose = simulate.Dose(session_s, peak_bpm=peak_bpm, rise_s=90, half_s=1500, mg=mg)
    day = simulate.day(session_s / 1800, doses=[dose], episodes=[], seed=person)
    found = {name: morphology(day.ecg, day.fs, method=method) for name, method in METHODS.items()}
    return {
        name: (each.between(0, session_s), each.between(session_s, 2 * session_s))
        for name, each in found.items()
    }


def trained(
    subjects: Sequence[Subject], method: str = "relative"
) -> "cocaine.MorphologyClassifier":
    tables = [cocaine.shape_features(session, each[0]) for each in subjects for session in each]
    dosed = [np.full(len(table), index % 2) for index, table in enumerate(tables)]
    return cocaine.MorphologyClassifier(method).fit(np.concatenate(tables), np.concatenate(dosed))


def sober_day(person: int, drift: float) -> Morphology:
    """Give `SOBER_DAY_H` of a seated person without cocaine."""
    heart = replace(simulate.Heart.draw(person), drift=drift)
    day = simulate.day(SOBER_DAY_H, episodes=[], heart=heart, seed=person)
    return morphology(day.ecg, day.fs)


def share_called_cocaine(
    model: "cocaine.MorphologyClassifier", fieldwiz_ecg: Floats, baseline_s: float | None
) -> float:
    """Give the share of scored windows called cocaine, after a baseline of `baseline_s`.

    Without one, the whole recording is its own baseline.
    """
    found = morphology(fieldwiz_ecg, FIELDWIZ_HZ, method=METHODS[model.method])
    baseline = found.between(0, baseline_s) if baseline_s else None
    tested = found.between(baseline_s or 0, found.time_s[-1] + found.window_s)
    probabilities = cocaine.detect_from_shape(tested, model, baseline=baseline).probability
    scored = probabilities[np.isfinite(probabilities)]
    return float(np.mean(scored > 0.5)) if len(scored) else np.nan
