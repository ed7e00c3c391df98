"""From range profiles to the nearest chest's movement."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosetrace import _core
from dosetrace._base.checks import Floats, Indices
from dosetrace.kernels._profiles import Echoes, Frames

Views = NDArray[np.uint8]


class Track(NamedTuple):
    """An entry for each frame. Displacement and distance are NaN unless the view is `seen`."""

    displacement_mm: Floats
    distance_m: Floats
    view: Views
    settled_at: Indices  # how many frames had arrived when this one was decided

    def mark_missing(self, frames: slice) -> None:
        self.displacement_mm[frames] = self.distance_m[frames] = np.nan
        self.view[frames] = _core.View.missing


def join_tracks(tracks: Sequence[Track]) -> Track:
    return Track._make(map(np.concatenate, zip(*tracks, strict=True)))


class ChestTracker:
    """Finds and follows a chest in the profiles of `frames`, chunk by chunk."""

    def __init__(self, frames: Frames, max_range_m: float) -> None:
        self._tracker = _core.ChestTracker(
            len(frames.range_m), frames.range_m[1], frames.rate_hz, frames.wavelength_m, max_range_m
        )

    def push(self, profiles: Echoes) -> Track:
        return Track(*self._tracker.push(profiles))

    def flush(self) -> Track:
        return Track(*self._tracker.flush())
