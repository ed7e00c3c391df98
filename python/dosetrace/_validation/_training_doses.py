"""The curves that the score of doses is fitted to. They share no formula with the simulator's."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats


class Kind(NamedTuple):
    """Ranges from which a curve's values are drawn, evenly on a log scale."""

    share: float
    rise_min: tuple[float, float]
    half_min: tuple[float, float]  # from the peak until half is gone
    peak_bpm: tuple[float, float]


# They span Table I of Hossain et al. (2014). A short or slow dose is drawn no smaller than can be
# told from daily life, since smaller ones only teach the trees to call that life a dose.
KINDS = (
    Kind(0.66, (0.8, 7), (18, 75), (13, 30)),
    Kind(0.12, (0.8, 7), (18, 75), (28, 95)),
    Kind(0.06, (1.5, 6), (7, 20), (16, 55)),
    Kind(0.07, (7, 22), (18, 60), (16, 55)),
    Kind(0.09, (0.7, 3.5), (2, 7), (24, 55)),
)
STEEPNESS = (0.7, 3.5)  # the power of a gamma-shaped rise
STRETCH = (0.7, 2.3)  # the power in a stretched-exponential fall
MAX_WOBBLE, WOBBLE_MIN = 0.1, (10, 50)


def dose_curves(minutes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw a curve in bpm for each row of minutes from an onset. Also give each one's rise time."""
    count = len(minutes)
    kinds = rng.choice(len(KINDS), count, p=[kind.share for kind in KINDS])
    low, high = np.log([kind[1:] for kind in KINDS])[kinds].T
    rise, half, peak_bpm = np.exp(rng.uniform(low, high))[:, :, np.newaxis]
    steepness, stretch, period = (
        np.exp(rng.uniform(np.log(first), np.log(last), (count, 1)))
        for first, last in (STEEPNESS, STRETCH, WOBBLE_MIN)
    )
    progress = np.clip(minutes / rise, 0, 1)
    risen = (progress * np.exp(1 - progress)) ** steepness
    left = np.exp2(-((np.maximum(minutes - rise, 0) / half) ** stretch))
    phase = 2 * np.pi * (minutes / period + rng.random((count, 1)))
    wobble = 1 + rng.uniform(0, MAX_WOBBLE, (count, 1)) * np.sin(phase)
    return peak_bpm * risen * left * wobble, rise[:, 0]
