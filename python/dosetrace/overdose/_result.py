"""What the overdose detector found in a recording, and what it could not see."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from dosetrace._base import result as base
from dosetrace._base.checks import Floats, Span
from dosetrace._base.chirp import Chirp
from dosetrace._base.tables import elapsed
from dosetrace.events import Event
from dosetrace.kernels._internal import Edge
from dosetrace.overdose._params import Params

REASONS = {
    "no_chirp": "no chirp was heard",
    "nobody": "nobody was breathing within range",
    "unsure": "it is unclear whether the person is still there",
    "noisy": "noise covered the breathing",
    "flat": "nothing in the signal showed it to be breathing",
    "missing": "samples are missing",
    "apnea": "a long apnea",
    "after_motion": "no breathing after motion",
    "shallow": "no breath of adequate depth",
}
BLIND_KINDS = ("motion", "no_signal")
MIN_NOTED_BREATHS = 20
# Echoes from a bystander across a room come from up to this far.
ROOM_M = 3.0


@dataclass(frozen=True, eq=False)
class Result(base.Result):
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
    params : Params
    start : datetime or None
        The wall clock at time 0, if `dosetrace.detect` read it from a file.
    unobserved : list of (start_s, end_s)
        The time outside `usable_s`: ``"motion"``, ``"no_signal"``, and gaps too brief for an event.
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
    params: Params | None = field(default=None, repr=False, kw_only=True)
    start: datetime | None = field(default=None, kw_only=True)
    unobserved: list[Span] = field(default_factory=list, repr=False, kw_only=True)

    @property
    def rate_bpm(self) -> float:
        """Breaths a minute over the usable time, apneas included; NaN if there is none."""
        return 60 * len(self.breath_times_s) / self.usable_s if self.usable_s else np.nan


def tally(result: Result) -> str:
    """Count the events that concern breathing, in words."""
    counts = [
        f"{count} {kind.replace('_', ' ')}{'' if count == 1 else 's'}"
        for kind in ("overdose", "apnea", "respiratory_depression")
        if (count := sum(event.kind == kind for event in result.events))
    ]
    return ", ".join(counts) or "no apnea, depression or overdose"


def notes_on(events: list[Event], duration_s: float) -> Iterator[str]:
    """Say what kept the detector from seeing a notable share of the recording."""
    if not duration_s:
        yield "The recording is empty."
        return
    for reason, words in REASONS.items():
        blind = [e for e in events if e.kind == "no_signal" and e.details["reason"] == reason]
        share = sum(e.end_s - e.start_s for e in blind) / duration_s
        if share >= 0.05:
            yield f"For {share:.0%} of the recording {words}."


def notes_on_breaths(gain_steps: list[Edge], uncertain: int) -> Iterator[str]:
    if gain_steps:
        steps = [f"to {x.details['factor']:.0%} at {elapsed(x.start_s)}" for x in gain_steps[:5]]
        more = f", and {len(gain_steps) - 5} times more" if len(gain_steps) > 5 else ""
        yield (
            f"The depth fell abruptly at an unchanged rate, {', '.join(steps)}{more}. This is "
            "taken for a change in the sensor, and the baseline follows it."
        )
    if uncertain >= MIN_NOTED_BREATHS:
        yield f"{uncertain} breaths are so quick or narrow that they may be heartbeats or twitches."


def notes_on_chirp(chirp: Chirp | None) -> Iterator[str]:
    if chirp is None:
        yield "Only the default chirp and the paper's are recognised; any other has to be given."
    elif chirp.unambiguous_range_m < ROOM_M:
        yield (
            f"With this chirp, someone beyond {chirp.unambiguous_range_m:.1f} m appears that much "
            "nearer, and can hide an apnea."
        )
