"""Decimation of acceleration from any rate to a low one."""

import numpy as np

from dosetrace._base.checks import Floats


class Decimator:
    """Averages the samples in each output step. A gap of up to `hold_s` repeats the last mean."""

    def __init__(self, fs: float, rate_hz: float, channels: int, hold_s: float) -> None:
        self.rate_hz = min(fs, rate_hz)
        self._ratio = fs / self.rate_hz
        self._hold = round(hold_s * self.rate_hz)
        self._rows = np.empty((0, channels))
        self._recent = np.full((self._hold, channels), np.nan)
        self._steps = 0

    def push(self, samples: Floats) -> Floats:
        rows = np.concatenate([self._rows, samples])
        steps = self._steps + np.arange(int(len(rows) / self._ratio) + 3)
        edges = np.rint(steps * self._ratio).astype(np.int64)
        edges = edges[edges - edges[0] <= len(rows)] - edges[0]
        self._rows, rows = rows[edges[-1] :].copy(), rows[: edges[-1]]
        self._steps += len(edges) - 1
        if not len(rows):
            return rows
        present = np.isfinite(rows)
        counts = np.add.reduceat(present, edges[:-1], dtype=np.int64)
        sums = np.add.reduceat(np.where(present, rows, 0), edges[:-1])
        return self._fill_gaps(np.where(counts > 0, sums / np.maximum(counts, 1), np.nan))

    def _fill_gaps(self, means: Floats) -> Floats:
        means = np.concatenate([self._recent, means])
        self._recent = means[len(means) - self._hold :].copy()
        index = np.arange(len(means))[:, None]
        latest = np.maximum.accumulate(np.where(np.isnan(means), 0, index))
        held = np.where(index - latest <= self._hold, np.take_along_axis(means, latest, 0), np.nan)
        return held[self._hold :]
