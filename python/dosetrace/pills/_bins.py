"""Windows of acceleration, reduced to the mean posture and the roughness of equal parts."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.motion._internal import Decimator

WORKING_HZ = 10.0
BINS = 12
CORE = slice(BINS // 3, 2 * BINS // 3)
# Values are rounded to this, so that running sums are exact and do not depend on where they start.
QUANTUM_G = 2.0**-14


class Binned(NamedTuple):
    """Windows as (windows, `BINS`, columns)."""

    postures: Floats  # in g; three columns for each wrist
    steps: Floats  # the change from sample to sample at `WORKING_HZ`, in g; one for each wrist

    def take(self, which: Indices | Flags) -> "Binned":
        return Binned(self.postures[which], self.steps[which])

    def wrist(self, index: int) -> "Binned":
        return Binned(self.postures[..., 3 * index : 3 * index + 3], self.steps[..., [index]])


class RunningSums:
    """The running sums of some rows, from which any window is binned in constant time."""

    def __init__(self, rows: Floats, rate_hz: float) -> None:
        present = np.isfinite(rows).all(axis=1)
        self._missing = np.concatenate([[0], np.cumsum(~present)])
        self._postures = _summed(rows)
        self._steps = _summed(step_sizes(rows) * (rate_hz / WORKING_HZ))

    def whole(self, starts: Indices, length: int) -> Indices:
        """Keep the starts of the windows that lack no sample."""
        return np.asarray(starts[self._missing[starts + length] == self._missing[starts]])

    def postures(self, starts: Indices, length: int) -> Floats:
        return _bin_means(self._postures, starts, length)

    def binned(self, starts: Indices, length: int) -> Binned:
        return Binned(self.postures(starts, length), _bin_means(self._steps, starts, length))


def step_sizes(rows: Floats) -> Floats:
    """Give each wrist's change since the last sample, for rows of (..., samples, channels)."""
    squares = np.diff(rows, axis=-2, prepend=rows[..., :1, :]) ** 2
    return np.asarray(np.sqrt(squares[..., 0::3] + squares[..., 1::3] + squares[..., 2::3]))


def at_working_rate(rows: Floats, fs: float) -> Floats:
    """Bring rows to `WORKING_HZ`, by averaging or else by linear interpolation."""
    if fs >= WORKING_HZ and len(rows) >= 2 * fs / WORKING_HZ:
        return Decimator(fs, WORKING_HZ, rows.shape[1], 0).push(rows)
    index = np.arange(len(rows))
    places = np.arange(0, len(rows), fs / WORKING_HZ)
    return np.column_stack([np.interp(places, index, column) for column in rows.T])


def binned_whole(gestures: list[Floats]) -> Binned:
    """Bin gestures of any lengths at `WORKING_HZ`, each as one window."""
    each = [RunningSums(x, WORKING_HZ).binned(np.zeros(1, np.int64), len(x)) for x in gestures]
    return Binned(*map(np.concatenate, zip(*each, strict=True)))


def variance(postures: Floats) -> Floats:
    """Give each window's mean squared distance to its mean posture."""
    means = np.einsum("nbc->nc", postures) / postures.shape[1]
    squares = np.einsum("nbc,nbc->n", postures, postures) / postures.shape[1]
    return np.asarray(squares - np.einsum("nc,nc->n", means, means))


def _summed(values: Floats) -> Floats:
    """Give the sums up to every `BINS`th part of each sample, in units of `QUANTUM_G`."""
    counts = np.rint(np.where(np.isfinite(values), values, 0) / QUANTUM_G)
    sums = np.zeros((len(values) * BINS + 1, values.shape[1]))
    np.cumsum(counts.repeat(BINS, axis=0), axis=0, out=sums[1:])
    return sums


def _bin_means(sums: Floats, starts: Indices, length: int) -> Floats:
    areas = sums.take(BINS * starts[:, None] + length * np.arange(BINS + 1), axis=0)
    means = areas[:, 1:] - areas[:, :-1]
    means *= QUANTUM_G / length
    return means
