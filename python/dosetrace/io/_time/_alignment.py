"""Putting several files on one clock."""

from dataclasses import replace
from datetime import datetime, timedelta

from dosetrace.errors import InputError
from dosetrace.io._recording import RR, Source
from dosetrace.io._time._dates import DAY_S
from dosetrace.io._watch_rows import holds_only_readings


def on_one_clock(sources: list[Source]) -> tuple[datetime | None, list[Source]]:
    """Shift the sources so that the earliest starts at 0."""
    if dated := next((source.start for source in sources if source.start), None):
        sources = [_on_the_day_of(dated, source) for source in sources]
    starts = [source.start for source in sources if source.start]
    kinds = {(bool(s.start), bool(s.start.tzinfo) if s.start else s.time_of_day) for s in sources}
    if len(kinds) > 1 and (starts or max(extent_s(source)[0] for source in sources) > 60):
        listed = "; ".join(f"{s.name} starts at {s.start or 'no stated date'}" for s in sources)
        raise InputError(
            f"cannot align files whose clocks differ in kind: {listed}. Each needs a date, and all "
            "or none an offset from UTC"
        )
    if origin := min(starts, default=None):
        shifts_s = [(start - origin).total_seconds() for start in starts]
    else:
        firsts_s = [_first_s(source) for source in sources]
        # Of two times of day, one may lie after midnight.
        days_s, latest_s = [], max(firsts_s)
        for source, first_s in zip(sources, firsts_s, strict=True):
            ends_earlier = source.time_of_day and latest_s > extent_s(source)[1]
            days_s.append(DAY_S if ends_earlier and latest_s - first_s > DAY_S / 2 else 0)
        earliest_s = min(map(sum, zip(firsts_s, days_s, strict=True)))
        shifts_s = [day_s - earliest_s for day_s in days_s]
    moved = [shifted(source, by_s) for source, by_s in zip(sources, shifts_s, strict=True)]
    if origin and all(map(holds_only_readings, moved)):
        _require_steps_with_heart_rate(moved)
    else:
        _require_overlap(moved)
    return origin, moved


def shifted(source: Source, by_s: float) -> Source:
    signals = [replace(signal, start_s=signal.start_s + by_s) for signal in source.signals]
    rr = source.rr and RR(source.rr.times_s + by_s, source.rr.rr_s)
    heart_rate, activity = source.heart_rate, source.activity
    return replace(
        source,
        signals=signals,
        rr=rr,
        heart_rate=heart_rate and replace(heart_rate, times_s=heart_rate.times_s + by_s),
        activity=activity and replace(activity, times_s=activity.times_s + by_s),
    )


def end_s(source: Source) -> float:
    """Give the time of the last sample, interval or reading."""
    lasts_s = [each.start_s + (each.samples - 1) / each.fs for each in source.signals]
    timed = (source.rr, source.heart_rate, source.activity)
    return max([*lasts_s, *(float(each.times_s[-1]) for each in timed if each)], default=0.0)


def extent_s(source: Source) -> tuple[float, float]:
    if source.rr:
        return float(source.rr.times_s[0]), float(source.rr.times_s[-1])
    first = source.signals[0]
    return first.start_s, first.start_s + first.duration_s


def _on_the_day_of(other: datetime, source: Source) -> Source:
    """Give a source that has only times of day the date that puts it nearest to `other`."""
    if source.start or not source.time_of_day or other.tzinfo:
        return source
    first_s = extent_s(source)[0]
    start = other.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(seconds=first_s)
    start += timedelta(days=round((other - start) / timedelta(days=1)))
    return replace(shifted(source, -first_s), start=start)


def _first_s(source: Source) -> float:
    """Give the time of a source's first sample, or of the beat that opens its first interval."""
    firsts_s = [signal.start_s for signal in source.signals]
    if source.rr:
        end_s = float(source.rr.times_s[0])
        firsts_s.append(end_s if source.time_of_day or end_s < 0 else max(end_s - 2.0, 0.0))
    return min(firsts_s)


def _require_steps_with_heart_rate(sources: list[Source]) -> None:
    """Let a watch's files follow one another, as long as some steps go with some heart rate."""
    rates = [source for source in sources if source.heart_rate]
    steps = [source for source in sources if source.activity]
    pairs = [[rate, other] for rate in rates for other in steps]
    if pairs:
        _require_overlap(min(pairs, key=lambda pair: _apart_s(*pair)))


def _apart_s(one: Source, other: Source) -> float:
    (start_s, stop_s), (other_start_s, other_stop_s) = extent_s(one), extent_s(other)
    return max(other_start_s - stop_s, start_s - other_stop_s)


def _require_overlap(sources: list[Source]) -> None:
    for other in sources[1:]:
        if (apart_s := _apart_s(sources[0], other)) >= 0:
            raise InputError(
                f"{sources[0].name} and {other.name} were not recorded together: one begins "
                f"{apart_s:g} s after the other ends. Read them one at a time"
            )
