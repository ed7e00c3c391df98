"""A person's heartbeat, and how rate and cocaine change its shape."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, number, whole_number
from dosetrace.simulate._shape_drift import log_drifts

# Cocaine's effects at a sensitivity of 1, which saturate with the dose. Their directions are those
# reported by Natarajan et al. (2013); their sizes are ours.
HALF_EFFECT_MG = 60.0
MAX_QT_LENGTHENING = 0.2
MAX_T_FLATTENING = 0.7
MAX_T_WIDENING = 0.3
# QT follows an exponential average of RR with this weight per beat: a lag of about half a minute.
QT_ADAPTATION = 0.03


class Beats(NamedTuple):
    """How each beat's P and T waves are placed and scaled."""

    p_stretch: Floats
    t_at_s: Floats
    t_stretch: Floats
    t_gain: Floats


@dataclass(frozen=True, kw_only=True)
class Heart:
    """One person's waves in one lead, at 60 bpm and with an R of 1 mV.

    Attributes
    ----------
    p_mv, q_mv, s_mv, t_mv : float
    pr_s, rt_s : float
        From peak to peak.
    qrs_stretch : float
        Scales the QRS complex's width.
    pr_power, qt_power, t_power : float
        P to R, R to T and T's height go with these powers of RR.
    sensitivity : float
        Scales cocaine's effect on the shape.
    drift : float
        Scales the slow changes that have no cause here. At 0 there are none, and at 1 they are as
        large over 8 h as on real placebo days.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.simulate.Heart.draw(1).rt_s != dt.simulate.Heart.draw(2).rt_s
    True
    """

    p_mv: float = 0.12
    q_mv: float = -0.1
    s_mv: float = -0.22
    t_mv: float = 0.3
    pr_s: float = 0.17
    rt_s: float = 0.3
    qrs_stretch: float = 1.0
    pr_power: float = 0.5
    qt_power: float = 0.5
    t_power: float = 0.0
    sensitivity: float = 1.0
    drift: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            number(field.name, getattr(self, field.name), -10, 10)
        number("qrs_stretch", self.qrs_stretch, 0.2, 3)
        for name, maximum in (("pr_s", 0.5), ("rt_s", 0.8), ("sensitivity", 3), ("drift", 10)):
            number(name, getattr(self, name), 0, maximum)

    @classmethod
    def draw(cls, seed: int) -> "Heart":
        """Draw a healthy person. One in ten has an inverted T wave."""
        rng = np.random.default_rng([whole_number("seed", seed, 0), 2013])
        return cls(
            p_mv=rng.uniform(0.05, 0.18),
            q_mv=-rng.uniform(0.03, 0.18),
            s_mv=-rng.uniform(0.08, 0.45),
            t_mv=rng.uniform(0.15, 0.45) * (-0.7 if rng.random() < 0.1 else 1),
            pr_s=rng.uniform(0.13, 0.2),
            rt_s=rng.normal(0.285, 0.018),
            qrs_stretch=rng.uniform(0.85, 1.2),
            pr_power=rng.uniform(0.2, 0.5),
            qt_power=rng.uniform(0.3, 0.55),
            t_power=rng.normal(0, 0.25),
            sensitivity=min(rng.lognormal(0, 0.35), 3),
            drift=1.0,
        )

    def _beats(self, times_s: Floats, cocaine_mg: Floats, rng: np.random.Generator) -> Beats:
        from scipy.signal import lfilter

        rr_s = np.clip(np.diff(times_s) if len(times_s) > 1 else [1.2], 0.25, 1.2)
        rr_s = np.r_[rr_s[0], rr_s][: len(times_s)]
        first_s = rr_s[:1].sum()
        smoothed_rr_s = first_s + lfilter([QT_ADAPTATION], [1, QT_ADAPTATION - 1], rr_s - first_s)
        effect = self.sensitivity * cocaine_mg / (cocaine_mg + HALF_EFFECT_MG)
        qt_drift, t_drift = (np.exp(self.drift * each) for each in log_drifts(times_s, rng))
        stretch = smoothed_rr_s**self.qt_power
        return Beats(
            rr_s**self.pr_power,
            self.rt_s * stretch * qt_drift * (1 + MAX_QT_LENGTHENING * effect),
            stretch * (1 + MAX_T_WIDENING * effect),
            smoothed_rr_s**self.t_power * t_drift * np.exp(-MAX_T_FLATTENING * effect),
        )
