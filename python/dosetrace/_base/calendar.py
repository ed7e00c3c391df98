"""A recording's time zone and calendar days."""

from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Span


def days_of(start: datetime | None, duration_s: float) -> list[tuple[date | None, Span]]:
    """Give each day with its part of the recording. Without a start, a day is each 24 h."""
    origin = start or datetime(2000, 1, 1)
    origin = origin.replace(tzinfo=origin.tzinfo or UTC)
    dates = [origin.date() + timedelta(days) for days in range(int(duration_s / 86_400) + 4)]
    midnights = [datetime.combine(each, time(), origin.tzinfo).timestamp() for each in dates]
    edges_s = np.clip(np.subtract(midnights, origin.timestamp()), 0, duration_s).tolist()
    spans = zip(dates, pairwise(edges_s), strict=False)
    return [(day if start else None, span) for day, span in spans if span[0] < span[1]]


def seconds_outside(spans_s: ArrayLike, within: Span) -> float:
    """Measure the part of `within` that lies in none of the spans, which must not overlap."""
    taken_s = np.diff(np.reshape(spans_s, (-1, 2)).clip(*within)).sum()
    return round(within[1] - within[0] - float(taken_s), 6)


def in_zone(start: datetime | None, zone: str | None) -> datetime | None:
    """Convert a time that has an offset. Take one without as already local."""
    if not (start and zone):
        return start
    local = ZoneInfo(zone)
    return start.astimezone(local) if start.tzinfo else start.replace(tzinfo=local)
