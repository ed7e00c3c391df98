"""The pills that were seen, against those that were due."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Span, float_array, listed, number
from dosetrace.errors import InputError
from dosetrace.pills._pace import rate_doubt
from dosetrace.pills._result import Result
from dosetrace.pills._wrists import IDLE

STATUSES = ("taken", "late", "missed", "extra", "not_observed")
# Most pills are taken in this central share of the on-time window.
DUE_SHARE = 1 / 6


@dataclass(frozen=True)
class Intake:
    """A dose that was due, or a pill that was not.

    Attributes
    ----------
    status : {"taken", "late", "missed", "extra", "not_observed"}
    due_s : float or None
        None for an extra pill.
    taken_s : float or None
        None if no pill was seen.
    observed : float or None
        The share of the dose's on-time window in which the watches were worn.
    reason : str or None
        Why a dose is ``"not_observed"``.
    """

    status: str
    due_s: float | None
    taken_s: float | None
    observed: float | None
    reason: str | None = None


@dataclass(frozen=True)
class Adherence:
    """The result of `adherence`.

    Attributes
    ----------
    intakes : list of Intake
        In the order of time.
    """

    intakes: list[Intake]

    @property
    def counts(self) -> dict[str, int]:
        """The number of intakes with each status."""
        return {status: sum(each.status == status for each in self.intakes) for status in STATUSES}

    @property
    def share_taken(self) -> float:
        """The doses taken or late, as a share of those taken, late or missed; NaN if none are."""
        counts = self.counts
        taken = counts["taken"] + counts["late"]
        return taken / (taken + counts["missed"]) if taken + counts["missed"] else np.nan


def adherence(
    result: Result,
    due_s: ArrayLike,
    *,
    on_time_s: float = 3600,
    late_s: float = 4 * 3600,
    least_observed: float = 0.95,
) -> Adherence:
    """Pair the pills that `detect` found with the doses of a schedule, one to one.

    As many as possible are paired, and then as many as possible on time.

    Parameters
    ----------
    result : Result
    due_s : array_like
        From the recording's start; see `daily`.
    on_time_s : float, optional
        A pill within this of its dose, before or after, is ``"taken"``.
    late_s : float, optional
        A later pill, up to this long after its dose, is ``"late"``. Any other is ``"extra"``.
    least_observed : float, optional
        A dose without a pill is ``"missed"`` if the watches were worn for this share of its on-time
        window, and of that window's middle sixth. Otherwise it is ``"not_observed"``.
        Time outside the recording is not observed, and nor is a dose that one of the result's
        ``doubts`` might belong to, or in whose middle sixth one watch is still for minutes while
        the other moves. Nor is any dose if the pills' pace and times both suggest a wrong rate.

    Examples
    --------
    >>> import dosetrace as dt
    >>> pills = [dt.Event("pill", start_s, start_s + 10, 0.9) for start_s in (7300, 38_000)]
    >>> result = dt.pills.Result(pills, 70_000, 86_400, [(70_000, 86_400)], 0.2, [])
    >>> [each.status for each in dt.pills.adherence(result, [7200, 28_800, 50_400, 72_000]).intakes]
    ['taken', 'late', 'missed', 'not_observed']
    """
    if not isinstance(result, Result):
        raise InputError(f"result must come from pills.detect; received {type(result).__name__}")
    due = np.sort(float_array("due_s", due_s))
    if not np.isfinite(due).all():
        raise InputError("due_s must be finite; received NaN or an infinity")
    on_time_s = number("on_time_s", on_time_s, 1)
    late_s = number("late_s", late_s, on_time_s)
    min_observed = number("least_observed", least_observed, 0, 1)
    taken = np.array([event.start_s for event in result.events])
    pill_of = _paired(due, taken, on_time_s, late_s)
    wrong_rate = rate_doubt(result._pace, due, taken, on_time_s)

    intakes = []
    for dose, at_s in enumerate(due.tolist()):
        observed = _observed(result, at_s - on_time_s, at_s + on_time_s)
        taken_s = float(taken[pill_of[dose]]) if dose in pill_of else None
        reason = None
        if taken_s is None:
            middle_s = (at_s - on_time_s * DUE_SHARE, at_s + on_time_s * DUE_SHARE)
            when_due = _observed(result, *middle_s)
            if min(observed, when_due) < min_observed:
                reach_s = on_time_s * (1 if observed < min_observed else DUE_SHARE)
                reason = _main_cause(result, at_s - reach_s, at_s + reach_s)
            else:
                reason = _doubt(result, at_s - on_time_s, at_s + late_s) or wrong_rate
                if not reason and _covered_s(result._idle_s, *middle_s):
                    reason = IDLE
            status = "not_observed" if reason else "missed"
        else:
            status = "taken" if taken_s - at_s <= on_time_s else "late"
        intakes.append((at_s, Intake(status, at_s, taken_s, observed, reason)))
    extra_s = np.delete(taken, list(pill_of.values())).tolist()
    intakes += [(at_s, Intake("extra", None, at_s, None)) for at_s in extra_s]
    return Adherence([intake for _, intake in sorted(intakes, key=lambda pair: pair[0])])


def daily(times: Iterable[time | str], start: datetime, duration_s: float) -> Floats:
    """Give the `due_s` of doses at the same times each day, within a recording.

    Parameters
    ----------
    times : iterable of datetime.time or str
        Such as ``"08:00"``, on the clock of `start`.
    start : datetime
        The recording's. If it has a time zone, that zone's changes of the clock are followed, so
        convert a UTC start with ``start.astimezone(ZoneInfo(...))``.
    duration_s : float

    Examples
    --------
    >>> import dosetrace as dt
    >>> from datetime import datetime
    >>> dt.pills.daily(["08:00", "20:00"], datetime(2024, 5, 1, 12), 86_400) / 3600
    array([ 8., 20.])
    """
    if not isinstance(start, datetime):
        raise InputError(f"start must be a datetime; received {start!r}")
    given = [times] if isinstance(times, str | time) else listed("times", times)
    clocks = [time_of_day(each) for each in given]
    duration_s = number("duration_s", duration_s, 0, 1e9)
    days = (start.date() + timedelta(days) for days in range(-1, int(duration_s / 86_400) + 3))
    zone = start.tzinfo or UTC
    moments = [datetime.combine(day, clock, zone).timestamp() for day in days for clock in clocks]
    due_s: Floats = np.sort(moments) - start.replace(tzinfo=zone).timestamp()
    return due_s[(due_s >= 0) & (due_s <= duration_s)]


def time_of_day(value: time | str) -> time:
    try:
        text = value.isoformat() if isinstance(value, time) else value.strip()
        clock = time.fromisoformat(f"0{text}" if text[1:2] == ":" else text)
        if clock.tzinfo is None:
            return clock
    except (AttributeError, ValueError):
        pass
    raise InputError(f"a time of day must be like 08:00 or 20:30, with no zone; received {value!r}")


def _paired(due_s: Floats, taken_s: Floats, on_time_s: float, late_s: float) -> dict[int, int]:
    from scipy.optimize import linear_sum_assignment

    delays_s = taken_s - due_s[:, None]
    possible = (delays_s >= -on_time_s) & (delays_s <= late_s)
    # The number of pairs outweighs the number on time, which outweighs the squared delays.
    weight = min(delays_s.shape) + 1
    gains = weight * (weight + (delays_s <= on_time_s)) - (delays_s / late_s) ** 2
    doses, pills = linear_sum_assignment(np.where(possible, gains, 0), maximize=True)
    return {int(d): int(p) for d, p in zip(doses, pills, strict=True) if possible[d, p]}


def _doubt(result: Result, start_s: float, end_s: float) -> str | None:
    return next((reason for a, b, reason in result.doubts if a <= end_s and start_s <= b), None)


def _main_cause(result: Result, start_s: float, end_s: float) -> str:
    """Name what accounts for most of the unobserved time in a window."""
    causes = result._causes or {"a watch was off, or gave no samples": result.unobserved}
    causes = {
        **causes,
        "the recording does not cover the time": [(-np.inf, 0), (result.duration_s, np.inf)],
    }
    return max(causes, key=lambda reason: _covered_s(causes[reason], start_s, end_s))


def _covered_s(spans_s: list[Span], start_s: float, end_s: float) -> float:
    return float(np.diff(np.reshape(spans_s, (-1, 2)).clip(start_s, end_s)).sum())


def _observed(result: Result, start_s: float, end_s: float) -> float:
    unobserved = [(-np.inf, 0), *result.unobserved, (result.duration_s, np.inf)]
    return round(1 - _covered_s(unobserved, start_s, end_s) / (end_s - start_s), 9)
