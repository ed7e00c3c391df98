"""Detection in a recording that arrives in chunks."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import blocks, choice, number, params_or_defaults
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.kernels._internal import Forearm, Trees
from dosetrace.motion._internal import Tilt, UnitCheck, Wear, WristMonitor, require_g
from dosetrace.smoking._forearm import FOREARMS
from dosetrace.smoking._model import Model, default_method
from dosetrace.smoking._params import METHODS, Params
from dosetrace.smoking._pipelines import ChainPipeline, Pipeline, PuffCountPipeline
from dosetrace.smoking._puff_score import shipped_trees
from dosetrace.smoking._result import Result
from dosetrace.smoking._sessions import RATES_HZ, both_sensors, second_wrist

# The shortest usable stretch holds a puff with some rest on each side.
NEEDED_S = 8.0
GAP_S = 1.0
# A posture cannot be read from a sensor whose magnitude at rest lies outside this.
RESTING_G = (0.8, 1.25)


def _wear_of(fs: float, wrists: int) -> Wear:
    return Wear(
        fs, wrists, gap_s=GAP_S, needed_s=NEEDED_S, resting_g=RESTING_G, one_is_enough=wrists > 1
    )


class Monitor(WristMonitor[Result]):
    """`detect` for samples that arrive in chunks, in constant memory.

    However it is cut, the events are exactly those of `detect`. A puff is returned within 20 s of
    its end, and a cigarette once the pause after it is long enough to end it. Time advances only
    with the samples, so push NaN for any that were lost.

    Parameters
    ----------
    fs, forearm, model, method, params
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
        forearm: str = "auto",
        model: Model | None = None,
        method: str | None = None,
        params: Params | None = None,
        on_first_puff: Callable[[Event], object] | None = None,
        _trees: Trees | None = None,
    ) -> None:
        if model is not None and not isinstance(model, Model):
            raise InputError(
                f"model must come from smoking.train or Model.load; received {model!r}"
            )
        if on_first_puff is not None and not callable(on_first_puff):
            raise InputError(f"on_first_puff must be callable; received {on_first_puff!r}")
        fs, params = number("fs (Hz)", fs, *RATES_HZ), params_or_defaults(params, Params)
        method = default_method(params, model) if method is None else method
        unit, tilt = UnitCheck(fs, require_g), Tilt(fs, 1)
        super().__init__(choice("method", method, METHODS), params, unit, _wear_of(fs, 1), tilt)
        self._fs, self._forearm = fs, choice("forearm", forearm, FOREARMS)
        self._learned, self._trees = model._learned if model else None, _trees or shipped_trees()
        self._wrists, self._pipeline = 1, self._pipeline_for(1)
        self._other_unit = UnitCheck(fs, partial(require_g, name="other_wrist"))
        self._on_first_puff = on_first_puff
        self._unreturned: list[Event] = []

    def push(
        self, accel: ArrayLike, gyro: ArrayLike | None = None, other_wrist: ArrayLike | None = None
    ) -> list[Event]:
        """Take the next rows, and return the events that are now sure."""
        first, rotation = both_sensors(accel, gyro)
        other, events = second_wrist(other_wrist, len(first)), []
        sensors = self._pipeline.select(first, rotation, other)
        with self._lock:
            if len(first):
                self._expect_wrists(1 if other is None else 2)
            if other is not None:
                self._other_unit.push(other)
            self._unit.push(sensors[0])
            for parts in zip(*map(blocks, sensors), strict=True):
                worn, found = self._pipeline.push(parts)
                self._track_wear(worn)
                if self._keeps_traces:
                    self._tilt.push(worn)
                events += found
        return self._announce(events)

    def flush(self) -> list[Event]:
        """End the stream, and return its last events."""
        if not self._end():
            return self._announce([])
        self._other_unit.push(np.empty((0, 3)), last=True)
        return self._announce(self._pipeline.flush())

    def _result(self, events: list[Event]) -> Result:
        self._tilt.forearm_axes = [int(each == Forearm.y) for each in self._pipeline.forearms()]
        notes = self._wear_notes() + (self._pipeline.notes() if self.usable_s else [])
        if self._method != "chain" and self._params.sensitivity != 1:
            notes.append(f"Only the method chain has a sensitivity; {self._method} ignores it.")
        return Result(
            events,
            self.usable_s,
            self.time_s,
            self._unobserved,
            self._method,
            notes,
            self._tilt,
            params=self._params,
        )

    def _pipeline_for(self, wrists: int) -> Pipeline:
        fs, forearm, learned, params = self._fs, self._forearm, self._learned, self._params
        if self._method == "chain":
            return ChainPipeline(fs, wrists, forearm, self._trees, learned, params)
        return PuffCountPipeline(self._method, fs, forearm, learned, params)

    def _expect_wrists(self, wrists: int) -> None:
        """Let the first rows decide how many wrists there are."""
        if wrists == self._wrists:
            return
        if self.time_s:
            raise InputError(
                "other_wrist must come with every push or with none; push NaN for a gap"
            )
        self._wrists, self._pipeline = wrists, self._pipeline_for(wrists)
        self._wear, self._tilt = _wear_of(self._fs, wrists), Tilt(self._fs, wrists)

    def _announce(self, events: list[Event]) -> list[Event]:
        self._unreturned += events
        for event in events:
            if self._on_first_puff and event.kind == "puff" and event.details["gap_s"] is None:
                self._on_first_puff(event)
        events, self._unreturned = self._unreturned, []
        return events
