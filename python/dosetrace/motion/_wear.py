"""Non-wear detection: when a watch is off the wrist, or its sensor is faulty."""

from functools import reduce

import numpy as np

from dosetrace._base.checks import Flags, Floats, Records, Span
from dosetrace._base.series import runs
from dosetrace.kernels._internal import BlockStream

TICK_S = 0.5
EPOCH_TICKS = 10
# A sensor's own noise stays under this (van Hees et al. 2013, doi:10.1371/journal.pone.0061691).
STILL_G = 0.013
STILL_S = 600.0  # the wrist of a person who is awake is never still for this long
STUCK_S = 30.0  # a working sensor never repeats one value for this long
# The plausible magnitudes at a wrist: gravity, and at most a few times as much.
PLAUSIBLE_G = (0.2, 8.0)
ANY_G = (0.0, np.inf)
REST_SHARE = 0.05  # a sensor is at rest while its spread is under this share of its magnitude


class Wear:
    """Finds the time in which a watch was off or not recording. It lags by `STILL_S`.

    Parameters
    ----------
    gap_s : float
        The shortest gap that blinds the detector.
    needed_s : float
        The shortest stretch between two gaps that the detector can use.
    plausible_g, resting_g : (float, float)
        The valid magnitudes at any time, and while the sensor is at rest. Any other is a fault.
    """

    def __init__(
        self,
        fs: float,
        sensors: int,
        *,
        gap_s: float,
        needed_s: float,
        plausible_g: tuple[float, float] = PLAUSIBLE_G,
        resting_g: tuple[float, float] = ANY_G,
    ) -> None:
        self._fs, self._tick_rows = fs, max(1, round(TICK_S * fs))
        tick_s = self._tick_rows / fs
        min_ticks = np.rint(np.divide([STILL_S, STUCK_S, max(gap_s, tick_s)], tick_s))
        self._min_ticks = np.repeat(min_ticks.astype(np.int64), sensors)
        self._needed = round(needed_s / tick_s)
        self._lag = int(self._min_ticks.max()) + self._needed
        self._felt_g, self._resting_g = plausible_g, resting_g
        self._blocks = BlockStream(self._tick_rows, sensors)
        self._pending = self._blocks.flush()  # the ticks of an incomplete epoch
        # For each tick, whether each sensor is still, then whether stuck, and then whether faulty.
        self._states = np.empty((0, len(self._min_ticks)), bool)
        self._rows = self._ticks = self._reported = self._usable_rows = 0
        self._off_since: int | None = None

    @property
    def time_s(self) -> float:
        return self._rows / self._fs

    @property
    def usable_s(self) -> float:
        return self._usable_rows / self._fs

    def push(self, accel: Floats) -> list[Span]:
        """Take contiguous rows in g, and return the unusable stretches that have ended."""
        self._rows += len(accel)
        new = self._blocks.push(accel)
        if not len(new):
            return []
        ticks = np.concatenate([self._pending, new]) if len(self._pending) else new
        whole = len(ticks) // EPOCH_TICKS * EPOCH_TICKS
        self._pending = ticks[whole:].copy()
        if not whole:
            return []
        self._add(ticks[:whole].reshape(-1, EPOCH_TICKS, ticks.shape[1]))
        return self._report_until(self._ticks - self._lag)

    def flush(self) -> list[Span]:
        """Return the last stretches. A recording that never moves was not worn, however short."""
        ticks = np.concatenate([self._pending, self._blocks.flush()])
        if len(ticks):
            self._add(ticks[None])
        self._min_ticks = np.minimum(self._min_ticks, self._ticks)
        self._states[:, -1] |= 2 * self._ticks < self._needed
        spans = self._report_until(self._ticks)
        if self._off_since is not None:
            spans.append((self._off_since / self._fs, self.time_s))
        return spans

    def _add(self, epochs: Records) -> None:
        # As (axis, tick, sensor, epoch), since NumPy is slow along a short last dimension.
        counts = epochs["count"].transpose(1, 2, 0).copy()
        means, squares = (epochs[x].transpose(3, 1, 2, 0).copy() for x in ("mean", "squares"))
        with np.errstate(all="ignore"):
            plausible_g = np.sqrt(_summed(squares) / counts + _summed(means**2))
            total = np.maximum(counts.sum(axis=0), 1)
            centres = _summed((counts * means).swapaxes(0, 1))[:, None] / total
            about_centre = _summed((squares + counts * (means - centres) ** 2).swapaxes(0, 1))
            spread_g = np.sqrt(about_centre.max(axis=0) / total)
        at_rest = spread_g < REST_SHARE * plausible_g
        faulty = ~_within(plausible_g, self._felt_g) | at_rest & ~_within(
            plausible_g, self._resting_g
        )
        # A single sample has no spread, which does not mean that the sensor is stuck.
        states = (spread_g < STILL_G, (spread_g < 1e-9) & (total > 1), faulty)
        joined = np.concatenate(np.broadcast_arrays(*states), axis=1)
        new = joined.transpose(2, 0, 1).reshape(-1, len(self._min_ticks))
        self._states = np.concatenate([self._states, new])
        self._ticks += len(new)

    def _report_until(self, until: int) -> list[Span]:
        off, first = self._off(), self._ticks - len(self._states)
        self._states = self._states[-2 * self._lag :]
        if until <= self._reported:
            return []
        off = off[self._reported - first : until - first]
        edges = np.minimum(np.arange(self._reported, until + 1) * self._tick_rows, self._rows)
        self._usable_rows += int(np.diff(edges)[~off].sum())
        self._reported = until
        changes = np.flatnonzero(np.diff(off, prepend=self._off_since is not None))
        rows = edges[changes].tolist()
        if self._off_since is not None:
            rows.insert(0, self._off_since)
        self._off_since = rows.pop() if len(rows) % 2 else None
        return [(a / self._fs, b / self._fs) for a, b in np.reshape(rows, (-1, 2)).tolist()]

    def _off(self) -> Flags:
        off = np.zeros(len(self._states), bool)
        for states, min_ticks in zip(self._states.T, self._min_ticks, strict=True):
            spans = runs(states)
            for start, stop in spans[spans[:, 1] - spans[:, 0] >= min_ticks]:
                off[start:stop] = True
        between = runs(off).ravel()[1:-1].reshape(-1, 2)
        for start, stop in between[between[:, 1] - between[:, 0] < self._needed]:
            off[start:stop] = True
        return off


def _within(values: Floats, limits: tuple[float, float]) -> Flags:
    return (limits[0] <= values) & (values <= limits[1])


def _summed(parts: Floats) -> Floats:
    """Add along the first dimension, in an order that does not depend on the array's shape."""
    return np.asarray(reduce(np.add, parts))


def coverage_notes(usable_s: float, duration_s: float) -> list[str]:
    if not duration_s:
        return ["The recording is empty."]
    if (share := 1 - usable_s / duration_s) < 0.05:
        return []
    return [f"For {share:.0%} of the recording a watch was off, or gave no samples or wrong ones."]
