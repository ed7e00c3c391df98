"""Signs that two watches do not show two wrists, in time that counts as worn."""

import numpy as np

from dosetrace._base.checks import Flags, Floats, Span
from dosetrace._base.series import runs

# A block is judged by how far its postures range. Each is a mean, which removes the sensor's noise.
POSTURE_S, BLOCK_POSTURES = 1.0, 10
MAX_STILL_G = 0.06
MIN_GESTURE_G = 0.5
# A worn wrist may rest through a few gestures of the other hand, but seldom for this long.
MIN_IDLE_S = 330.0
MAX_COPY_G = 0.01  # the difference between two exports of one watch

IDLE = "one watch lies still close to the due time while the other moves, so it may have been off"
IDENTICAL = "both wrists have the same samples; give one watch for each wrist"


class Runs:
    """Collects the long runs of flagged blocks that hold a movement, as the blocks arrive."""

    def __init__(self, block_s: float, min_s: float) -> None:
        self._block_s, self._min_s = block_s, min_s
        self._start = self._end = 0  # of the latest run
        self._has_moved = False
        self.spans_s: list[Span] = []

    def push(self, first: int, flagged: Flags, moving: Flags) -> None:
        for start, stop in runs(flagged).tolist():
            if first + start > self._end:
                self._start, self._has_moved = first + start, False
            self._end = first + stop
            self._has_moved |= bool(moving[start:stop].any())
            start_s, end_s = self._start * self._block_s, self._end * self._block_s
            if self._has_moved and end_s - start_s >= self._min_s:
                if self.spans_s and self.spans_s[-1][0] == start_s:
                    self.spans_s.pop()
                self.spans_s.append((start_s, end_s))


class WristPair:
    """Finds where one watch is still while the other moves, and where both are the same watch."""

    def __init__(self, rate_hz: float) -> None:
        self._posture_rows = max(1, round(POSTURE_S * rate_hz))
        self._block_rows = BLOCK_POSTURES * self._posture_rows
        block_s = self._block_rows / rate_hz
        self._pending, self._blocks = np.empty((0, 6)), 0
        self._idle = [Runs(block_s, MIN_IDLE_S) for _ in range(2)]
        self._identical = Runs(block_s, 0.0)

    @property
    def idle_s(self) -> list[Span]:
        return sorted(span for wrist in self._idle for span in wrist.spans_s)

    @property
    def identical_s(self) -> list[Span]:
        return self._identical.spans_s

    def push(self, rows: Floats) -> None:
        """Take the next rows of six columns, in g."""
        rows = np.concatenate([self._pending, rows])
        count = len(rows) // self._block_rows
        self._pending = rows[count * self._block_rows :].copy()
        if not count:
            return
        blocks = rows[: count * self._block_rows].reshape(count, BLOCK_POSTURES, -1, 2, 3)
        ranges = np.linalg.norm(np.ptp(blocks.mean(axis=2), axis=1), axis=2)
        still, moving = ranges < MAX_STILL_G, ranges > MIN_GESTURE_G
        for wrist, idle in enumerate(self._idle):
            idle.push(self._blocks, still[:, wrist], moving[:, 1 - wrist])
        differences = np.abs(blocks[..., 0, :] - blocks[..., 1, :]).max(axis=(1, 2, 3))
        self._identical.push(self._blocks, differences < MAX_COPY_G, moving[:, 0])
        self._blocks += count
