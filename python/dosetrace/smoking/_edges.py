"""The edge detector of Raiff et al. (2014), section 2.4.2."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Span
from dosetrace.motion._internal import Decimator
from dosetrace.smoking._params import Params

RATE_HZ = 10.0
MAX_FILLED_GAP_S = 0.9
TAPS = 31
BANDS_HZ = (0, 1, 1.7, RATE_HZ / 2)
# A slope belongs to the boundary between two steps, this many before the end of the latest.
DELAY_STEPS = TAPS // 2
GAP = 2  # stands for missing samples among the signs of the slope


class EdgeSettings(NamedTuple):
    channel: int
    threshold_g_per_s: float
    polarity: int  # the sign of the edge that starts a puff; 0 for either


@cache
def low_pass() -> Floats:
    from scipy.signal import remez

    taps = remez(TAPS, BANDS_HZ, (1, 0), fs=RATE_HZ)
    return np.asarray(taps / taps.sum())


class Slopes:
    """Filters and differences acceleration, to g/s at `RATE_HZ`."""

    def __init__(self, fs: float, channels: int) -> None:
        self._decimator = Decimator(fs, RATE_HZ, channels, MAX_FILLED_GAP_S)
        self._recent = np.full((TAPS, channels), np.nan)

    def push(self, accel: Floats) -> Floats:
        steps = np.concatenate([self._recent, self._decimator.push(accel)])
        self._recent, count = steps[-TAPS:].copy(), len(steps) - TAPS + 1
        smooth = np.sum([tap * steps[i : i + count] for i, tap in enumerate(low_pass())], axis=0)
        return np.asarray(np.diff(smooth, axis=0) * RATE_HZ)


class EdgePairer:
    """Pairs an edge with the next, if that has the opposite sign and the pair lasts like a puff."""

    def __init__(self, settings: EdgeSettings, params: Params) -> None:
        self._settings, self._limits_s = settings, (params.edge_min_s, params.edge_max_s)
        self._steps = 0
        self._sign, self._since_s = GAP, 0.0
        self._first_sign, self._first_s = 0, -math.inf

    @property
    def settled_s(self) -> float:
        """Every puff that starts before this has been returned."""
        return _time_s(self._steps) - self._limits_s[1]

    def push(self, slopes: Floats) -> list[Span]:
        """Take the slopes of the settings' channel."""
        threshold = self._settings.threshold_g_per_s
        signs = np.where(np.isnan(slopes), GAP, 1 * (slopes > threshold) - (slopes < -threshold))
        changes = np.flatnonzero(np.diff(signs, prepend=self._sign))
        puffs = []
        for step, sign in zip(changes.tolist(), signs[changes].tolist(), strict=True):
            now_s = _time_s(self._steps + step)
            if self._sign:
                puffs += self._end_edge(now_s)
            self._sign, self._since_s = sign, now_s
        self._steps += len(slopes)
        return puffs

    def _end_edge(self, end_s: float) -> list[Span]:
        first_sign, first_s = self._first_sign, self._first_s
        self._first_sign = 0
        if self._sign == -first_sign and end_s - first_s <= self._limits_s[1]:
            return [(first_s, end_s)] if end_s - first_s >= self._limits_s[0] else []
        if self._sign not in (GAP, -self._settings.polarity):
            self._first_sign, self._first_s = self._sign, self._since_s
        return []


class EdgeFinder:
    def __init__(self, fs: float, settings: EdgeSettings, params: Params) -> None:
        self._slopes, self._channel = Slopes(fs, 1), settings.channel
        self.pairer = EdgePairer(settings, params)

    def push(self, accel: Floats) -> list[Span]:
        return self.pairer.push(self._slopes.push(accel[:, self._channel, None])[:, 0])


def _time_s(step: int) -> float:
    return (step - DELAY_STEPS - 0.5) / RATE_HZ
