"""Telling which of the two known chirps a stream holds."""

import numpy as np

from dosetrace._base.checks import SAMPLE_TYPES, Reals, blocks
from dosetrace._base.chirp import Chirp
from dosetrace._base.series import runs
from dosetrace.kernels._internal import Echoes, Frames

# Noise locks for a frame now and then, but never for this many in a row.
MIN_LOCKED_FRAMES = 10
TRIAL_SAMPLES = 1 << 15


class Recogniser:
    """Runs `Frames` for each chirp until one locks. The chirps must share frames and ranges.

    Attributes
    ----------
    chirp : Chirp or None
        None until one is recognised.
    frames : Frames
    """

    def __init__(self, fs: float, chirps: list[Chirp], frame_s: float, max_range_m: float) -> None:
        self._trials = {chirp: Frames(fs, chirp, frame_s, max_range_m) for chirp in chirps}
        self.frames = self._trials[chirps[0]]
        self.chirp = chirps[0] if len(chirps) == 1 else None
        self._held = dict.fromkeys(chirps, self._unlocked(0))

    def push(self, audio: Reals) -> Echoes:
        if self.chirp:
            return self.frames.push(audio)
        parts = [self._unlocked(0)]
        for index, block in enumerate(blocks(audio, SAMPLE_TYPES, TRIAL_SAMPLES), 1):
            parts.append(self._decide({c: each.push(block) for c, each in self._trials.items()}))
            if self.chirp is not None:
                parts.append(self.frames.push(audio[index * TRIAL_SAMPLES :]))
                break
        return np.concatenate(parts)

    def flush(self) -> Echoes:
        if self.chirp:
            return self.frames.flush()
        last = self._decide({chirp: each.flush() for chirp, each in self._trials.items()})
        return np.concatenate([last, self._unlocked(min(map(len, self._held.values()), default=0))])

    def _decide(self, new: dict[Chirp, Echoes]) -> Echoes:
        held = {chirp: np.concatenate([self._held[chirp], new[chirp]]) for chirp in new}
        common = min(map(len, held.values()))
        starts = {}
        for chirp, values in held.items():
            locked = runs(np.isfinite(values[:common, 0]))
            long = locked[locked[:, 1] - locked[:, 0] >= MIN_LOCKED_FRAMES]
            if len(long):
                starts[chirp] = long[0, 0]
        if starts:
            self.chirp = min(starts, key=starts.__getitem__)
            self.frames, self._held = self._trials[self.chirp], {}
            held[self.chirp][: starts[self.chirp]] = np.nan
            return held[self.chirp]
        dropped = max(common - MIN_LOCKED_FRAMES + 1, 0)
        self._held = {chirp: values[dropped:] for chirp, values in held.items()}
        return self._unlocked(dropped)

    def _unlocked(self, count: int) -> Echoes:
        return np.full((count, len(self.frames.range_m)), np.nan, np.complex64)
