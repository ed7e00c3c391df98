"""The recent RR intervals and movement, which both methods need to judge a window."""

import math
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.series import Recent, runs
from dosetrace.cocaine._heart_rate._epochs import Epochs, is_worn
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._recovery import BOUT_WINDOWS, Constants, fit_recovery, in_bout
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Curve
from dosetrace.events import Detail
from dosetrace.motion._internal import WINDOW_S

MIN_FITTED_SHARE = 0.3  # of the seconds must hold a beat; at 50 bpm, a sixth hold none anyway
CURVE_STEP_S = 10


@dataclass(frozen=True, eq=False)
class Recovery:
    """The fits of the natural and the drug recovery model to a window."""

    loss_ratio: float
    details: dict[str, Detail]
    curves: dict[str, Curve]


class Context:
    """The recent signals. All times are whole seconds from the stream's start."""

    def __init__(self, profile: Profile, params: Params) -> None:
        self._rr_s, self._movement = Recent(), Recent()
        self._active_above = (
            profile._expected_rate.active_above if profile._expected_rate else np.nan
        )
        self._unit = profile.movement_unit
        self._min_recovery_s = params.least_recovery_s
        self._usual_recovery_s = params.recovery_tau_s
        self._constants = Constants(
            profile.baseline_rr_s,
            profile.recovery_tau_s or params.recovery_tau_s,
            params.drug_tau_s,
            params.sigma_s,
        )

    def append(self, epochs: Epochs) -> None:
        self._rr_s.append(epochs.rr_s)
        self._movement.append(epochs.movement)

    def forget_before(self, time_s: int) -> None:
        self._rr_s.forget_before(time_s)
        self._movement.forget_before(time_s // WINDOW_S - BOUT_WINDOWS)

    def rr_s(self, start_s: int, stop_s: int) -> Floats:
        return self._rr_s.section(start_s, stop_s)

    def movement(self, start_s: int, stop_s: int) -> Floats:
        return self._movement.section(start_s // WINDOW_S, stop_s // WINDOW_S)

    def active_share(self, start_s: int, stop_s: int) -> float | None:
        """Give the share of the 10 s windows that are active; None if most are unknown."""
        movement = self.movement(start_s, stop_s)
        known = movement[np.isfinite(movement)]
        if np.isnan(self._active_above) or 2 * len(known) <= len(movement):
            return None
        return float(np.mean(known > self._active_above))

    def moves(self, start_s: int, stop_s: int) -> bool:
        """Say whether movement changes as a body's does."""
        movement = self.movement(start_s, stop_s)
        highest, lowest = (each.reduce(movement, initial=np.nan) for each in (np.fmax, np.fmin))
        return bool(is_worn(highest, lowest, self._unit))

    def clean_recovery(self, start_s: int, stop_s: int) -> tuple[int, int] | None:
        """Find the first stretch without activity that is long and complete enough to fit."""
        start_s += -start_s % WINDOW_S
        if stop_s <= start_s:
            return None
        movement = self.movement(start_s - BOUT_WINDOWS * WINDOW_S, stop_s)
        active = in_bout(movement, self._active_above)[BOUT_WINDOWS:]
        for first, last in start_s + WINDOW_S * runs(~active):
            if last - first >= self._min_recovery_s and self.can_fit(first, last):
                return int(first), int(last)
        return None

    def can_fit(self, start_s: int, stop_s: int) -> bool:
        present = np.isfinite(self.rr_s(start_s, max(start_s, stop_s)))
        return bool(present.sum() >= max(MIN_FITTED_SHARE * len(present), 30))

    def fit(self, start_s: int, stop_s: int, onset_s: float) -> Recovery:
        fit = fit_recovery(self.rr_s(start_s, stop_s), self._constants)
        # Extrapolate the drug's drive back to the onset, and convert it from s/s to ms/min.
        decay = min((start_s - onset_s) / self._constants.drug_tau_s, 50)
        drive = 60_000 * fit.drive * math.exp(decay)
        # The data fix only the drive's product with the recovery constant, which a day gives to
        # within a factor of three. So the drive is that of a person with the usual constant.
        drive *= self._constants.recovery_tau_s / self._usual_recovery_s
        times_s = np.arange(start_s, stop_s, CURVE_STEP_S, dtype=float)
        curves = {
            name: Curve(times_s, 60 / np.maximum(rr_s[::CURVE_STEP_S], 0.2))
            for name, rr_s in (("natural", fit.natural_rr_s), ("drug", fit.drug_rr_s))
        }
        details: dict[str, Detail] = {"drug_drive_ms_per_min": drive, "loss_ratio": fit.loss_ratio}
        return Recovery(fit.loss_ratio, details, curves)
