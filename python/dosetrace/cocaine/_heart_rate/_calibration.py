"""Learning the paper's constants from labelled windows, such as doses given in a laboratory."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, float_array, params_or_defaults
from dosetrace._base.series import row_means
from dosetrace.cocaine._heart_rate._macd_windows import WindowFinder
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._recovery import Constants, fit_recovery
from dosetrace.cocaine._heart_rate._timeline import Timeline, epochs_of
from dosetrace.cocaine._params import Params
from dosetrace.errors import InputError

Labelled = Iterable[tuple[Timeline, ArrayLike]]

DRUG_TAU_S = (120, 6 * 3600)
SPANS_S = {  # the paper's search space, in steps of about a third
    "slow_s": np.geomspace(60, 180 * 60, 19),
    "fast_s": np.geomspace(120, 90 * 60, 14),
    "signal_s": np.geomspace(120, 90 * 60, 14),
}


def fit_drug_tau(labelled: Labelled, profile: Profile, *, params: Params | None = None) -> Params:
    """Learn the drug drive's time constant from one person's doses at rest.

    Equation 6 of Hossain et al. (2014) is fitted to each window from its fastest minute on, with
    the profile's baseline and recovery constant. The median of the time constants is taken.

    Parameters
    ----------
    labelled : iterable of (Timeline, array_like of shape (k, 2))
        Recordings, each with the start and end in seconds of its doses.
    profile : Profile
    params : Params, optional

    Returns
    -------
    Params
        `params` with the new `drug_tau_s`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(6, doses=[dt.simulate.Dose(3600, half_s=1500)], episodes=[])
    >>> timeline = dt.cocaine.Timeline.from_rr(day.times_s, day.rr_s)
    >>> profile = dt.cocaine.Profile.fit(timeline)
    >>> learned = dt.cocaine.fit_drug_tau([(timeline, [(3600, 8000)])], profile)
    >>> 900 < learned.drug_tau_s < 2700
    True
    """
    from scipy.optimize import minimize_scalar

    params = params_or_defaults(params, Params)
    recovery_tau_s = profile.recovery_tau_s or params.recovery_tau_s

    def loss(log_tau: float, rr_s: Floats) -> float:
        constants = Constants(
            profile.baseline_rr_s, recovery_tau_s, math.exp(log_tau), params.sigma_s
        )
        return fit_recovery(rr_s, constants).drug_loss

    bounds = (math.log(DRUG_TAU_S[0]), math.log(DRUG_TAU_S[1]))
    log_taus = [
        minimize_scalar(loss, bounds=bounds, args=(_recovery_after_peak(rr_s, *window),)).x
        for rr_s, windows in _checked_recordings(labelled)
        for window in windows.tolist()
    ]
    return replace(params, drug_tau_s=float(np.median(np.exp(log_taus))))


def fit_spans(labelled: Labelled, *, params: Params | None = None) -> Params:
    """Learn the MACD spans whose windows start and end nearest to the labelled ones.

    Each label is matched to the one window that fits it best, so that spans which cut a response
    into pieces gain nothing. The search changes one span at a time, starting from `params`.

    Parameters
    ----------
    labelled : iterable of (Timeline, array_like of shape (k, 2))
        Recordings, each with the start and end in seconds of its doses or bouts of activity.
    params : Params, optional

    Returns
    -------
    Params
        `params` with the new `fast_s`, `slow_s` and `signal_s`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(4, doses=[dt.simulate.Dose(3600)], episodes=[])
    >>> timeline = dt.cocaine.Timeline.from_rr(day.times_s, day.rr_s)
    >>> learned = dt.cocaine.fit_spans([(timeline, [(3600, 8000)])])
    >>> learned.fast_s < learned.slow_s
    True
    """
    best = params_or_defaults(params, Params)
    recordings = _checked_recordings(labelled)
    min_error_s = boundary_error_s(recordings, best)
    while True:
        start = best
        for name, spans_s in SPANS_S.items():
            for span_s in spans_s.round().tolist():
                spans = {"fast_s": best.fast_s, "slow_s": best.slow_s, name: span_s}
                if spans["fast_s"] >= spans["slow_s"]:
                    continue
                trial = replace(best, **spans)
                if (error_s := boundary_error_s(recordings, trial)) < min_error_s:
                    best, min_error_s = trial, error_s
        if best is start:
            return best


def boundary_error_s(recordings: list[tuple[Floats, Floats]], params: Params) -> float:
    total_s = 0.0
    for rr_s, labels in recordings:
        finder = WindowFinder(params)
        found = [(each.start_s, each.end_s) for each in finder.push(rr_s)[1] + finder.flush()]
        errors_s = np.abs(labels[:, np.newaxis] - np.reshape(found, (1, -1, 2))).sum(axis=2)
        total_s += errors_s.min(axis=1, initial=2.0 * len(rr_s)).sum()
    return total_s


def _checked_recordings(labelled: Labelled) -> list[tuple[Floats, Floats]]:
    recordings = []
    for timeline, labels in labelled:
        rr_s = epochs_of(timeline).rr_s
        if not np.size(labels):
            continue
        windows = float_array("labelled windows", labels, ndim=2)
        if windows.shape[1] != 2:
            raise InputError(f"labelled windows must have shape (k, 2); received {windows.shape}")
        for start_s, end_s in windows:
            if not 0 <= start_s < end_s <= len(rr_s):
                raise InputError(
                    f"a labelled window must run forwards within 0-{len(rr_s)} s; "
                    f"received {start_s:g}-{end_s:g}"
                )
        recordings.append((rr_s, windows))
    if not recordings:
        raise InputError("labelled must hold at least one window; received none")
    return recordings


def _recovery_after_peak(rr_s: Floats, start_s: float, end_s: float) -> Floats:
    window = rr_s[int(start_s) : int(end_s)]
    minutes = row_means(window[: len(window) // 60 * 60].reshape(-1, 60))
    fastest = int(np.argmin(np.nan_to_num(minutes, nan=np.inf))) if len(minutes) else 0
    if np.isfinite(minutes[fastest:]).sum() < 5:
        raise InputError(
            f"the window at {start_s:g}-{end_s:g} s needs 5 min of heart rate after its peak"
        )
    return window[60 * fastest :]
