"""A forearm's movement, plain enough for tests to know the answer."""

import numpy as np


def tilting(starts_s, duration_s=None, *, stay_s=3.0, elevation_deg=53, fs=25, roll_deg=0):
    """Gravity alone, on a forearm that rises from level and goes back in 1 s each."""
    times_s = np.arange((duration_s or starts_s[-1] + 30) * fs) / fs
    phase = sum(
        np.interp(times_s - s, [0, 1, 1 + stay_s, 2 + stay_s], [0, 1, 1, 0]) for s in starts_s
    )
    angle = np.radians(elevation_deg) * np.sin(np.pi / 2 * phase) ** 2
    rolled = sum(np.interp(times_s - s, [1, 1 + stay_s, 2 + stay_s], [0, 1, 0]) for s in starts_s)
    roll, level = 0.306 + np.radians(roll_deg) * rolled, 0.996 * np.cos(angle)
    accel = np.column_stack([np.sin(angle), np.sin(roll) * level, np.cos(roll) * level])
    return accel + np.random.default_rng(0).normal(0, 0.02, accel.shape)
