"""What the smoking detector found in a recording, and what it could not see."""

from dataclasses import dataclass, field
from datetime import datetime

from dosetrace._base import result as base
from dosetrace._base.checks import Span
from dosetrace.events import Event
from dosetrace.motion._internal import Tilt
from dosetrace.smoking._params import Params


@dataclass(frozen=True)
class Result(base.Result):
    """The result of `detect`. No events means no smoking only for the time in `usable_s`.

    Attributes
    ----------
    events : list of Event
        Of the kinds ``"puff"`` and ``"cigarette"``. A cigarette follows its puffs.
    usable_s, duration_s : float
        For how long a watch was worn and recording, and of how long.
    unobserved : list of (start_s, end_s)
        The rest: it gave no samples, did not read 1 g at rest, had an axis that never changed or
        lay still for 10 minutes.
    method : str
    notes : list of str
        What limits the result, and which axis runs along the forearm, in words.
    params : Params
    start : datetime or None
        The wall clock at time 0, if `dosetrace.detect` read it from a file.
    """

    events: list[Event]
    usable_s: float
    duration_s: float
    unobserved: list[Span]
    method: str
    notes: list[str]
    _tilt: Tilt | None = field(default=None, repr=False, compare=False)
    params: Params | None = field(default=None, repr=False, kw_only=True)
    start: datetime | None = field(default=None, kw_only=True)

    @property
    def puffs(self) -> list[Event]:
        """All of them, in a cigarette or not."""
        return [event for event in self.events if event.kind == "puff"]

    @property
    def cigarettes(self) -> list[Event]:
        """Each from its first puff's start to its last one's end."""
        return [event for event in self.events if event.kind == "cigarette"]

    def puffs_of(self, cigarette: Event) -> list[Event]:
        """Give a cigarette's puffs, each with the ``gap_s`` before it in its details."""
        return [puff for puff in self.puffs if cigarette.start_s <= puff.start_s < cigarette.end_s]
