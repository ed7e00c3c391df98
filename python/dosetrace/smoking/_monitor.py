"""Detection in a recording that arrives in chunks."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals, blocks, choice, number, params_or_defaults
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.motion._internal import (
    Tilt,
    UnitCheck,
    Wear,
    WristMonitor,
    require_g,
)
from dosetrace.smoking._cigarettes import Grouper
from dosetrace.smoking._methods import Edges, Ensemble, Method, Posture, Windows
from dosetrace.smoking._model import Learned, Model
from dosetrace.smoking._params import METHODS, TRAINED_METHODS, Params
from dosetrace.smoking._result import Result
from dosetrace.smoking._sessions import RATES_HZ, both_sensors, side_by_side

# The shortest usable stretch holds a puff with some rest on each side.
NEEDED_S = 8.0
GAP_S = 1.0
# A posture cannot be read from a sensor whose magnitude at rest lies outside this.
RESTING_G = (0.8, 1.25)


class Monitor(WristMonitor[Result]):
    """`detect` for samples that arrive in chunks, in constant memory.

    However it is cut, the events are exactly those of `detect`. A puff is returned within 20 s of
    its end, and a cigarette once the pause after it is long enough to end it. Time advances only
    with the samples, so push NaN for any that were lost.

    Parameters
    ----------
    fs, model, method, params
        As for `detect`.
    on_first_puff : callable, optional
        Is given each puff that follows no other within ``max_gap_s``, from within `push`. This
        does not wait for a cigarette, so some will be bites or sips. If it raises, the next call
        returns the events.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(900, cigarettes_s=[60], others=[])
    >>> monitor = dt.smoking.Monitor(made.fs, on_first_puff=lambda puff: print("a lapse?"))
    >>> events = [event for minute in np.split(made.accel, 15) for event in monitor.push(minute)]
    a lapse?
    >>> (events + monitor.flush())[-1].kind
    'cigarette'
    """

    def __init__(
        self,
        fs: float,
        *,
        model: Model | None = None,
        method: str | None = None,
        params: Params | None = None,
        on_first_puff: Callable[[Event], object] | None = None,
    ) -> None:
        if model is not None and not isinstance(model, Model):
            raise InputError(
                f"model must come from smoking.train or Model.load; received {model!r}"
            )
        if on_first_puff is not None and not callable(on_first_puff):
            raise InputError(f"on_first_puff must be callable; received {on_first_puff!r}")
        fs, params = number("fs (Hz)", fs, *RATES_HZ), params_or_defaults(params, Params)
        default = TRAINED_METHODS[0] if model else METHODS[0]
        method = default if method is None else choice("method", method, METHODS)
        wear = Wear(fs, 1, gap_s=GAP_S, needed_s=NEEDED_S, resting_g=RESTING_G)
        super().__init__(method, params, UnitCheck(fs, require_g), wear, Tilt(fs, 1))
        learned = model._learned if model else None
        self._accelerometers, self._gyroscopes = _sensors_read(method, learned)
        self._sensors = self._accelerometers + self._gyroscopes
        self._finder = _puff_finder(method, fs, 3 * self._sensors, learned, params)
        if method in ("edges", "svm"):
            self._grouper = Grouper(params.paper_min_puffs, params.paper_max_gap_s, None)
        else:
            self._grouper = Grouper(params.min_puffs, params.max_gap_s, params.min_evidence)
        # Wear time follows the first accelerometer, and a gap in one of these is unobserved too.
        self._needed = _sensors_needed(method, learned)
        self._on_first_puff = on_first_puff
        self._unreturned: list[Event] = []

    def push(self, accel: ArrayLike, gyro: ArrayLike | None = None) -> list[Event]:
        """Take the next rows, and return the events that are now sure."""
        sensors, events = self._select(*both_sensors(accel, gyro)), []
        with self._lock:
            self._inspect(sensors[0])
            for parts in zip(*map(blocks, sensors), strict=True):
                # The gesture finder behind "posture" leaves out faulty samples by itself.
                rows = parts[0] if self._method == "posture" else side_by_side(parts)
                self._track_wear(self._as_worn(rows))
                events += self._grouper.push(self._finder.push(rows), self._finder.settled_s)
        return self._announce(events)

    def flush(self) -> list[Event]:
        """End the stream, and return its last events."""
        events = self._grouper.push(self._finder.flush(), math.inf) if self._end() else []
        return self._announce(events)

    def _result(self, events: list[Event]) -> Result:
        return Result(
            events,
            self.usable_s,
            self.time_s,
            self._unobserved,
            self._method,
            self._wear_notes(),
            self._tilt,
            params=self._params,
        )

    def _select(self, accel: Reals, gyro: Reals | None) -> list[Reals]:
        if self._sensors == 1:
            return [accel[:, :3]]
        if accel.shape[1] != 3 * self._accelerometers:
            raise InputError(
                f"accel must have {3 * self._accelerometers} columns, as in the model's training; "
                f"received {accel.shape[1]}"
            )
        if not self._gyroscopes:
            return [accel]
        if gyro is None or gyro.shape[1] != 3 * self._gyroscopes:
            raise InputError(
                f"the model's SVM reads a gyro of {3 * self._gyroscopes} columns, and received "
                f"{'none' if gyro is None else gyro.shape[1]}; method='posture' needs none"
            )
        return [accel, gyro]

    def _as_worn(self, rows: Floats) -> Floats:
        if self._sensors == 1:
            return rows
        lacking = np.isnan(rows.reshape(len(rows), -1, 3)[:, self._needed]).any(axis=(1, 2))
        return np.where(np.reshape(lacking, (-1, 1)), np.nan, rows[:, :3])

    def _announce(self, events: list[Event]) -> list[Event]:
        self._unreturned += events
        for event in events:
            if self._on_first_puff and event.kind == "puff" and event.details["gap_s"] is None:
                self._on_first_puff(event)
        events, self._unreturned = self._unreturned, []
        return events


def _sensors_read(name: str, learned: Learned | None) -> tuple[int, int]:
    if not learned or name == "posture":
        return 1, 0
    reads_gyro = name != "edges" and learned.reads_gyro
    return learned.accelerometers, learned.gyroscopes if reads_gyro else 0


def _sensors_needed(name: str, learned: Learned | None) -> list[int]:
    if learned and name == "svm":
        return list(learned.svm.settings.sensors)
    return [learned.edges.channel // 3] if learned and name == "edges" else []


def _puff_finder(
    name: str, fs: float, columns: int, learned: Learned | None, params: Params
) -> Method:
    if name == "posture":
        return Posture(fs, columns, learned, params)
    if name == "edges":
        return Edges(fs, learned, params)
    if learned is None:
        raise InputError(f"method {name!r} needs a model; see dosetrace.smoking.train")
    return (
        Windows(fs, columns, learned) if name == "svm" else Ensemble(fs, columns, learned, params)
    )
