"""From sonar audio to the nearest chest's movement."""

import numpy as np

from dosetrace._base.checks import Reals
from dosetrace._base.chirp import SOUND_M_PER_S, Chirp, require_chirp
from dosetrace.breathing._driver_faults import DriverFaults
from dosetrace.breathing._recognition import Recogniser
from dosetrace.errors import InputError
from dosetrace.kernels._internal import (
    MAX_FRAME_OFFSET_PERIODS,
    ChestTracker,
    Echoes,
    Track,
    join_tracks,
)

# A deep breath at 8 cm/s advances the echo's phase by half a cycle in this time.
FRAME_S = 0.05
MAX_PERIOD_S = 0.125
# Profiles reach this far beyond the range of interest, to tell a person who slumps up to 0.5 m
# beyond it from one who leaves.
BEYOND_M = 0.53
MIN_RANGES = 16


def _reach_m(chirp: Chirp) -> float:
    """Give the usable range, which stops short of where the direct path aliases."""
    return 0.9 * chirp.unambiguous_range_m


class Sonar:
    """Follows the nearest chest within `max_range_m`, chunk by chunk."""

    def __init__(self, fs: float, chirp: Chirp | None, max_range_m: float) -> None:
        known = [c for c in (Chirp.default(), Chirp.paper()) if _reach_m(c) >= max_range_m]
        chirps = known if chirp is None else [require_chirp(chirp)]
        if chirps[0].period_s > MAX_PERIOD_S:
            raise InputError(
                f"to follow a chest, the chirp must repeat within {MAX_PERIOD_S} s; received "
                f"a period of {chirps[0].period_s:g} s"
            )
        reach_m = min(max_range_m + BEYOND_M, *map(_reach_m, chirps))
        if reach_m < max_range_m:
            raise InputError(
                f"max_range_m must be at most {reach_m:.2f}, or the chirp's period longer; "
                f"received {max_range_m:g}"
            )
        self._recogniser = Recogniser(fs, chirps, FRAME_S, reach_m)
        frames = self._recogniser.frames
        if len(frames.range_m) < MIN_RANGES:
            raise InputError(
                "to tell a chest from the room, the chirp must sweep at least "
                f"{MIN_RANGES * SOUND_M_PER_S / (4 * reach_m):.0f} Hz; received "
                f"{abs(chirps[0].stop_hz - chirps[0].start_hz):g} Hz"
            )
        self._tracker = ChestTracker(frames, max_range_m)
        self.rate_hz = frames.rate_hz
        offset_s = MAX_FRAME_OFFSET_PERIODS * chirps[0].period_s
        self._faults = DriverFaults(fs, self.rate_hz, offset_s)
        # The latency from a frame's end until its profile is returned.
        self.lag_s = 1 / self.rate_hz + offset_s

    @property
    def chirp(self) -> Chirp | None:
        return self._recogniser.chirp

    def push(self, audio: Reals) -> Track:
        self._faults.push(audio)
        return self._follow(self._recogniser.push(audio))

    def flush(self) -> Track:
        last = self._follow(self._recogniser.flush())
        return join_tracks([last, self._with_replays(self._tracker.flush())])

    def _follow(self, profiles: Echoes) -> Track:
        for frames in self._faults.spoiled.take(len(profiles)):
            profiles[frames] = np.nan
        return self._with_replays(self._tracker.push(profiles))

    def _with_replays(self, track: Track) -> Track:
        for frames in self._faults.replayed.take(len(track.view)):
            track.mark_missing(frames)
        return track
