"""The forearm's angle, kept at a low rate for plots."""

import numpy as np

from dosetrace._base.checks import Floats, Reals

KEPT_HZ = 5.0
CACHED_ROWS = 4096  # so that the three axes take one pass over memory


class Tilt:
    """The angle of each wrist's x axis above the horizontal, subsampled to about `KEPT_HZ`."""

    def __init__(self, fs: float, wrists: int) -> None:
        self._stride, self._columns = max(1, round(fs / KEPT_HZ)), 3 * wrists
        self.fs = fs / self._stride
        self._samples, self._parts = 0, [np.empty((0, wrists), np.float32)]

    def push(self, accel: Reals) -> None:
        rows = accel[-self._samples % self._stride :: self._stride, : self._columns]
        self._samples += len(accel)
        with np.errstate(all="ignore"):
            for start in range(0, len(rows), CACHED_ROWS):
                part = rows[start : start + CACHED_ROWS]
                x, y, z = (part[:, axis::3].astype(np.float32) for axis in range(3))
                self._parts.append(np.degrees(np.arctan(x / np.sqrt(y * y + z * z))))

    def degrees(self) -> Floats:
        return np.concatenate(self._parts, dtype=float)
