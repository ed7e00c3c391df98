"""A stretch of time that might hold a dose, and the verdict on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dosetrace._base.checks import Floats
from dosetrace.events import Detail, Event


@dataclass(frozen=True, eq=False)
class Curve:
    """A fitted curve, as heart rate against seconds from the recording's start."""

    times_s: Floats
    heart_rate_bpm: Floats


@dataclass(frozen=True)
class Window:
    """A candidate for a dose.

    Attributes
    ----------
    start_s, end_s : float
    verdict : str
        ``"cocaine"``; ``"too_small"``; ``"activity"``, caused by movement; ``"natural"``, recovered
        as it would without a drug; ``"vetoed"`` by a model of the ECG's shape; or
        ``"unjudged"``, which says nothing either way.
    reason : str
        The same in words, with the figures that decided it.
    score : float or None
        As the event's, where it could be computed.
    details : mapping
        As the event's. Empty unless the verdict rests on fits.
    curves : mapping of str to Curve
        What was fitted: ``"natural"`` and ``"drug"``, the two recovery models, and ``"rise"``.
    """

    start_s: float
    end_s: float
    verdict: str
    reason: str
    score: float | None = None
    details: Mapping[str, Detail] = field(default_factory=dict, hash=False)
    curves: Mapping[str, Curve] = field(default_factory=dict, compare=False, repr=False)


def events_among(windows: list[Window]) -> list[Event]:
    return [
        Event("cocaine", window.start_s, window.end_s, window.score, window.details)
        for window in windows
        if window.verdict == "cocaine" and window.score is not None
    ]
