"""Hysteresis: a dose is often several pills, so a weak match counts beside a clear one."""

from dosetrace.events import Event

# A weak match may lack this much of the threshold's evidence. Chosen on real puffs.
WEAK_MARGIN = 3.0
SERIES_S = 240.0


class Series:
    """Passes every clear match, and the weak ones within `SERIES_S` of one."""

    def __init__(self) -> None:
        self._waiting: list[Event] = []
        self._last_clear_s = -float("inf")

    def push(self, match: Event, clear: bool) -> list[Event]:
        """Take the next match, and return those that now count, in the order of time."""
        self._waiting = [x for x in self._waiting if match.end_s - x.end_s <= SERIES_S] + [match]
        if clear:
            self._last_clear_s = match.end_s
        if match.end_s - self._last_clear_s > SERIES_S:
            return []
        events, self._waiting = self._waiting, []
        return events
