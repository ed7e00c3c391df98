"""From mean beats to standardised waveforms with their waves, by either method."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace._base.series import rows_at
from dosetrace.ecg._waves import locate
from dosetrace.kernels._internal import PHASE_POINTS, PHASE_R, TIME_HZ, TIME_R, Averages

PQRST_SIGNS = (1, -1, 1, -1, 1)
MIN_PEAK = 0.02  # in SDs of the waveform; a smaller peak is a flat stretch


class Waveforms(NamedTuple):
    waveform: Floats
    waves: Floats  # the positions of P, Q, R, S and T, in points of the waveform
    t_height: Floats
    t_over_r: Floats
    good: Flags


def by_search(averages: Averages) -> Waveforms:
    """Search for each wave where it can be, and resample the beat to the paper's phase grid."""
    rr_s = averages.windows["rr_s"]
    found = locate(averages.means, averages.noise, rr_s)
    step = rr_s[:, None] * TIME_HZ / PHASE_POINTS
    beat = rows_at(found.upright, TIME_R + (np.arange(PHASE_POINTS) - PHASE_R) * step)
    mean, sd = _mean_and_sd(beat)
    waveform, waves = (beat - mean) / sd, PHASE_R + (found.positions - TIME_R) / step
    at_t = rows_at(waveform, np.nan_to_num(waves[:, 4:]))[:, 0]
    t_height = np.where(np.isnan(waves[:, 4]), np.nan, at_t)
    return Waveforms(waveform, waves, t_height, found.t_over_r, found.clear)


def by_five_peaks(averages: Averages) -> Waveforms:
    """Take the largest peaks of the absolute value, and apply the paper's first filter."""
    mean, sd = _mean_and_sd(averages.means)
    waveform = (averages.means - mean) / sd
    # Peaks are measured from the median, because R and T lift the mean so far that the flat
    # stretches would be farther from it than P.
    peaks = _one_peak_per_lobe(waveform - np.median(waveform, axis=1, keepdims=True))
    waves = np.sort(np.argsort(-np.abs(peaks), axis=1, kind="stable")[:, :5], axis=1)
    heights = np.take_along_axis(peaks, waves, axis=1)
    good = (np.sign(heights) == PQRST_SIGNS).all(axis=1)
    good &= np.abs(heights).min(axis=1) > MIN_PEAK
    t_over_r = heights[:, 4] / np.where(good, heights[:, 2], np.nan)
    t_height = np.take_along_axis(waveform, waves[:, 4:], axis=1)[:, 0]
    return Waveforms(waveform, waves.astype(float), t_height, t_over_r, good)


def _one_peak_per_lobe(rows: Floats) -> Floats:
    """Keep the extreme of each stretch of one sign, and set the rest to 0."""
    starts = np.diff(np.sign(rows), axis=1, prepend=np.nan).ravel() != 0
    sizes = np.abs(rows).ravel()
    largest = np.maximum.reduceat(sizes, np.flatnonzero(starts))[starts.cumsum() - 1]
    return np.where((sizes == largest).reshape(rows.shape), rows, 0)


def _mean_and_sd(beats: Floats) -> tuple[Floats, Floats]:
    beats = np.ascontiguousarray(beats)
    sd = beats.std(axis=1, keepdims=True)
    return beats.mean(axis=1, keepdims=True), np.where(sd > 0, sd, 1)
