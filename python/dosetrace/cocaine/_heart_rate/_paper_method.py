"""The method of Hossain et al. (2014): MACD windows, two screens, and the ratio test."""

import numpy as np

from dosetrace._base.series import Recent
from dosetrace.cocaine._heart_rate._context import Context
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S, Epochs
from dosetrace.cocaine._heart_rate._macd_windows import MAX_DURATION_S, Bounds, WindowFinder
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Window

SCREENED_S = 300  # a window that is mostly active for this long after its start is activity


class PaperMethod:
    def __init__(self, profile: Profile, params: Params) -> None:
        self._params = params
        self._min_depth_s = params.least_depth * profile.rr_spread_s
        self._finder = WindowFinder(params)
        self._context = Context(profile, params)
        self._mean = Recent()

    def push(self, epochs: Epochs) -> list[Window]:
        mean_s, ended = self._finder.push(epochs.rr_s)
        self._mean.append(mean_s)
        self._context.append(epochs)
        windows = [self._judge(bounds) for bounds in ended]
        oldest_s = self._mean.end - MAX_DURATION_S - self._finder.delay_s - SCREENED_S - EPOCH_S
        self._mean.forget_before(oldest_s)
        self._context.forget_before(oldest_s)
        return windows

    def flush(self, epochs: Epochs) -> list[Window]:
        return self.push(epochs) + [self._judge(bounds) for bounds in self._finder.flush()]

    def _judge(self, bounds: Bounds) -> Window:
        params, delay_s = self._params, self._finder.delay_s
        mean_s = self._mean.section(bounds.start_s + delay_s, bounds.end_s + delay_s)
        onset_s = bounds.start_s

        def verdict(name: str, reason: str) -> Window:
            return Window(float(onset_s), float(bounds.end_s), name, reason)

        width_s = bounds.end_s - bounds.start_s
        if width_s < params.least_width_s and not bounds.cut_short:
            return verdict("too_small", f"the window lasts only {width_s / 60:.0f} min")
        if 2 * np.isfinite(mean_s).sum() <= len(mean_s):
            return verdict("unjudged", "the heart rate is missing for most of the window")
        valley = int(np.nanargmin(mean_s))
        top_s, valley_s = float(np.nanmax(mean_s[: valley + 1])), float(mean_s[valley])
        if top_s - valley_s < self._min_depth_s:
            return verdict("too_small", f"mean RR falls by only {1000 * (top_s - valley_s):.0f} ms")

        # The mean smears a step evenly to both sides, so the onset is where half the fall is done.
        onset_s += int(np.flatnonzero(mean_s[: valley + 1] >= (top_s + valley_s) / 2)[-1])
        before = (onset_s - SCREENED_S, onset_s)
        after = (onset_s, min(onset_s + SCREENED_S, bounds.end_s))
        has_data = self._context.can_fit(*before) and self._context.can_fit(*after)
        if width_s < params.least_width_s or not has_data:
            return verdict("unjudged", "a gap or the recording's end hides the onset or the course")
        active = self._context.active_share(*after)
        if active is not None and active > 0.5:
            return verdict("activity", f"the person is active for {active:.0%} of the first 5 min")
        stretch = self._context.clean_recovery(bounds.start_s + valley, bounds.end_s)
        if stretch is None:
            return verdict("unjudged", "no stretch of the recovery is free of activity and gaps")

        recovery = self._context.fit(*stretch, onset_s)
        is_drug = recovery.loss_ratio <= params.most_loss_ratio ** (1 / params.sensitivity)
        rise_bpm = 60 / valley_s - 60 / top_s
        screened = active is not None and self._context.moves(bounds.start_s, bounds.end_s)
        return Window(
            float(onset_s),
            float(bounds.end_s),
            "cocaine" if is_drug else "natural",
            f"the drug model's loss is {recovery.loss_ratio:.0%} of the natural model's",
            1 - recovery.loss_ratio,
            {"peak_rise_bpm": rise_bpm, **recovery.details, "screened": screened},
            recovery.curves,
        )
