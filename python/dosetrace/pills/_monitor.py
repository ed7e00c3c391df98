"""Spotting in a recording that arrives in chunks."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import (
    Reals,
    blocks,
    choice,
    number,
    params_or_defaults,
    real_array,
)
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.motion._internal import (
    ANY_G,
    PLAUSIBLE_G,
    TICK_S,
    Decimator,
    Tilt,
    UnitCheck,
    Wear,
    WristMonitor,
    coverage_notes,
)
from dosetrace.pills._params import METHODS, Params
from dosetrace.pills._result import Result
from dosetrace.pills._spotter import Spotter
from dosetrace.pills._templates import Templates

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier

WORKING_HZ = 10.0
BRIDGED_S = 2.5
MAX_G = 1000.0


class Monitor(WristMonitor[Result]):
    """`detect` for acceleration that arrives in chunks, in constant memory.

    However it is cut, the events are exactly those of `detect`. Each is returned about 1.35 times
    the gesture's length after its end. Time advances only with the samples, so push NaN for any
    that were lost.

    Parameters
    ----------
    fs, model, method, params
        As for `detect`.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> pills = dt.simulate.gestures(people=1, repeats=5, kinds=["pill"]).samples
    >>> monitor = dt.pills.Monitor(20, model=dt.pills.PillClassifier(fs=20).fit(pills))
    >>> minutes = np.split(dt.simulate.wrists(180, pills_s=[70]).accel, 3)
    >>> [len(monitor.push(minute)) for minute in minutes]
    [0, 1, 0]
    """

    def __init__(
        self,
        fs: float,
        *,
        model: "PillClassifier",
        method: str = "similarity",
        params: Params | None = None,
    ) -> None:
        params, method = params_or_defaults(params, Params), choice("method", method, METHODS)
        fs = number("fs (Hz)", fs, 2, 100_000)
        self._templates = templates = Templates(model, fs, params)
        self._decimator = Decimator(fs, WORKING_HZ, templates.channels, BRIDGED_S)
        self._spotter = Spotter(templates, self._decimator.rate_hz, params.max_stretch, method)
        wrists = templates.channels // 3
        wear = Wear(
            fs,
            wrists,
            gap_s=BRIDGED_S - TICK_S,
            needed_s=2 * templates.duration_s,
            plausible_g=PLAUSIBLE_G if templates.gravity else ANY_G,
        )
        unit = UnitCheck(fs, templates.require_unit)
        super().__init__(method, params, unit, wear, Tilt(fs, wrists))
        self._model_has_fs = model.fs is not None
        self._matches = templates.matches()

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Take the next rows, and return the pills that are now sure."""
        rows, events = self._rows_of("chunk", chunk), []
        with self._lock:
            self._inspect(rows)
            self._spotter.kept = self._matches if self._keeps_traces else None
            for block in blocks(rows):
                accel = block / self._templates.per_g
                accel[~(np.abs(accel) < MAX_G)] = np.nan
                if self._templates.gravity:
                    sensors = accel.reshape(-1, 3)
                    sensors[~sensors.any(axis=1)] = np.nan
                self._track_wear(accel)
                events += self._spotter.push(self._decimator.push(accel))
        return events

    def flush(self) -> list[Event]:
        """End the stream, and return its last pills."""
        return self._spotter.flush() if self._end() else []

    def _result(self, events: list[Event]) -> Result:
        notes = [*self._templates.notes, *coverage_notes(self.usable_s, self.time_s)]
        if not self._model_has_fs:
            notes.append(
                "The model has no fs, so its examples are taken to have the recording's rate."
            )
        return Result(
            events,
            self.usable_s,
            self.time_s,
            self._unobserved,
            self._templates.max_misfit,
            notes,
            self._tilt,
            self._spotter.kept,
            method=self._method,
            params=self._params,
        )

    def _rows_of(self, name: str, value: ArrayLike) -> Reals:
        rows, channels = real_array(name, value, ndim=2), self._templates.channels
        if rows.shape[1] != channels:
            raise InputError(
                f"{name} must have shape (samples, {channels}), as the model's examples of "
                f"{'one wrist' if channels == 3 else 'two wrists'} do; received {rows.shape}"
            )
        return rows
