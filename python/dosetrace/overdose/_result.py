"""What the overdose detector found in a recording, and what it could not see."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.chirp import Chirp
from dosetrace._base.tables import HasEvents
from dosetrace.events import Event
from dosetrace.overdose._monitor import BaseMonitor, Monitor, Progress, joined

REASONS = {
    "no_chirp": "no chirp was heard",
    "nobody": "nobody was breathing within range",
    "unsure": "it is unclear whether the person is still there",
    "noisy": "noise covered the breathing",
    "flat": "all was still, and no breath had shown that anyone is there",
    "missing": "samples are missing",
    "apnea": "a long apnea",
    "after_motion": "no breathing after motion",
    "shallow": "no breath of adequate depth",
}
# Echoes from a bystander across a room come from up to this far.
ROOM_M = 3.0


@dataclass(frozen=True, eq=False)
class Result(HasEvents):
    """The result of `detect` and `detect_from_breathing`.

    No events means sound breathing only for the time in `usable_s`.

    Attributes
    ----------
    events : list of Event
        By their start, and scored by their length in seconds. ``"apnea"``,
        ``"respiratory_depression"`` (with ``lowest_rate_bpm``) and ``"overdose"`` (with a
        ``reason``) may overlap. Nothing is judged during ``"motion"`` or ``"no_signal"`` (with a
        ``reason``).
    usable_s, duration_s : float
        For how long breathing could be judged, and of how long.
    breath_times_s : ndarray
        The peak of each breath.
    notes : list of str
        What limits the result, in words.
    method : str
    chirp : dosetrace.Chirp or None
        The one given or recognised.
    times_s : ndarray
        The middle of each frame: about 20 a second.
    distance_m, displacement_mm : ndarray
        For each frame, the chest's range and its movement towards the phone from an arbitrary
        zero. NaN where sonar does not see a chest, and so throughout for a breathing trace.
    trace : ndarray
        For each frame, what was judged: `displacement_mm`, or a sample of the breathing trace.
    """

    events: list[Event]
    usable_s: float
    duration_s: float
    breath_times_s: Floats = field(repr=False)
    notes: list[str]
    method: str
    chirp: Chirp | None
    times_s: Floats = field(repr=False)
    distance_m: Floats = field(repr=False)
    displacement_mm: Floats = field(repr=False)
    trace: Floats = field(repr=False)

    @property
    def rate_bpm(self) -> float:
        """Breaths a minute over the usable time, apneas included; NaN if there is none."""
        return 60 * len(self.breath_times_s) / self.usable_s if self.usable_s else np.nan


def summarise(monitor: BaseMonitor, steps: Iterable[Progress]) -> Result:
    """Join all that a monitor has given, up to its flush."""
    events: list[Event] = []
    # A live stream comes in so many small arrays that their overhead would outweigh their content.
    series = [bytearray(), bytearray(), bytearray()]
    for step in steps:
        events += [report for report in step.reports() if isinstance(report, Event)]
        for whole, parts in zip(series, (step.breaths_s, step.trace, step.distance_m), strict=True):
            whole.extend(joined(parts).data)
    breaths_s, trace, distance_m = map(np.frombuffer, series)
    events.sort(key=lambda event: (event.start_s, event.kind))
    sonar = monitor if isinstance(monitor, Monitor) else None
    chirp = sonar.chirp if sonar else None
    return Result(
        events=events,
        usable_s=monitor.usable_s,
        duration_s=monitor.time_s,
        breath_times_s=breaths_s,
        notes=list(_notes(events, monitor, chirp)),
        method=monitor._method,
        chirp=chirp,
        times_s=monitor._trace_start_s + np.arange(len(trace)) / monitor._trace_hz,
        distance_m=distance_m if sonar else np.full(len(trace), np.nan),
        displacement_mm=trace if sonar else np.full(len(trace), np.nan),
        trace=trace,
    )


def tally(result: Result) -> str:
    """Count the events that concern breathing, in words."""
    counts = [
        f"{count} {kind.replace('_', ' ')}{'' if count == 1 else 's'}"
        for kind in ("overdose", "apnea", "respiratory_depression")
        if (count := sum(event.kind == kind for event in result.events))
    ]
    return ", ".join(counts) or "no apnea, depression or overdose"


def _notes(events: list[Event], monitor: BaseMonitor, chirp: Chirp | None) -> Iterator[str]:
    if not monitor.time_s:
        yield "The recording is empty."
    for reason, words in REASONS.items():
        blind = [e for e in events if e.kind == "no_signal" and e.details["reason"] == reason]
        if blind and (share := sum(e.end_s - e.start_s for e in blind) / monitor.time_s) >= 0.05:
            yield f"For {share:.0%} of the recording {words}."
    if isinstance(monitor, Monitor) and chirp is None and monitor.time_s:
        yield "Only the default chirp and the paper's are recognised; any other has to be given."
    if chirp and chirp.unambiguous_range_m < ROOM_M:
        yield (
            f"With this chirp, someone beyond {chirp.unambiguous_range_m:.1f} m appears that much "
            "nearer, and can hide an apnea."
        )
