"""How the ECG's shape drifts without any drug, as with posture, meals and the time of day."""

import math

import numpy as np

from dosetrace._base.checks import Floats

# Over 8 h of placebo in PhysioNet's ECGRDVQ, the corrected time from Q to the peak of T changes
# with an SD of 2.3 %, and the height of T by -9 +- 13 %. These are the same as changes of the log.
PLACEBO_S = 8 * 3600.0
QT_SD = 0.023
T_SD = math.sqrt(math.log1p((0.13 / 0.91) ** 2))
T_MEAN = math.log(0.91) - T_SD**2 / 2

# The time course is our own. A third of that variance comes and goes from one knot to the next.
# The rest is a first-order autoregression, which lasts for hours and so does not average out.
KNOT_S = 600.0
FAST_SHARE = 1 / 3
SLOW_TAU_S = 4 * 3600.0
DAY_S = 86_400.0  # by when the mean fall of T is undone


def log_drifts(times_s: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw the logs of the factors on the time from R to T, and on the height of T."""
    knots_s = np.arange(0, times_s.max(initial=0) + 2 * KNOT_S, KNOT_S)
    fast, steps = rng.normal(size=(2, 2, len(knots_s)))
    # Between its knots a line has 2/3 of their variance on average, and a change has twice that.
    knots = math.sqrt(FAST_SHARE * 3 / 4) * fast + math.sqrt(1 - FAST_SHARE) * _slow(steps)
    qt, t = (np.interp(times_s, knots_s, each) for each in knots)
    t_mean = np.interp(times_s % DAY_S, [0, PLACEBO_S, DAY_S], [0, T_MEAN, 0])
    return QT_SD * qt, T_SD * t + t_mean


def _slow(steps: Floats) -> Floats:
    """Filter white noise into rows that start at 0 and change with an SD of 1 in `PLACEBO_S`."""
    from scipy.signal import lfilter

    kept = math.exp(-KNOT_S / SLOW_TAU_S)
    inputs = np.column_stack([steps[:, 0], math.sqrt(1 - kept**2) * steps[:, 1:]])
    level = lfilter([1], [1, -kept], inputs)
    change_sd = math.sqrt(2 * (1 - math.exp(-PLACEBO_S / SLOW_TAU_S)))
    return np.asarray((level - level[:, :1]) / change_sd)
