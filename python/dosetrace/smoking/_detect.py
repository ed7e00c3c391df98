"""Detection in a whole recording."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from dosetrace._base.checks import Span, sensor_rows
from dosetrace._base.tables import HasEvents
from dosetrace.events import Event
from dosetrace.motion._internal import Tilt, coverage_notes
from dosetrace.smoking._model import Model
from dosetrace.smoking._monitor import Monitor
from dosetrace.smoking._params import Params


@dataclass(frozen=True)
class Result(HasEvents):
    """The result of `detect`. No events means no smoking only for the time in `usable_s`.

    Attributes
    ----------
    events : list of Event
        Of the kinds ``"puff"`` and ``"cigarette"``. A cigarette follows its puffs.
    usable_s, duration_s : float
        For how long the watch was worn and recording, and of how long.
    unobserved : list of (start_s, end_s)
        The rest: it gave no samples, did not read 1 g at rest, repeated one value for 30 s or lay
        still for 10 minutes.
    method : str
    notes : list of str
        What limits the result, in words.
    """

    events: list[Event]
    usable_s: float
    duration_s: float
    unobserved: list[Span]
    method: str
    notes: list[str]
    _tilt: Tilt | None = field(default=None, repr=False, compare=False)

    @property
    def puffs(self) -> list[Event]:
        """All of them, in a cigarette or not."""
        return [event for event in self.events if event.kind == "puff"]

    @property
    def cigarettes(self) -> list[Event]:
        """Each from its first puff's start to its last one's end."""
        return [event for event in self.events if event.kind == "cigarette"]

    def puffs_of(self, cigarette: Event) -> list[Event]:
        """Give a cigarette's puffs, each with the ``gap_s`` before it in its details."""
        return [puff for puff in self.puffs if cigarette.start_s <= puff.start_s < cigarette.end_s]


def detect(
    accel: ArrayLike,
    fs: float,
    *,
    gyro: ArrayLike | None = None,
    model: Model | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find puffs and cigarettes in the motion of the smoking hand's wrist.

    Parameters
    ----------
    accel : array_like, shape (n, 3)
        In g, with gravity in it and x along the forearm, either way. NaN marks missing samples.
        Further sensors may follow in further columns, for a model that was trained on them.
    fs : float
        Its rate; at least 10 Hz.
    gyro : array_like, shape (n, 3), optional
        In deg/s, at the same moments. Only a model's SVM reads it.
    model : Model, optional
        From `train`.
    method : {"posture", "ensemble", "edges", "svm"}, optional
        By default ``"posture"``, which needs no training, or ``"ensemble"`` if there is a model.
        The last two are those of Raiff et al. (2014). ``"ensemble"`` and ``"svm"`` need a model.
    params : Params, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(3600, cigarettes_s=[600, 2400])
    >>> [round(each.start_s, -2) for each in dt.smoking.detect(made.accel, made.fs).cigarettes]
    [600.0, 2400.0]
    """
    return run(Monitor(fs, model=model, method=method, params=params), [(accel, gyro)])


def run(monitor: Monitor, chunks: Iterable[tuple[ArrayLike, ArrayLike | None]]) -> Result:
    unobserved: list[Span] = []
    events, tilt = [], Tilt(monitor._fs, 1)
    for accel, gyro in chunks:
        events += monitor._push(rows := sensor_rows("accel", accel), gyro, unobserved)
        tilt.push(rows)
    events += monitor._flush(unobserved)
    notes = coverage_notes(monitor.usable_s, monitor.time_s)
    return Result(events, monitor.usable_s, monitor.time_s, unobserved, monitor._name, notes, tilt)
