"""A recording's heart rate, from a watch's readings or from a regularly sampled channel."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace.io._channels._watch_names import is_heart_rate, is_per_minute
from dosetrace.io._recording import HeartRate
from dosetrace.io._signal import Signal

# Devices write 0, -1 or 255 when they have no reading.
LIMITS_BPM = (25.0, 250.0)
# A faster channel with such a name may hold the waveform of the pulse or an ECG.
MAX_TRUSTED_HZ = 10.0
CHECKED_S = 30.0
# In a quarter of a second a rate hardly changes, while a waveform goes through much of its range.
MAX_MEAN_CHANGE_BPM = 2.0


def plausible_bpm(values: Floats) -> Floats:
    return np.where((values >= LIMITS_BPM[0]) & (values <= LIMITS_BPM[1]), values, np.nan)


def holds_heart_rate(signal: Signal) -> bool:
    if not is_heart_rate(signal.name, signal.unit):
        return False
    if signal.fs <= MAX_TRUSTED_HZ or is_per_minute(signal.unit):
        return True
    values = signal._section(0, min(signal.samples, round(CHECKED_S * signal.fs)))
    values = values[np.isfinite(values) & (values != 0)][:: round(signal.fs / 4)]
    if len(values) < 2:
        return True
    in_range = np.isfinite(plausible_bpm(values)).mean() > 0.5
    return bool(in_range and np.abs(np.diff(values)).mean() < MAX_MEAN_CHANGE_BPM)


def heart_rate_of(times_s: Floats, values: Floats) -> HeartRate:
    """Sort the readings, and average those that share a time."""
    times_s, stamp = np.unique(times_s, return_inverse=True)
    bpm = plausible_bpm(values)
    valid = np.isfinite(bpm)
    counts, totals = (np.bincount(stamp[valid], x, len(times_s)) for x in (None, bpm[valid]))
    return HeartRate(times_s, np.where(counts > 0, totals / np.maximum(counts, 1), np.nan))


def joined_heart_rates(parts: Sequence[HeartRate]) -> HeartRate:
    """Join several files' readings. Where two overlap, the one that is listed first stands."""
    if len(parts) == 1:
        return parts[0]
    spans_s: list[tuple[float, float]] = []
    kept = []
    for part in parts:
        free = _outside(part.times_s, spans_s)
        kept.append([part.times_s[free], part.bpm[free]])
        if len(read_s := part.times_s[np.isfinite(part.bpm)]):
            spans_s.append((read_s[0], read_s[-1]))
    times_s, bpm = np.concatenate(kept, axis=1)
    return heart_rate_of(times_s, bpm)


def _outside(times_s: Floats, spans_s: Iterable[tuple[float, float]]) -> Flags:
    free = np.ones(len(times_s), bool)
    for first_s, last_s in spans_s:
        free[np.searchsorted(times_s, first_s) : np.searchsorted(times_s, last_s, "right")] = False
    return free


class SampledHeartRate(HeartRate):
    """A channel as at most about one reading a second. It is read when it is first needed."""

    channel: Signal

    def __init__(self, channel: Signal) -> None:
        object.__setattr__(self, "channel", channel)

    @property
    def times_s(self) -> Floats:
        return self._readings.times_s

    @property
    def bpm(self) -> Floats:
        return self._readings.bpm

    @cached_property
    def _readings(self) -> HeartRate:
        fs, parts = self.channel.fs, []
        stride = max(round(fs), 1)
        for start_s, values in self.channel.chunks():
            # The first valid sample of each second, as a column may be blank between readings.
            bpm = plausible_bpm(values)
            rows = np.pad(np.isfinite(bpm), (0, -len(bpm) % stride)).reshape(-1, stride)
            at = stride * np.arange(len(rows)) + rows.argmax(axis=1)
            parts.append([start_s + at / fs, bpm[at]])
        times_s, bpm = np.concatenate(parts, axis=1)
        return HeartRate(times_s, bpm)
