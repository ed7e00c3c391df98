"""The table that the shape classifier reads: each feature as it is, and against a baseline."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace._base.series import rows_at
from dosetrace.ecg import Morphology
from dosetrace.errors import InputError
from dosetrace.kernels._internal import PHASE_POINTS, PHASE_R

# Table 2 of Natarajan et al. (2013), as columns of either half of the table.
FEATURE_SETS = {
    **{name: [index] for index, name in enumerate(("RR", "QT", "QTc", "PR", "QRS", "TH"))},
    "W": [*range(6, 6 + PHASE_POINTS)],
    "AM": [*range(1, 6)],
    "AM+W": [*range(1, 6 + PHASE_POINTS)],
}
USUAL_FEATURES = {"relative": "AM", "paper": "AM+W"}  # by method
HALF = 6 + PHASE_POINTS

# The prior mean and SD of each feature's slope against log RR: for RR itself, QT, QTc, PR, QRS and
# T height. QT goes with a power of RR between those of Fridericia and Bazett.
USUAL_SLOPES = np.array([0, 0.38, 0.38, 0.3, 0, 0])
SLOPE_SPREADS = np.array([0, 0.1, 0.1, 0.2, 0.15, 0.5])
# The prior weighs as much as a baseline whose log of RR has this SD.
USUAL_SLOPE_WEIGHT = 0.1
# The corrected waveform spans these times of a beat at this RR, and its QRS is not stretched.
REFERENCE_RR_S = 0.8
WAVEFORM_S = np.linspace(-0.24, 0.44, PHASE_POINTS)
QRS_REACH_S = 0.05
MIN_T_OVER_R = 0.1
# Cocaine raises the heart rate, so a recording's slowest windows are taken to be free of it.
SLOW_SHARE = 0.3


class Baseline(NamedTuple):
    """What a person's features are without cocaine, at any heart rate."""

    log_rr: float
    usual: Floats
    slopes: Floats

    @classmethod
    def fit(cls, drug_free: Morphology) -> "Baseline":
        values = _levels(drug_free)
        values = values[np.isfinite(values[:, 0])]
        log_rr = _median(values[:, 0])
        faster = values[:, :1] - log_rr
        slopes = np.r_[USUAL_SLOPES, np.zeros(PHASE_POINTS)]
        rest = values - slopes * faster
        rest = np.nan_to_num(rest - [*map(_median, rest.T)])
        weight = (faster**2).sum() + USUAL_SLOPE_WEIGHT**2 * max(len(values), 1)
        slopes[1:] += (faster * rest[:, 1:]).sum(axis=0) / weight
        return cls(log_rr, np.array([*map(_median, (values - slopes * faster).T)]), slopes)

    @classmethod
    def of(cls, morphology: Morphology, drug_free: Morphology | None) -> "Baseline":
        if drug_free is not None:
            return cls.given(drug_free)
        known_s = morphology.rr_s[np.isfinite(morphology.rr_s)]
        slow_s = np.quantile(known_s, 1 - SLOW_SHARE) if len(known_s) else 0
        return cls.fit(morphology._where(morphology.rr_s >= slow_s))

    @classmethod
    def given(cls, drug_free: Morphology) -> "Baseline":
        if not np.isfinite(checked("baseline", drug_free).rr_s).any():
            raise InputError(f"baseline has no usable window: {drug_free.rejected}")
        return cls.fit(drug_free)

    def changes(self, morphology: Morphology) -> Floats:
        values = _levels(morphology)
        changes = values - self.usual - self.slopes * (values[:, :1] - self.log_rr)
        # An inverted T wave flattens upwards.
        changes[:, 5] *= np.sign(self.usual[5]) / max(abs(self.usual[5]), MIN_T_OVER_R)
        return np.asarray(changes)


def shape_features(morphology: Morphology, baseline: Morphology | None = None) -> Floats:
    """Make the rows that `MorphologyClassifier` takes, one for each window.

    Parameters
    ----------
    morphology : Morphology
        One person's recording, from `dosetrace.ecg.morphology`.
    baseline : Morphology, optional
        The same person and lead without cocaine, at best at several heart rates. By default, the
        slowest 30 % of `morphology` itself, so **give it if that is dosed throughout**.

    Returns
    -------
    ndarray, shape (windows, 212)
        RR, QT, QTc, PR, QRS, T height and the waveform as in the paper, with QT, PR and QRS as
        shares of RR. Then their changes from what the baseline predicts at that heart rate.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg(np.arange(0.5, 60, 0.8), fs=250, duration_s=60)
    >>> dt.cocaine.shape_features(dt.ecg.morphology(ecg, 250)).shape
    (7, 212)
    """
    return table_of(morphology, Baseline.of(checked("morphology", morphology), baseline))


def table_of(found: Morphology, baseline: Baseline | None) -> Floats:
    qt, pr, qs = (each / found.rr_s for each in (found.qt_peak_s, found.pr_peak_s, found.qs_peak_s))
    plain = np.column_stack(
        [found.rr_s, qt, found.qtc_peak_s, pr, qs, found.t_height, found.waveform]
    )
    return np.hstack([plain, baseline.changes(found) if baseline else np.full(plain.shape, np.nan)])


def farther_from_baseline(table: Floats, codes: Indices) -> int:
    """Say which of the classes 0 and 1 departs more from the person's baseline.

    That is the one under cocaine. The labels cannot say so, because scikit-learn's
    ``cross_val_predict`` replaces them by their rank in the alphabet.
    """
    changes = table[:, HALF : HALF + len(USUAL_SLOPES)]
    medians = np.array([[*map(_median, changes[codes == code].T)] for code in (0, 1)])
    departures = np.nansum(np.abs(medians), axis=1)
    return int(departures[1] >= departures[0])


def sober_at_the_same_rates(table: Floats, dosed: Flags) -> Floats:
    """Synthesise drug-free windows at the heart rates of the dosed ones.

    Each is of a person whose waves follow the rate in their own way. Without these, a model learns
    the error of the correction for rate, and takes any fast heart for cocaine.
    """
    rng = np.random.default_rng(0)
    count = min(np.count_nonzero(dosed), np.count_nonzero(~dosed))
    rows, faster = rng.permutation(table[~dosed])[:count], rng.choice(table[dosed, HALF], count)
    errors = rng.normal(0, SLOPE_SPREADS, (count, len(SLOPE_SPREADS)))
    errors[:, 2] = errors[:, 1]
    rows[:, HALF : HALF + len(SLOPE_SPREADS)] += errors * np.nan_to_num(faster[:, None])
    return rows


def checked(name: str, value: Morphology) -> Morphology:
    if not isinstance(value, Morphology):
        raise InputError(f"{name} must come from ecg.morphology; received {type(value).__name__}")
    return value


def _levels(found: Morphology) -> Floats:
    """QTc is QT here: both are corrected, and any difference would tell the heart rate."""
    times_s = found.rr_s, found.qt_peak_s, found.qt_peak_s, found.pr_peak_s, found.qs_peak_s
    return np.column_stack([*np.log(times_s), found.t_over_r, _at_the_reference_rate(found)])


def _at_the_reference_rate(found: Morphology) -> Floats:
    rr_s = np.nan_to_num(found.rr_s, nan=REFERENCE_RR_S)[:, None]
    inner_s = WAVEFORM_S.clip(-QRS_REACH_S, QRS_REACH_S)
    times_s = inner_s + (WAVEFORM_S - inner_s) * (rr_s / REFERENCE_RR_S) ** USUAL_SLOPES[1]
    beats = rows_at(found.waveform, PHASE_R + PHASE_POINTS * times_s / rr_s)
    beats = beats - np.median(beats[:, WAVEFORM_S < -QRS_REACH_S], axis=1, keepdims=True)
    return np.asarray(beats / np.maximum(np.abs(beats).max(axis=1, keepdims=True), 1e-9))


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan
