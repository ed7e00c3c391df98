"""The paper's beat segments, their averages and its second filter, one window at a time."""

import numpy as np


def resampled(ecg, positions, step):
    taps = max(int(step + 0.5), 1)
    spread = np.arange(taps) - (taps - 1) / 2
    return np.interp(positions[:, None] + spread, np.arange(len(ecg)), ecg).mean(axis=1)


def window(ecg, fs, beats, start_s, end_s):
    """The standardised averaged beat, its RR and how many are in it."""
    segments, rr_s = [], []
    for before, beat, after in zip(beats, beats[1:], beats[2:], strict=False):
        steps = np.array([beat - before, after - beat]) / 100
        if start_s <= beat / fs < end_s and np.all((steps >= 0.004 * fs) & (steps <= 0.012 * fs)):
            sides = zip((np.arange(-40, 0), np.arange(60)), steps, strict=True)
            segment = np.concatenate([resampled(ecg, beat + i * step, step) for i, step in sides])
            segments.append(segment - segment.mean())
            rr_s.append(100 * steps.mean() / fs)
    segments = np.array(segments)
    kept = (np.abs(segments - segments.mean(axis=0)) <= 3 * segments.std(axis=0)).all(axis=1)
    mean = segments[kept].mean(axis=0)
    return (mean - mean.mean()) / mean.std(), np.mean(np.array(rr_s)[kept]), kept.sum()
