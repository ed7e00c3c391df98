"""The heart rate and the movement among a recording's sources."""

from collections.abc import Sequence
from datetime import datetime

from dosetrace.io._channels import _names as names
from dosetrace.io._channels._heart_rate import (
    MAX_TRUSTED_HZ,
    SampledHeartRate,
    holds_heart_rate,
    joined_heart_rates,
)
from dosetrace.io._channels._steps import activity_of, movement_of
from dosetrace.io._channels._watch_names import is_steps
from dosetrace.io._recording import HeartRate, Source
from dosetrace.io._signal import Signal


def find_heart_rate(sources: Sequence[Source], chosen: Signal | None) -> HeartRate | None:
    """Prefer the channel that was chosen, then readings at their own times, then any channel."""
    readings = [source.heart_rate for source in sources if source.heart_rate]
    rates = [x for each in sources for x in each.signals if holds_heart_rate(x)]
    if chosen and chosen in rates and len(rates) > 1:
        return SampledHeartRate(chosen)
    if readings:
        return joined_heart_rates(readings)
    sampled = (x for each in sources if not each.by_rows for x in each.signals if x in rates)
    return next(map(SampledHeartRate, sampled), None)


def find_movement(
    start: datetime | None, sources: Sequence[Source], end_s: float
) -> tuple[Signal | None, list[str]]:
    """Prefer counts at a steady rate to steps. Give notes on what had to be inferred."""
    signals = [signal for source in sources if not source.activity for signal in source.signals]
    if counts := next((signal for signal in signals if names.is_movement(signal.name)), None):
        return counts, []
    parts = [source.activity for source in sources if source.activity]
    sampled = [x for x in signals if is_steps(x.name) and x.fs <= MAX_TRUSTED_HZ]
    if not (parts := parts or [*map(activity_of, sampled[:1])]):
        return None, []
    minute_at_s = -(start.second + start.microsecond / 1e6) if start else 0.0
    return movement_of(parts, minute_at_s, (0.0, end_s))
