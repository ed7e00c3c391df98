"""Curve fits that give a rise's onset, height and time course."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S

RISES_S = 60 * np.array([1, 2, 3, 5, 8, 12, 17, 24.0])
# A natural drift before a sudden dose looks like a slow rise, so a slow one has to fit better.
RISE_PRIOR = 1 + 0.5 * np.maximum(RISES_S - 300, 0) / 900
HALF_LIVES_S = 60 * np.array([2, 4, 8, 15, 25, 40, 60, 90.0])

# Stress or unseen effort gives a plateau: the rate stays level, and then drops quickly.
PLATEAUS_S = 60 * np.arange(5, 44.0)
RELEASE_S = 60.0

PEAK_S = (-EPOCH_S, 4 * EPOCH_S)  # around the fitted peak, where the height is read


@dataclass(frozen=True, eq=False)
class RiseFit:
    """A straight rise and an exponential fall, on a constant. Times count from the data's start."""

    onset_s: float
    rise_s: float
    half_life_s: float
    peak_bpm: float
    fitted_bpm: Floats
    plateau_loss_ratio: float  # the best plateau's squared error over this curve's

    @property
    def time_course(self) -> str:
        return "gradual" if self.rise_s > 600 else "brief" if self.half_life_s < 300 else "lasting"


def fit_rise(excess_bpm: Floats, earliest: int, latest: int) -> RiseFit:
    """Find the least-squares curve whose onset lies between the epochs `earliest` and `latest`."""
    t, onsets_s, decays, plateaus = _curves(len(excess_bpm), earliest, latest)
    (onset, rise, half), fitted_bpm, loss = _best_fit(decays, excess_bpm, RISE_PRIOR[:, np.newaxis])
    plateau_loss = _best_fit(plateaus, excess_bpm)[2]

    # The curve's peak is sharp and a real one is rounded, so the height is read from the data.
    after_peak_s = t - onsets_s[onset] - RISES_S[rise]
    crest = excess_bpm[(after_peak_s > PEAK_S[0]) & (after_peak_s < PEAK_S[1])]
    top_bpm = np.nanmean(crest) if np.isfinite(crest).any() else fitted_bpm.max()
    return RiseFit(
        onset_s=float(onsets_s[onset]),
        rise_s=float(RISES_S[rise]),
        half_life_s=float(HALF_LIVES_S[half]),
        peak_bpm=float(top_bpm - fitted_bpm[0]),
        fitted_bpm=fitted_bpm,
        plateau_loss_ratio=(plateau_loss + 1e-6) / (loss + 1e-6),
    )


@lru_cache(maxsize=3)  # one for each time course
def _curves(count: int, earliest: int, latest: int) -> tuple[Floats, Floats, Floats, Floats]:
    t = (np.arange(count) + 0.5) * EPOCH_S
    onsets_s = np.arange(earliest, latest + 1.0) * EPOCH_S
    since_s = t - onsets_s[:, np.newaxis, np.newaxis, np.newaxis]
    rise_s, half_life_s = RISES_S[:, np.newaxis, np.newaxis], HALF_LIVES_S[:, np.newaxis]
    decays = np.clip(since_s / rise_s, 0, 1) * np.exp2(
        -np.maximum(since_s - rise_s, 0) / half_life_s
    )
    released = np.exp(-np.maximum(since_s - PLATEAUS_S[:, np.newaxis], 0) / RELEASE_S)
    return t, onsets_s, decays, -np.expm1(-np.maximum(since_s, 0) / RELEASE_S) * released


def _best_fit(
    curves: Floats, values: Floats, prior: Floats | float = 1.0
) -> tuple[tuple[int, ...], Floats, float]:
    """Fit each curve's gain and offset. Return the best one's index, fit and squared error."""
    present = np.isfinite(values)
    x, y = curves if present.all() else curves.compress(present, axis=-1), values[present]
    total, covariance = (np.einsum("...i,i", x, each) for each in (np.ones(len(y)), y - y.mean()))
    spread = np.einsum("...i,...i", x, x) - total**2 / len(y)
    # A curve whose peak falls in a gap could be given any height.
    usable = (x > 0.5).any(axis=-1) & (covariance > 0)
    heights = np.where(usable, covariance / (spread + 1e-9), 0)
    losses = ((y - y.mean()) ** 2).sum() - heights * covariance
    best = tuple(map(int, np.unravel_index(np.argmin(losses * prior), losses.shape)))
    fitted = y.mean() + heights[best] * (curves[best] - x[best].mean())
    return best, fitted, float(((fitted[present] - y) ** 2).sum())
