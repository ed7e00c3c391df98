"""The forearm's angle, kept at a low rate for plots."""

import numpy as np

from dosetrace._base.checks import Floats, Reals

KEPT_HZ = 5.0


class Tilt:
    """The angle of each wrist's forearm above the horizontal, subsampled to about `KEPT_HZ`."""

    def __init__(self, fs: float, wrists: int) -> None:
        self._stride, self._columns = max(1, round(fs / KEPT_HZ)), 3 * wrists
        self.fs = fs / self._stride
        self.forearm_axes = [0] * wrists  # 1 for y; they may be known only at the end
        self._samples, self._parts = 0, [np.empty((0, self._columns), np.float32)]

    def push(self, accel: Reals) -> None:
        rows = accel[-self._samples % self._stride :: self._stride, : self._columns]
        self._samples += len(accel)
        kept = np.empty((self._columns, len(rows)), np.float32)
        with np.errstate(all="ignore"):
            for own, column in zip(kept, rows.T, strict=True):  # NumPy is slow along a short row
                own[:] = column
        self._parts.append(kept.T)

    def degrees(self) -> Floats:
        rows, axes = np.concatenate(self._parts), np.array(self.forearm_axes)
        firsts = np.arange(0, self._columns, 3)
        along, across, normal = (rows[:, firsts + each] for each in (axes, 1 - axes, 2))
        with np.errstate(all="ignore"):
            return np.asarray(np.degrees(np.arctan(along / np.hypot(across, normal))), float)
