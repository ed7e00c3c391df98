"""How much of a recording could be seen, judged and screened."""

import numpy as np

from dosetrace._base.checks import Flags
from dosetrace._base.series import Recent
from dosetrace.cocaine._heart_rate._epochs import WINDOWS_PER_EPOCH, Epochs, is_worn, seconds_in
from dosetrace.cocaine._heart_rate._rises import AHEAD, BEFORE, could_judge
from dosetrace.kernels._internal import moving_quantiles


class Coverage:
    """Totals in seconds. The judged and unscreened ones trail the stream by 35 minutes."""

    def __init__(self, movement_unit: str | None) -> None:
        self.usable_s = self.judged_s = self.unscreened_s = 0.0
        self._unit = movement_unit
        self._heart_rate, self._max_movement, self._min_movement = Recent(), Recent(), Recent()
        self._settled = 0

    def push(self, epochs: Epochs, duration_s: float) -> Flags:
        """Return, for each epoch that is now settled, whether a dose there could be judged."""
        usable = np.isfinite(epochs.heart_rate_bpm)
        self.usable_s += seconds_in(usable, self._heart_rate.end, duration_s)
        self._heart_rate.append(epochs.heart_rate_bpm)
        movement = np.asfortranarray(epochs.movement.reshape(-1, WINDOWS_PER_EPOCH))
        self._max_movement.append(np.fmax.reduce(movement, axis=1))
        self._min_movement.append(np.fmin.reduce(movement, axis=1))
        return self._settle(self._heart_rate.end - AHEAD, duration_s)

    def flush(self, duration_s: float) -> Flags:
        return self._settle(self._heart_rate.end, duration_s)

    def _settle(self, end: int, duration_s: float) -> Flags:
        start = self._settled
        if end <= start:
            return np.empty(0, bool)
        span, new = (start + BEFORE[0], end + AHEAD), slice(-BEFORE[0], -AHEAD)
        heart_rate = self._heart_rate.section(*span)
        highest, lowest = self._max_movement.section(*span), self._min_movement.section(*span)
        top, bottom = (
            moving_quantiles(each, (BEFORE[0], AHEAD), quantile, 0)
            for each, quantile in ((highest, 1), (lowest, 0))
        )
        screened = np.isfinite(highest) & is_worn(top, bottom, self._unit) & bool(self._unit)
        unscreened = np.isfinite(heart_rate) & ~screened
        judged = could_judge(heart_rate)[new]
        self.judged_s += seconds_in(judged, start, duration_s)
        self.unscreened_s += seconds_in(unscreened[new], start, duration_s)
        self._settled = end
        for series in (self._heart_rate, self._max_movement, self._min_movement):
            series.forget_before(end + BEFORE[0])
        return judged
