"""Spotting in a whole recording."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from dosetrace._base.checks import Reals, Span
from dosetrace._base.tables import HasEvents
from dosetrace.events import Event
from dosetrace.motion._internal import Tilt, coverage_notes
from dosetrace.pills._monitor import Monitor
from dosetrace.pills._params import Params
from dosetrace.pills._warping import Matches

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier


@dataclass(frozen=True)
class Result(HasEvents):
    """The result of `detect`. No events means no pill only for the time in `usable_s`.

    Attributes
    ----------
    events : list of Event
        Of kind ``"pill"``. The score is 1 less the ``misfit`` in their details.
    usable_s, duration_s : float
        For how long every watch was worn and recording, and of how long.
    unobserved : list of (start_s, end_s)
        The rest: a watch gave no samples, repeated one value for 30 s or lay still for 10 minutes.
    max_misfit : float
        The threshold that was used; see `Params`.
    notes : list of str
        What limits the result, in words.
    """

    events: list[Event]
    usable_s: float
    duration_s: float
    unobserved: list[tuple[float, float]]
    max_misfit: float
    notes: list[str]
    _tilt: Tilt | None = field(default=None, repr=False, compare=False)
    _why: Matches | None = field(default=None, repr=False, compare=False)


def detect(
    accel: ArrayLike,
    fs: float,
    *,
    model: "PillClassifier",
    method: str = "similarity",
    params: Params | None = None,
) -> Result:
    """Find a model's pill gesture in a continuous recording.

    Parameters
    ----------
    accel : array_like, shape (n, 3) or (n, 6)
        One wrist or two, in g or whatever unit the model's examples have. NaN marks missing
        samples.
    fs : float
        Its rate; at least 2 Hz.
    model : PillClassifier
        Fitted on a few of this person's pills, as by `enrol`.
    method : {"similarity", "paper"}
        If the model knows other gestures too, a match is dropped when it is more like one of them:
        by its nearest example, or by the rule of Wang et al. (2014).
    params : Params, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> examples = dt.simulate.gestures(people=1, repeats=5)
    >>> model = dt.pills.PillClassifier(fs=20).fit(examples.samples, examples.kinds)
    >>> result = dt.pills.detect(dt.simulate.wrists(600, pills_s=[200, 400]).accel, 20, model=model)
    >>> [round(event.start_s, -1) for event in result.events], result.usable_s
    ([200.0, 400.0], 600.0)
    """
    monitor = Monitor(fs, model=model, method=method, params=params)
    return run(monitor, model, [monitor._rows_of("accel", accel)])


def run(monitor: Monitor, model: "PillClassifier", chunks: Iterable[Reals]) -> Result:
    unobserved: list[Span] = []
    events, tilt = [], Tilt(monitor._fs, monitor._templates.channels // 3)
    why = monitor._spotter.kept = monitor._templates.matches()
    for chunk in chunks:
        events += monitor._push(chunk, unobserved)
        tilt.push(chunk)
    events += monitor._flush(unobserved)
    notes = [*monitor._templates.notes, *coverage_notes(monitor.usable_s, monitor.time_s)]
    if model.fs is None:
        notes.append("The model has no fs, so its examples are taken to have the recording's rate.")
    max_misfit = monitor._templates.max_misfit
    return Result(
        events, monitor.usable_s, monitor.time_s, unobserved, max_misfit, notes, tilt, why
    )
