"""Counts by the day."""

from dataclasses import dataclass
from datetime import date, datetime

from dosetrace._base.calendar import days_of, seconds_outside
from dosetrace._base.checks import Span
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.smoking._result import Result


@dataclass(frozen=True)
class Day:
    """One day's part of a recording.

    Attributes
    ----------
    date : datetime.date or None
    start_s : float
    cigarettes, puffs : int
        Those that start in it. The puffs are all that were found, in a cigarette or not.
    usable_s : float
        The counts hold for this time only.
    """

    date: date | None
    start_s: float
    cigarettes: int
    puffs: int
    usable_s: float


def daily(result: Result, start: datetime | None = None) -> list[Day]:
    """Count by calendar day on the clock of `start`, or else the result's; without one, by 24 h.

    Examples
    --------
    >>> import dosetrace as dt
    >>> from datetime import datetime
    >>> made = dt.simulate.smoking(3600, cigarettes_s=[2400], others=["reach"])
    >>> result = dt.smoking.detect(made.accel, made.fs)
    >>> days = dt.smoking.daily(result, datetime(2024, 5, 1, 23, 30))
    >>> [(str(day.date), day.cigarettes, day.usable_s) for day in days]
    [('2024-05-01', 0, 1800.0), ('2024-05-02', 1, 1800.0)]
    """
    if not isinstance(result, Result):
        raise InputError(f"result must come from smoking.detect; received {type(result).__name__}")
    if start is not None and not isinstance(start, datetime):
        raise InputError(f"start must be a datetime; received {start!r}")

    def starting(events: list[Event], span: Span) -> int:
        return sum(span[0] <= event.start_s < span[1] for event in events)

    cigarettes, puffs = result.cigarettes, result.puffs
    return [
        Day(
            day,
            span[0],
            starting(cigarettes, span),
            starting(puffs, span),
            seconds_outside(result.unobserved, span),
        )
        for day, span in days_of(start or result.start, result.duration_s)
    ]
