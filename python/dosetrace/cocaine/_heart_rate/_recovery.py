"""The autonomic model of Hossain et al. (2014), section IV-C2."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace._base.series import neighbourhoods, runs
from dosetrace.kernels import fit_decay_many, huber_fit
from dosetrace.motion._internal import WINDOW_S

# A single gesture does not raise the heart rate, but half a minute of movement in a minute does.
BOUT_WINDOWS = 6
BOUT_MIN_ACTIVE = 3

# A recovery is fitted if it follows this much activity, and is long and deep enough.
MIN_EFFORT_S = 120
RECOVERY_S = (240, 900)
MIN_RECOVERED_S = 0.06
PLAUSIBLE_TAU_S = (15, 900)


@dataclass(frozen=True)
class Constants:
    baseline_s: float  # B
    recovery_tau_s: float
    drug_tau_s: float
    sigma_s: float


@dataclass(frozen=True, eq=False)
class RecoveryFit:
    """Both models, fitted to one stretch of RR intervals."""

    drug_loss: float
    loss_ratio: float
    drive: float  # u at the stretch's start, in seconds of RR per second
    natural_rr_s: Floats
    drug_rr_s: Floats


def in_bout(movement: Floats, active_above: float) -> Flags:
    """Say for each 10 s whether it is active, as part of a longer stretch of activity."""
    active = movement > active_above
    around = neighbourhoods(active.astype(float), -(BOUT_WINDOWS // 2), BOUT_WINDOWS // 2 + 1)
    return np.asarray(active & ((around > 0).sum(axis=1) >= BOUT_MIN_ACTIVE))


def drug_response(t: Floats, recovery_tau_s: float, drug_tau_s: float) -> Floats:
    """Compute the last two terms of equation 6 for u = 1, even with equal time constants."""
    k = abs(1 / recovery_tau_s - 1 / drug_tau_s)
    return np.exp(-t / max(recovery_tau_s, drug_tau_s)) * (-np.expm1(-k * t) / k if k else t)


def fit_recovery(rr_s: Floats, constants: Constants) -> RecoveryFit:
    """Fit equations 5 and 6 to RR on a 1 s grid, with both amplitudes non-negative."""
    t = np.arange(len(rr_s), dtype=float)
    design = np.column_stack(
        [
            np.exp(-t / constants.recovery_tau_s),
            drug_response(t, constants.recovery_tau_s, constants.drug_tau_s),
        ]
    )
    y = constants.baseline_s - rr_s  # equation 3
    natural = huber_fit(design[:, :1], y, scale=constants.sigma_s, nonnegative=True)
    drug = huber_fit(design, y, scale=constants.sigma_s, nonnegative=True)
    return RecoveryFit(
        drug_loss=drug.loss,
        loss_ratio=min(drug.loss / natural.loss, 1.0) if natural.loss else 1.0,
        drive=float(drug.coef[1]),
        natural_rr_s=constants.baseline_s - natural.coef[0] * design[:, 0],
        drug_rr_s=constants.baseline_s - (drug.coef * design).sum(axis=1),
    )


def recovery_constants_s(
    rr_series: Sequence[Floats], movements: Sequence[Floats], active_above: float
) -> list[float]:
    """Fit equation 5 to each recovery from activity, and list the time constants."""
    segments = [
        rr_s[start_s:stop_s]
        for rr_s, movement in zip(rr_series, movements, strict=True)
        for start_s, stop_s in _rests_after_effort(movement, active_above)
        if np.isfinite(rr_s[start_s : start_s + 60]).sum() >= 20
    ]
    fits = fit_decay_many([np.arange(len(segment)) for segment in segments], segments)
    return [
        fit.tau
        for fit in fits
        if fit.converged
        and fit.amplitude >= MIN_RECOVERED_S
        and PLAUSIBLE_TAU_S[0] <= fit.tau <= PLAUSIBLE_TAU_S[1]
    ]


def _rests_after_effort(movement: Floats, active_above: float) -> list[tuple[int, int]]:
    bout = in_bout(movement, active_above)
    effort = MIN_EFFORT_S // WINDOW_S
    return [
        (start * WINDOW_S, min(stop * WINDOW_S, start * WINDOW_S + RECOVERY_S[1]))
        for start, stop in runs(~bout & np.isfinite(movement))
        if (stop - start) * WINDOW_S >= RECOVERY_S[0]
        and bout[max(start - effort, 0) : start].sum() >= 0.6 * effort
    ]
