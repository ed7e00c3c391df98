"""Hysteresis: a dose is often several pills, so a weak match counts beside a clear one."""

import math
from typing import NamedTuple

from dosetrace._base.checks import Floats
from dosetrace.events import Event

# A weak match may lack this much of the threshold's evidence. Chosen on real puffs.
WEAK_MARGIN = 4.0
SERIES_S = 240.0


class Match(NamedTuple):
    event: Event
    margin: float  # of its evidence over the threshold; a weak match's is negative
    shape: Floats


class Series:
    """Passes every clear match, and the weak ones within `SERIES_S` of one."""

    def __init__(self) -> None:
        self._waiting: list[Match] = []
        self._last_clear_s = -math.inf

    def push(self, matches: list[Match]) -> list[Match]:
        """Take the next matches, and return those that now count, in the order of time."""
        passed = []
        for match in matches:
            now_s = match.event.end_s
            self._waiting = [x for x in self._waiting if now_s - x.event.end_s <= SERIES_S]
            self._waiting.append(match)
            if match.margin >= 0:
                self._last_clear_s = now_s
            if now_s - self._last_clear_s <= SERIES_S:
                passed += self._waiting
                self._waiting = []
        return passed
