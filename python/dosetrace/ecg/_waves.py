"""The default way of locating P, Q, R, S and T in mean beats, one to a row.

Positions are indices on the kernel's grid, and NaN for a wave that is unclear.
"""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.kernels._internal import TIME_HZ, TIME_POINTS, TIME_R

TIMES_S = (np.arange(TIME_POINTS) - TIME_R) / TIME_HZ
# A QRS complex has to be this many times its noise.
MIN_QRS_SNR = 5.0
# Heights are in units of the QRS complex's largest deflection.
MIN_WAVE = 0.005
# Q and S are the lowest points under a penalty for their distance from R, which makes them the
# complex's feet if it has no troughs.
FOOT_PENALTY_PER_S = 0.8
QRS_SLOPE_SHARE = 0.12
# An opposite deflection before the largest one is the r of an rS complex, not a Q wave, if it is
# this large and there is no P wave of the other sign.
MIN_SMALL_R = 0.3
MIN_SMALL_R_WITH_P = 0.12  # a smaller one counts if the P wave has its sign
FIRST_STROKE = 0.2  # the height at which a wide complex is timed
VENTRICULAR_WIDTH_S = 0.055


class Search(NamedTuple):
    smoothing_s: float
    half_width_s: float
    inverted_weight: float
    min_snr: float  # the wave's prominence over the noise
    min_side_share: float  # the share of that threshold which its lower side must reach


# P needs both sides, because it may be absent and the flat stretch after T stands out from one
# side. T does not, because it may sit on a sloping ST segment.
P_SEARCH = Search(0.016, 0.052, 0.5, 2.7, 0.8)
T_SEARCH = Search(0.016, 0.08, 0.6, 2.2, -np.inf)


class Waves(NamedTuple):
    upright: Floats  # the beats, with R up, 0 before the QRS complex and a size of 1 at its largest
    positions: Floats  # the grid indices of P, Q, R, S and T
    t_over_r: Floats
    clear: Flags


def locate(means: Floats, mean_noise: Floats, rr_s: Floats) -> Waves:
    beats, noise = _normalised(_filled(means), np.nan_to_num(mean_noise))
    width_s = ((beats > 0.5) & (np.abs(TIMES_S) < 0.1)).sum(axis=1) / TIME_HZ
    reach_s = (0.05 + width_s)[:, None]
    feet = _smoothed(beats, 0.003) + FOOT_PENALTY_PER_S * np.abs(TIMES_S)
    q, s = (
        _masked_argmax(-feet, (side * TIMES_S > 0) & (side * TIMES_S <= reach_s))
        for side in (-1, 1)
    )
    onset, offset = _qrs_bounds(beats, q, s)
    level = _at(_smoothed(beats, 0.006), onset - 1)
    beats = beats - level[:, None]
    rest = _without_qrs(beats, onset, offset)
    root_s = np.sqrt(rr_s)[:, None]
    usual_t_s = 0.27 * root_s + np.maximum(width_s[:, None] - 0.04, 0)

    def p_wave(up: Floats, t_s: Floats, search: Search) -> tuple[Floats, Floats]:
        after_s, until_s = t_s + 0.08 - rr_s[:, None], TIMES_S[onset, None] - 0.016
        within = (np.maximum(after_s, -0.36) < TIMES_S) & (until_s > TIMES_S)
        return _wave(rest * up, noise, within * _gaussian(-0.15, 0.08), search)

    before = -_at(beats, q) * (_at(beats, q) < 1.5 * np.minimum(_at(beats, s), 0))
    p_height = np.full(len(beats), np.nan)
    if np.any((before > MIN_SMALL_R_WITH_P) | (width_s > VENTRICULAR_WIDTH_S)):
        p_height = p_wave(np.ones(1), usual_t_s, P_SEARCH._replace(inverted_weight=1))[1]
    is_rs = (before > MIN_SMALL_R) & ~(p_height > 0) | (before > MIN_SMALL_R_WITH_P) & (
        p_height < 0
    )
    up = np.where(is_rs, -1.0, 1.0)[:, None]

    within = (TIMES_S[offset, None] + 0.04 < TIMES_S) & (0.72 * rr_s[:, None] > TIMES_S)
    t, t_height = _wave(rest * up, noise, within * _gaussian(usual_t_s, 0.09 * root_s), T_SEARCH)
    t_s = np.where(np.isnan(t[:, None]), usual_t_s, (t[:, None] - TIME_R) / TIME_HZ)
    p = p_wave(up, t_s, P_SEARCH)[0]

    first, last = _refined(-feet, q), _refined(-feet, s)
    peak = _refined(beats, np.full_like(q, TIME_R))
    # A paced or ventricular complex is blunt, and is timed by its first stroke.
    blunt = (width_s > VENTRICULAR_WIDTH_S) & ~(p_height > 0)
    stroke = np.maximum(
        _masked_argmax(TIMES_S, (beats < FIRST_STROKE) & (TIMES_S < 0)) + 0.5, first + 1
    )
    qrs = np.where(
        is_rs,
        [np.minimum(onset, first - 1), first, peak],
        [first, np.where(blunt, stroke, peak), last],
    )
    clear = MIN_QRS_SNR * _rms(_smoothed(noise, 0.004), np.abs(TIMES_S) < 0.2) < 1
    return Waves(beats * up, np.column_stack([p, *qrs, t]), t_height, clear)


def _filled(means: Floats) -> Floats:
    """Fill each row's NaN with the nearest value on the side of R."""

    def onwards(side: Floats) -> Floats:
        present = np.where(np.isnan(side), 0, np.arange(side.shape[1]))
        return np.take_along_axis(side, np.maximum.accumulate(present, axis=1), axis=1)

    return np.hstack([onwards(means[:, TIME_R::-1])[:, :0:-1], onwards(means[:, TIME_R:])])


def _normalised(beats: Floats, noise: Floats) -> tuple[Floats, Floats]:
    centred = beats - np.median(beats[:, np.abs(TIMES_S) < 0.2], axis=1, keepdims=True)
    height = centred[:, TIME_R, None]
    height = np.where(height == 0, 1, height)
    return centred / height, noise / height


def _qrs_bounds(beats: Floats, q: Indices, s: Indices) -> tuple[Indices, Indices]:
    """Find the QRS onset and offset: where the slope stays low for 16 ms, beyond Q and S."""
    from scipy.ndimage import maximum_filter1d

    slopes = maximum_filter1d(np.abs(np.gradient(_smoothed(beats, 0.005), axis=1)), 5, axis=1)
    steepest = slopes[:, TIME_R - 10 : TIME_R + 11].max(axis=1, keepdims=True)
    flat = slopes < QRS_SLOPE_SHARE * steepest
    flat |= np.abs(TIMES_S) > 0.12
    index = np.arange(TIME_POINTS)
    onset = _masked_argmax(TIMES_S, flat & (index <= q[:, None]))
    offset = _masked_argmax(-TIMES_S, flat & (index >= s[:, None]))
    return onset, offset


def _without_qrs(beats: Floats, onset: Indices, offset: Indices) -> Floats:
    """Replace the QRS complex by a line, so that smoothing does not spread it."""
    share = (np.arange(TIME_POINTS) - onset[:, None]) / (offset - onset)[:, None]
    return np.where((share > 0) & (share < 1), share * _at(beats, offset)[:, None], beats)


def _wave(rest: Floats, noise: Floats, prior: Floats, search: Search) -> tuple[Floats, Floats]:
    """Find the peak or trough that stands out most from both of its sides, and its height."""
    smooth, away = _smoothed(rest, search.smoothing_s), round(search.half_width_s * TIME_HZ)
    over_left, over_right = (smooth - _shifted(smooth, by) for by in (away, -away))
    rises = np.diff(smooth, axis=1, prepend=smooth[:, :1], append=smooth[:, -1:])
    signs = np.sign(rises[:, :-1]) * (rises[:, :-1] * rises[:, 1:] < 0)
    lesser = np.minimum(signs * over_left, signs * over_right)
    prominences = 0.25 * signs * (over_left + over_right) + 0.5 * lesser
    scores = prominences * prior * np.where(signs < 0, search.inverted_weight, 1)
    best = scores.argmax(axis=1)
    noise_level = _smoothed(noise, search.smoothing_s)
    noise_level = _rms(
        noise_level - (_shifted(noise_level, away) + _shifted(noise_level, -away)) / 2,
        (np.abs(TIMES_S) > 0.1) & (noise != 0),
    )
    threshold = np.maximum(search.min_snr * noise_level, MIN_WAVE)
    clear = (_at(prominences, best) > threshold) & (_at(scores, best) > 0.1 * threshold)
    clear &= _at(lesser, best) > search.min_side_share * threshold
    position = _refined(smooth * _at(signs, best)[:, None], best)
    return np.where(clear, position, np.nan), np.where(clear, _at(smooth, best), np.nan)


def _gaussian(centre_s: Floats | float, sigma_s: Floats | float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((TIMES_S - centre_s) / sigma_s) ** 2))


def _smoothed(rows: Floats, sigma_s: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(rows, sigma_s * TIME_HZ, mode="nearest", truncate=3))


def _shifted(rows: Floats, by: int) -> Floats:
    out = np.empty_like(rows)
    if by > 0:
        out[:, :by], out[:, by:] = rows[:, :1], rows[:, :-by]
    else:
        kept = TIME_POINTS + by
        out[:, :kept], out[:, kept:] = rows[:, -by:], rows[:, -1:]
    return out


def _at(rows: Floats, index: Indices) -> Floats:
    inside = np.minimum(np.maximum(index, 0), TIME_POINTS - 1)
    return np.asarray(rows[np.arange(len(rows)), inside])


def _masked_argmax(values: Floats, allowed: Flags) -> Indices:
    return np.asarray(np.where(allowed, values, -np.inf).argmax(axis=1))


def _rms(rows: Floats, chosen: Flags) -> Floats:
    chosen = np.broadcast_to(chosen, rows.shape)
    squares = np.ascontiguousarray(rows**2 * chosen).sum(axis=1)
    return np.asarray(np.sqrt(squares / np.maximum(chosen.sum(axis=1), 1)))


def _refined(rows: Floats, peak: Indices) -> Floats:
    """Place a peak between the points, by the parabola through it and its neighbours."""
    before, own, after = (_at(rows, peak + by) for by in (-1, 0, 1))
    curvature = 2 * own - before - after
    return np.asarray(
        peak + ((after - before) / np.where(curvature > 0, 2 * curvature, np.inf)).clip(-1, 1)
    )
