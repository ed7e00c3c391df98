"""What the cocaine detector found in a recording, and what it could not see."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from dosetrace._base import result as base
from dosetrace._base.checks import Flags, Span
from dosetrace._base.series import merged, runs
from dosetrace.cocaine._heart_rate._coverage import Coverage
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._timeline import Timeline
from dosetrace.cocaine._morphology._episodes import ShapeResult
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Window
from dosetrace.events import Event


@dataclass(frozen=True, eq=False)
class Result(base.Result):
    """The result of `detect`.

    No events means no dose only for the time in `judged_s`. Read `notes` before relying on it.

    Attributes
    ----------
    events : list of Event
        Of kind ``"cocaine"``, each starting at its onset. The details are ``peak_rise_bpm``;
        ``drug_drive_ms_per_min``, the drive u of equation 6 extrapolated back to the onset,
        for a person with the recovery constant in `Params`;
        ``loss_ratio``; ``screened``, False if movement was unknown; ``shape``, that of the rise,
        except with the paper's method; and with a model ``shape_probability``. One that only the
        model's support made may have that alone.
    windows : list of Window
        Every candidate, with its verdict and reason.
    usable_s : float
        How long the heart rate is known.
    judged_s : float
        The part of that with enough before and after it to judge a dose that starts there.
    unscreened_s : float
        The part of the usable time in which movement is unknown or never changes, so that exercise
        can pass for a dose.
    notes : list of str
        What limits the result, in words.
    method : str
    profile : Profile or None
        The one given or learned; None if too little was usable to learn one.
    timeline : Timeline
    judged : ndarray of bool
        For each 30 s of the timeline, whether it counts towards `judged_s`.
    shape : ShapeResult or None
        With a model, what the ECG's shape says by itself.
    params : Params
    start : datetime or None
        The wall clock at time 0, if `dosetrace.detect` read it from a file.
    """

    events: list[Event]
    windows: list[Window] = field(repr=False)
    usable_s: float
    judged_s: float
    unscreened_s: float
    notes: list[str]
    method: str
    profile: Profile | None = field(repr=False)
    timeline: Timeline = field(repr=False)
    judged: Flags = field(repr=False)
    shape: ShapeResult | None = field(default=None, repr=False)
    params: Params | None = field(default=None, repr=False, kw_only=True)
    start: datetime | None = field(default=None, kw_only=True)

    @cached_property
    def duration_s(self) -> float:
        """The recording's length."""
        return self.timeline.duration_s

    @cached_property
    def unobserved(self) -> list[Span]:
        """The spans in which the heart rate is unknown."""
        return _spans_s(np.isnan(self.timeline.heart_rate_bpm), self.duration_s)


def unjudged_spans(result: Result) -> list[Span]:
    return _spans_s(~result.judged, result.duration_s)


def _spans_s(epochs: Flags, duration_s: float) -> list[Span]:
    return merged(map(tuple, np.minimum(EPOCH_S * runs(epochs), float(duration_s)).tolist()))


def notes_on(
    coverage: Coverage, windows: list[Window], timeline: Timeline, profile: Profile | None
) -> Iterator[str]:
    if profile is None or coverage.judged_s == 0:
        yield (
            f"Nothing could be judged: {coverage.usable_s / 60:.0f} min of heart rate are usable, "
            "and a verdict needs about 20 min of it together."
        )
    else:
        yield from _limits(coverage, windows, timeline, profile)
    if timeline.implausible_s >= max(0.02 * timeline.duration_s, 300):
        yield (
            f"For {timeline.implausible_s / 60:.0f} min the device's heart rate is erratic or "
            "stands still, as when it is off the body. That time is not usable."
        )


def _limits(
    coverage: Coverage, windows: list[Window], timeline: Timeline, profile: Profile
) -> Iterator[str]:
    if (share := coverage.judged_s / timeline.duration_s) < 0.5:
        yield f"Only {share:.0%} of the recording could be judged."
    if (share := coverage.unscreened_s / coverage.usable_s) > 0.05:
        unlearned = timeline.movement_unit and not profile.movement_unit
        yield (
            f"Movement is {'not in the profile' if unlearned else 'unknown or never changes'} for "
            f"{share:.0%} of the usable time, which could not be screened for activity: there, "
            "exercise can pass for a dose."
        )
    rates = timeline.heart_rate_bpm[np.isfinite(timeline.heart_rate_bpm)]
    if (share := float(np.mean(np.abs(np.diff(rates)) < 1e-9))) > 0.25:
        yield f"The heart rate stands still {share:.0%} of the time: a stuck sensor, or pacing."
    if unjudged := sum(window.verdict == "unjudged" for window in windows):
        yield f"{unjudged} of {len(windows)} candidate windows could not be judged."
