"""Recordings with their puffs marked, and their division into folds."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals, Span, choice, number, sensor_rows, spans
from dosetrace.errors import InputError
from dosetrace.motion._internal import UnitCheck, require_g
from dosetrace.smoking._forearm import FOREARMS, with_x_and_y_swapped

RATES_HZ = (10, 10_000)
# No sensor reads this much, in g or in deg/s.
MAX_READING = 1e5


class Session:
    """A recording in which **every** puff is marked. One without puffs gives negative examples.

    Parameters
    ----------
    accel, fs, gyro
        As for `detect`, with the smoking hand's wrist first.
    puffs_s : iterable of (start_s, end_s)
        Each from when the hand leaves its rest until it is back.
    forearm : {"auto", "x", "y"}, optional
        As for `detect`. With ``"y"``, the session holds its arrays with x and y swapped.
    other_wrist : array_like, shape (n, 3), optional
        As for `detect`. The puffs of both hands are then marked, without saying which hand.
    """

    def __init__(
        self,
        accel: ArrayLike,
        fs: float,
        puffs_s: Iterable[Span],
        *,
        gyro: ArrayLike | None = None,
        forearm: str = "auto",
        other_wrist: ArrayLike | None = None,
    ) -> None:
        self.accel, self.gyro = both_sensors(accel, gyro)
        self.other_wrist = second_wrist(other_wrist, len(self.accel))
        self._forearm = "auto" if choice("forearm", forearm, FOREARMS) == "auto" else "x"
        if forearm == "y":
            self.accel = with_x_and_y_swapped(self.accel)
            self.gyro, self.other_wrist = (
                None if x is None else with_x_and_y_swapped(x)
                for x in (self.gyro, self.other_wrist)
            )
        self.fs = number("fs (Hz)", fs, *RATES_HZ)
        self.puffs_s = sorted(spans("puffs_s", puffs_s, len(self.accel) / self.fs + 1))
        UnitCheck(self.fs, require_g).push(self.accel, last=True)
        if self.other_wrist is not None:
            UnitCheck(self.fs, partial(require_g, name="other_wrist")).push(
                self.other_wrist, last=True
            )
        for first, second in pairwise(self.puffs_s):
            if second[0] < first[1]:
                raise InputError(f"puffs_s must not overlap; received {first} and {second}")

    @property
    def _sensors(self) -> tuple[int, int]:
        return self.accel.shape[1] // 3, 0 if self.gyro is None else self.gyro.shape[1] // 3

    @property
    def _wrists(self) -> list[Reals]:
        first = self.accel[:, :3]
        return [first] if self.other_wrist is None else [first, self.other_wrist]

    def _rows(self) -> Floats:
        return side_by_side([self.accel] if self.gyro is None else [self.accel, self.gyro])

    def _part(self, first: int, stop: int) -> "Session":
        """Cut out the puffs from `first` up to `stop`, halfway to their neighbours."""
        puffs_s = self.puffs_s
        between = [round(self.fs * (a[1] + b[0]) / 2) for a, b in pairwise(puffs_s)]
        edges = [0, *between, len(self.accel)]
        rows, by_s = slice(edges[first], edges[stop]), edges[first] / self.fs
        own_s = [(max(a - by_s, 0), b - by_s) for a, b in puffs_s[first:stop]]
        gyro, other = (None if x is None else x[rows] for x in (self.gyro, self.other_wrist))
        return Session(
            self.accel[rows], self.fs, own_s, gyro=gyro, forearm=self._forearm, other_wrist=other
        )


def both_sensors(accel: ArrayLike, gyro: ArrayLike | None) -> tuple[Reals, Reals | None]:
    first, second = sensor_rows("accel", accel), None if gyro is None else sensor_rows("gyro", gyro)
    if second is not None and len(second) != len(first):
        raise InputError(
            f"gyro must have a row for each of accel's {len(first)}; received {len(second)}"
        )
    return first, second


def second_wrist(other_wrist: ArrayLike | None, count: int) -> Reals | None:
    if other_wrist is None:
        return None
    rows = sensor_rows("other_wrist", other_wrist)
    if rows.shape != (count, 3):
        raise InputError(
            f"other_wrist must have shape ({count}, 3), at the same moments as accel and with NaN "
            f"where it has no samples; received {rows.shape}"
        )
    return rows


def side_by_side(sensors: Sequence[Reals]) -> Floats:
    """Copy accel and gyro into one array, with NaN for the values that can only be faults."""
    rows = np.concatenate(sensors, axis=1, dtype=np.float64)
    rows[~(np.abs(rows) < MAX_READING)] = np.nan
    for first in range(0, sensors[0].shape[1], 3):
        x, y, z = rows[:, first : first + 3].T
        rows[(x == 0) & (y == 0) & (z == 0), first : first + 3] = np.nan
    return rows


def into_folds(sessions: Sequence[Session], count: int) -> list[list[Session]]:
    """Split into contiguous folds with equally many puffs, as nearby windows are correlated."""
    total = sum(len(session.puffs_s) for session in sessions)
    bounds = [total * fold // count for fold in range(count + 1)]
    folds: list[list[Session]] = [[] for _ in range(count)]
    before = 0
    for session in sessions:
        own = len(session.puffs_s)
        for fold, edges in zip(folds, pairwise(bounds), strict=True):
            first, stop = (min(max(edge - before, 0), own) for edge in edges)
            if first < stop:
                fold.append(session._part(first, stop))
        before += own
    for session in (session for session in sessions if not session.puffs_s):
        min(folds, key=lambda fold: sum(len(each.accel) / each.fs for each in fold)).append(session)
    return folds
