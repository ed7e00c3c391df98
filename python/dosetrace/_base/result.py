"""What every detector's result has."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

import dosetrace
from dosetrace._base.checks import Span
from dosetrace._base.tables import as_arrow, event_columns
from dosetrace.events import Event

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class HasEvents:
    """Events, the time observed, and the wall clock at time 0."""

    events: list[Event]
    usable_s: float
    start: datetime | None

    def to_pandas(self, start: datetime | None = None) -> Any:
        """Give the events as a DataFrame, with a column for each detail.

        Its ``attrs`` hold ``usable_s``. The column ``start`` has each event's wall-clock time, if
        the result has a `start` or one is given here.
        """
        frame = as_arrow(event_columns(self.events, start or self.start)).to_pandas()
        frame.attrs["usable_s"] = self.usable_s
        return frame


class Result(HasEvents):
    """The contract of every detector's result. A subclass is a frozen dataclass.

    It declares these fields itself, since their order in its constructor is part of its interface.

    Attributes
    ----------
    events : list of Event
    duration_s, usable_s : float
        The recording's length, and the part of it in which the signal was usable.
    unobserved : list of (start_s, end_s)
        The rest, in order and without overlap. With `usable_s` it adds up to `duration_s`.
    notes : list of str
        What limits the result, in words.
    method : str
    params : the detector's Params
    start : datetime or None
        The wall clock at time 0. Only `dosetrace.detect` knows it.
    """

    notes: list[str]
    method: str
    params: Any

    if TYPE_CHECKING:  # each is a field or a property

        @property
        def duration_s(self) -> float: ...

        @property
        def unobserved(self) -> list[Span]: ...

    def plot(self, *, title: str = "") -> "Figure":
        """Draw why each event was called, as `dosetrace.report.plot` does."""
        # The one call up the layers. The package's root imports `report` on first use.
        return dosetrace.report.plot(self, title=title)
