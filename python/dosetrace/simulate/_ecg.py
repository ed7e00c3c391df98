"""An ECG waveform from beat times."""

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import BLOCK_SAMPLES, Floats, float_array, number, positive
from dosetrace.errors import InputError
from dosetrace.simulate._heart import Beats, Heart

# Each wave is a Gaussian. These are the times from R and the widths of Q, R and S, in s.
QRS_AT_S, QRS_WIDTHS_S = (-0.026, 0.0, 0.028), (0.009, 0.011, 0.011)
P_WIDTH_S = 0.022
# T rises more slowly than it falls.
T_WIDTHS_S = (0.055, 0.041)


def ecg(
    beat_times_s: ArrayLike,
    fs: float,
    *,
    duration_s: float,
    heart: Heart | None = None,
    cocaine_mg: ArrayLike = 0.0,
    noise_mv: float = 0.01,
    wander_mv: float = 0.05,
    seed: int = 0,
) -> Floats:
    """Draw one lead of ECG, in mV, with an R wave of 1 mV at each beat.

    The P and T waves move in towards the QRS as the rate rises.

    Parameters
    ----------
    beat_times_s : array_like
        In increasing order.
    fs : float
        Sampling rate in Hz.
    duration_s : float
    heart : Heart, optional
        The waves' sizes and times.
    cocaine_mg : float or array_like, optional
        The dose that is acting: one number, or one for each beat. It lengthens QT and flattens T.
    noise_mv : float
        The standard deviation of white noise.
    wander_mv : float
        The amplitude of baseline wander.
    seed : int

    Examples
    --------
    >>> import dosetrace as dt
    >>> int(dt.simulate.ecg([0.5], fs=100, duration_s=1).argmax())
    50
    """
    beats = float_array("beat_times_s", beat_times_s)
    if not (np.isfinite(beats).all() and (np.diff(beats) > 0).all()):
        raise InputError("beat_times_s must be finite and increasing")
    fs = positive("fs", fs)
    rng = np.random.default_rng(seed)
    noise_mv, duration_s = number("noise_mv", noise_mv, 0), number("duration_s", duration_s, 0)
    out = rng.normal(0, noise_mv, round(duration_s * fs))
    wander_mv, phase = number("wander_mv", wander_mv, 0), rng.uniform(0, 2 * np.pi)

    heart = heart or Heart()
    if not isinstance(heart, Heart):
        raise InputError(f"heart must be a dosetrace.simulate.Heart; received {heart!r}")
    mg = float_array("cocaine_mg", np.atleast_1d(cocaine_mg))
    if len(mg) not in (1, len(beats)) or not ((mg >= 0) & (mg < np.inf)).all():
        raise InputError("cocaine_mg must be one number, or one for each beat, and not negative")

    shapes = heart._beats(beats, mg, rng)
    for start in range(0, len(out), BLOCK_SAMPLES):
        block = out[start : start + BLOCK_SAMPLES]
        t = (start + np.arange(len(block))) / fs
        block += wander_mv * np.sin(2 * np.pi * 0.25 * t + phase)
        if len(beats):
            block += _waves(t, beats, heart, shapes)
    return out


def _waves(t: Floats, beats: Floats, heart: Heart, shapes: Beats) -> Floats:
    """Draw the T wave of the beat before each moment, the P wave of the next, and both QRS."""
    following, padded_s = np.searchsorted(beats, t), np.r_[-1e9, beats, 1e9]
    since_s, until_s = t - padded_s[following], padded_s[following + 1] - t
    t_at_s, t_stretch, t_gain = (each.take(following - 1, mode="clip") for each in shapes[1:])
    after_t_s = (since_s - t_at_s) / t_stretch
    out = heart.t_mv * t_gain * _gaussian(after_t_s / np.where(after_t_s < 0, *T_WIDTHS_S))
    p_stretch = shapes.p_stretch.take(following, mode="clip")
    out += heart.p_mv * _gaussian((until_s / p_stretch - heart.pr_s) / P_WIDTH_S)
    from_r_s = np.where(since_s < until_s, since_s, -until_s) / heart.qrs_stretch
    near = np.flatnonzero(np.abs(from_r_s) < 0.08)
    for mv, at_s, width_s in zip((heart.q_mv, 1, heart.s_mv), QRS_AT_S, QRS_WIDTHS_S, strict=True):
        out[near] += mv * _gaussian((from_r_s[near] - at_s) / width_s)
    return np.asarray(out)


def _gaussian(widths: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * np.minimum(widths**2, 100)))
