"""When a watch is on a wrist."""

from functools import reduce

import numpy as np

from dosetrace._base.checks import Flags, Floats, Records, Span
from dosetrace._base.series import runs
from dosetrace.kernels._internal import BlockStream

TICK_S = 0.5
EPOCH_TICKS = 10
# A sensor's own noise stays under this (van Hees et al. 2013, doi:10.1371/journal.pone.0061691).
STILL_G = 0.013
# No waking wrist is so still for this long, and no sensor repeats one value for that.
STILL_S = 600.0
STUCK_S = 30.0
# A wrist feels gravity and at most a few times as much.
FELT_G = (0.2, 8.0)
ANY_G = (0.0, np.inf)
CALM_SHARE = 0.05


class Wear:
    """Finds the time in which a watch was off or not recording. It runs `STILL_S` behind.

    Parameters
    ----------
    gap_s : float
        The shortest gap that blinds the detector.
    needed_s : float
        The least that it needs between two gaps.
    felt_g, resting_g : (float, float)
        Any other magnitude is a fault: at any time, and while the sensor is calm.
    """

    def __init__(
        self,
        fs: float,
        sensors: int,
        *,
        gap_s: float,
        needed_s: float,
        felt_g: tuple[float, float] = FELT_G,
        resting_g: tuple[float, float] = ANY_G,
    ) -> None:
        self._fs, self._tick_rows = fs, max(1, round(TICK_S * fs))
        tick_s = self._tick_rows / fs
        least_s = [STILL_S, STUCK_S, max(gap_s, tick_s)]
        self._least = np.repeat(np.rint(np.divide(least_s, tick_s)).astype(np.int64), sensors)
        self._needed = round(needed_s / tick_s)
        self._lag = int(self._least.max()) + self._needed
        self._felt_g, self._resting_g = felt_g, resting_g
        self._blocks = BlockStream(self._tick_rows, sensors)
        self._begun = self._blocks.flush()  # the ticks of an incomplete epoch
        # For each tick, a column for each sensor's being still, then stuck, and then empty.
        self._states = np.empty((0, len(self._least)), bool)
        self._rows = self._ticks = self._told = self._usable_rows = 0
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
        if not len(new := self._blocks.push(accel)):
            return []
        ticks = np.concatenate([self._begun, new]) if len(self._begun) else new
        whole = len(ticks) // EPOCH_TICKS * EPOCH_TICKS
        self._begun = ticks[whole:].copy()
        if not whole:
            return []
        self._add(ticks[:whole].reshape(-1, EPOCH_TICKS, ticks.shape[1]))
        return self._tell(self._ticks - self._lag)

    def flush(self) -> list[Span]:
        """Return the rest. A recording that is still throughout was not worn, however short."""
        if len(ticks := np.concatenate([self._begun, self._blocks.flush()])):
            self._add(ticks[None])
        self._least = np.minimum(self._least, self._ticks)
        self._states[:, -1] |= 2 * self._ticks < self._needed
        spans = self._tell(self._ticks)
        if self._off_since is not None:
            spans.append((self._off_since / self._fs, self.time_s))
        return spans

    def _add(self, epochs: Records) -> None:
        # As (axis, tick, sensor, epoch), since NumPy is slow along a short last dimension.
        counts = epochs["count"].transpose(1, 2, 0).copy()
        means, squares = (epochs[x].transpose(3, 1, 2, 0).copy() for x in ("mean", "squares"))
        with np.errstate(all="ignore"):
            felt_g = np.sqrt(_summed(squares) / counts + _summed(means**2))
            total = np.maximum(counts.sum(axis=0), 1)
            centres = _summed((counts * means).swapaxes(0, 1))[:, None] / total
            about_centre = _summed((squares + counts * (means - centres) ** 2).swapaxes(0, 1))
            spread_g = np.sqrt(about_centre.max(axis=0) / total)
        calm = spread_g < CALM_SHARE * felt_g
        empty = ~_within(felt_g, self._felt_g) | calm & ~_within(felt_g, self._resting_g)
        # A lone sample has no spread either.
        states = (spread_g < STILL_G, (spread_g < 1e-9) & (total > 1), empty)
        joined = np.concatenate(np.broadcast_arrays(*states), axis=1)
        new = joined.transpose(2, 0, 1).reshape(-1, len(self._least))
        self._states = np.concatenate([self._states, new])
        self._ticks += len(new)

    def _tell(self, until: int) -> list[Span]:
        off, first = self._off(), self._ticks - len(self._states)
        self._states = self._states[-2 * self._lag :]
        if until <= self._told:
            return []
        off = off[self._told - first : until - first]
        edges = np.minimum(np.arange(self._told, until + 1) * self._tick_rows, self._rows)
        self._usable_rows += int(np.diff(edges)[~off].sum())
        self._told = until
        changes = np.flatnonzero(np.diff(off, prepend=self._off_since is not None))
        rows = [self._off_since] * (self._off_since is not None) + edges[changes].tolist()
        self._off_since = rows.pop() if len(rows) % 2 else None
        return [(a / self._fs, b / self._fs) for a, b in np.reshape(rows, (-1, 2)).tolist()]

    def _off(self) -> Flags:
        off = np.zeros(len(self._states), bool)
        for states, least in zip(self._states.T, self._least, strict=True):
            spans = runs(states)
            for start, stop in spans[spans[:, 1] - spans[:, 0] >= least]:
                off[start:stop] = True
        between = runs(off).ravel()[1:-1].reshape(-1, 2)
        for start, stop in between[between[:, 1] - between[:, 0] < self._needed]:
            off[start:stop] = True
        return off


def _within(values: Floats, limits: tuple[float, float]) -> Flags:
    return (limits[0] <= values) & (values <= limits[1])


def _summed(parts: Floats) -> Floats:
    """Add along the first dimension, in an order that does not depend on the others."""
    return np.asarray(reduce(np.add, parts))


def coverage_notes(usable_s: float, duration_s: float) -> list[str]:
    if not duration_s:
        return ["The recording is empty."]
    if (share := 1 - usable_s / duration_s) < 0.05:
        return []
    return [f"For {share:.0%} of the recording a watch was off, or gave no samples or wrong ones."]
