"""What the pill detector found in a recording, and what it could not see."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from dosetrace._base import result as base
from dosetrace._base.checks import Span
from dosetrace.events import Event
from dosetrace.motion._internal import Tilt
from dosetrace.pills._params import METHODS, Params
from dosetrace.pills._warping import Matches


class Doubt(NamedTuple):
    """A time in which the watches were worn, but a pill may have gone unseen, and why."""

    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class Result(base.Result):
    """The result of `detect`. No events means no pill only for the time in `usable_s`.

    Attributes
    ----------
    events : list of Event
        Of kind ``"pill"``. The score is 1 less the ``misfit`` in their details.
    usable_s, duration_s : float
        For how long every watch was worn and recording, and of how long.
    unobserved : list of (start_s, end_s)
        The rest: a watch was not worn, or gave no samples or wrong ones. The notes say which.
    max_misfit : float
        The limit of the misfit that was used; see `Params`.
    notes : list of str
        What limits the result, in words.
    method : str
    params : Params
    start : datetime or None
        The wall clock at time 0, if `dosetrace.detect` read it from a file.
    doubts : list of (start_s, end_s, reason)
        Usable time in which the model may be blind, as when the axes or the rate seem not to be
        its examples'. `adherence` calls no dose missed there.
    """

    events: list[Event]
    usable_s: float
    duration_s: float
    unobserved: list[Span]
    max_misfit: float
    notes: list[str]
    _tilt: Tilt | None = field(default=None, repr=False, compare=False)
    _matches: Matches | None = field(default=None, repr=False, compare=False)
    method: str = field(default=METHODS[0], kw_only=True)
    params: Params | None = field(default=None, repr=False, kw_only=True)
    start: datetime | None = field(default=None, kw_only=True)
    doubts: list[Doubt] = field(default_factory=list, kw_only=True)
    _causes: dict[str, list[Span]] = field(
        default_factory=dict, repr=False, compare=False, kw_only=True
    )
    _idle_s: list[Span] = field(default_factory=list, repr=False, compare=False, kw_only=True)
    _pace: float = field(default=1.0, repr=False, compare=False, kw_only=True)
