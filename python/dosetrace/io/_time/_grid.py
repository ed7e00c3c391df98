"""From a device's timestamps to places on a regular grid.

A timestamp is delayed by a varying amount, but is never early. So on a grid of the right rate, the
minimum delay over the next seconds (the floor) stays level while no sample is lost, and steps up by
one for each that is. The samples keep their order, and only those steps open gaps.
"""

import numpy as np

from dosetrace._base.checks import Floats, Indices

HORIZON_S = 2.0
MIN_STEP_S = 1e-10  # a year of such steps can still be counted in 64 bits
MIN_GAIN = 2e-3  # more than any crystal drifts
WINDOW_ROWS = 1 << 19  # rows that are processed together
PIECE_SAMPLES = 1024  # how often the grid is checked against the clock where nothing is lost


def estimate_rate(times_s: Floats) -> float:
    """Find the rate at which samples were taken, as if none had been lost."""
    if unbroken := unbroken_rate(times_s):
        fs, error = unbroken
    else:
        fs = _rough_rate(times_s)
        for _ in range(6):
            fs, error = _slope_between_losses(times_s, fs) or (fs, 0.0)
        fs, error = _fastest_rate(times_s, fs) or (fs, error)
        # A program that timestamps whole packets spaces their samples by the nominal step.
        steps_s = np.diff(times_s)
        usual_s = float(np.median(steps_s))
        nominal_share = np.mean(np.abs(steps_s - usual_s) < 1e-3 * usual_s)
        if nominal_share > 0.9 and abs(1 / usual_s - fs) < 4 * error:
            fs, error = 1 / usual_s, 1e-4 / usual_s
    return roundest(fs, error)


def roundest(fs: float, error: float) -> float:
    """Give the roundest rate within the error, since clocks are built for round rates."""
    rounded = (round(fs * parts) / parts for parts in (1, 2, 3, 5, *(10**n for n in range(1, 7))))
    return float(next((each for each in rounded if each and abs(each - fs) <= error), fs))


def in_order(times_s: Floats) -> tuple[Indices, Floats]:
    """Sort rows and drop repeats, if the timestamps are so exact that a step back is not jitter."""
    steps_s = np.diff(times_s)
    if (steps_s < 0).any() and (steps_s == 0).mean() < 0.01:
        sorted_s, rows = np.unique(times_s, return_index=True)
        steps = np.diff(sorted_s) / np.median(np.diff(sorted_s))
        if steps.min() > 0.6 and (np.abs(steps - 1) < 0.4).mean() > 0.9:
            return rows, sorted_s
    return np.arange(len(times_s)), times_s


class Placer:
    """Gives each sample its index. Where the clock runs ahead of the grid, an index can repeat."""

    def __init__(self, fs: float) -> None:
        self._fs = fs
        self._count = self._shift = 0
        self._origin: float | None = None
        self.horizon = _horizon(fs)

    def place(self, times_s: Floats, ahead_s: Floats) -> Indices:
        """Give the indices for `times_s`. `ahead_s` holds the next `horizon` timestamps."""
        floor, min_loss = _delay_floor(np.r_[times_s, ahead_s], self._fs)
        floor = floor[: len(times_s)] + (times_s[0] * self._fs - self._count)
        if (own := unbroken_rate(times_s)) and abs(own[0] - self._fs) <= own[1]:
            floor[:] = np.median(floor)
        self._origin = float(floor[0]) if self._origin is None else self._origin
        steps = np.flatnonzero(np.abs(np.diff(floor)) > min_loss) + 1
        starts, shifts = np.union1d(steps, np.arange(0, len(floor), PIECE_SAMPLES)), []
        for level in (floor[starts] - self._origin).tolist():
            if abs(level - self._shift) > min_loss + 0.1:
                self._shift = round(level)
            shifts.append(self._shift)
        lost: Indices = np.repeat(shifts, np.diff(starts, append=len(floor)))
        self._count += len(floor)
        return np.arange(self._count - len(floor), self._count) + lost


def unbroken_rate(times_s: Floats) -> tuple[float, float] | None:
    """Give the rate and its error if the timestamps are a rounded line, which mimics losses."""
    steps_s, index = np.diff(times_s), np.arange(len(times_s)) - (len(times_s) - 1) / 2
    if len(steps_s) < 100 or not (steps_s > 0).any():
        return None
    tick_s = steps_s[steps_s > 0].min()
    if np.count_nonzero(np.abs(steps_s - np.median(steps_s)) > tick_s / 2) < 10:
        return None
    step_s = (index * times_s).sum() / (index**2).sum()
    if step_s < MIN_STEP_S or np.ptp(times_s - step_s * index) > 1.05 * tick_s:
        return None
    return float(1 / step_s), float(tick_s / times_s[-1] / step_s)


def _rough_rate(times_s: Floats) -> float:
    steps_s = np.diff(times_s)
    advances = np.flatnonzero(steps_s > 0)
    if len(advances) > 0.5 * len(steps_s):
        usual = steps_s[steps_s < 1.6 * np.median(steps_s[advances])]
        return float(1 / max(usual.mean(), 0.5 * np.median(steps_s[advances])))
    # Whole packets share a timestamp.
    return float(np.median(np.diff(advances, prepend=-1) / steps_s[advances]))


def _horizon(fs: float) -> int:
    return max(3, min(round(HORIZON_S * fs), WINDOW_ROWS))


def _delay_floor(times_s: Floats, fs: float) -> tuple[Floats, float]:
    """Give the running minimum of the delay in samples, and the smallest step that means a loss."""
    from scipy.ndimage import minimum_filter1d

    delay = (times_s - times_s[0]) * fs - np.arange(len(times_s))
    horizon = max(3, min(_horizon(fs), len(times_s)))
    floor = minimum_filter1d(delay, horizon, mode="nearest", origin=-(horizon // 2))
    above = (delay - floor)[:: 1 + len(floor) // 50_000 * 2]
    jitter, widest = np.percentile(above, [90, 99])

    # Just before a pause there is no look-ahead, so a rise there has to exceed the jitter.
    steps = np.diff(floor)
    packet = max(np.diff(np.flatnonzero(np.diff(times_s[:50_000]) != 0), prepend=-1), default=1)
    if widest - packet > 2.5:
        for end in [*np.flatnonzero(steps > 2 * horizon + widest) + 1, len(floor)]:
            last = floor[max(end - horizon, 0) : end]
            last[last - last[0] < 1.5 * widest] = last[0]
        steps = np.diff(floor)

    # One lost sample shows only if the clock itself rarely steps by a fraction of a sample.
    partial, single = (np.abs(steps - 0.5) < 0.1).sum(), (np.abs(steps - 1) < 0.25).sum()
    if jitter < 0.6 and partial <= 0.3 * single:
        return floor, 0.5
    # A loss never lowers the floor, so its falls measure its noise.
    falls = floor[:-horizon] - floor[horizon:]
    usual = len(falls) and (falls > 0).mean() > 0.1
    return floor, max(2.5, 2 * float(np.percentile(falls[falls > 0], 75)) if usual else 0)


def _fastest_rate(times_s: Floats, fs: float) -> tuple[float, float] | None:
    """Estimate the rate from the fastest stretches, as losses hidden in jitter lower the mean."""
    floor, min_loss = _delay_floor(times_s, fs)
    lag = 5 * _horizon(fs)
    if len(floor) < 4 * lag or (np.maximum.accumulate(floor) - floor).max() < min_loss:
        return None
    gain = float(np.percentile(floor[:-lag] - floor[lag:], 95)) / lag
    return (fs / (1 - gain), fs / lag * 2) if MIN_GAIN < gain < 0.2 else None


def _slope_between_losses(times_s: Floats, fs: float) -> tuple[float, float] | None:
    """Fit one rate to all the unbroken runs. Returns it with a bound on its error."""
    floor, min_loss = _delay_floor(times_s, fs)
    run = np.zeros(len(times_s), np.int64)
    run[1:] = np.abs(np.diff(floor)) > min_loss
    run = np.cumsum(run)

    def centred(values: Floats) -> Floats:
        return np.asarray(values - (np.bincount(run, values) / np.bincount(run))[run])

    index, time = centred(np.arange(len(run), dtype=float)), centred(times_s)
    spread, covariance = (index**2).sum(), (index * time).sum()
    if not covariance > MIN_STEP_S * spread:
        return None
    step_s = covariance / spread
    # Jitter is autocorrelated, so only runs longer than the horizon average it out.
    horizons = max(len(run) / (run[-1] + 1) * step_s / HORIZON_S, 1)
    relative_error = np.sqrt(((time - step_s * index) ** 2).sum() / spread / horizons) / step_s
    return float(1 / step_s), float(max(relative_error / 2, 1e-9) / step_s)
