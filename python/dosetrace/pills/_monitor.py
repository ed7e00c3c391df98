"""Spotting in a recording that arrives in chunks."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Reals, Span, blocks, choice, number, real_array
from dosetrace._base.streams import StreamLock
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.motion._internal import ANY_G, FELT_G, TICK_S, Decimator, UnitCheck, Wear
from dosetrace.pills._params import METHODS, Params
from dosetrace.pills._spotter import Spotter
from dosetrace.pills._templates import Templates

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier

WORKING_HZ = 10.0
BRIDGED_S = 2.5
MAX_G = 1000.0


class Monitor:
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
        if params is not None and not isinstance(params, Params):
            raise InputError(f"params must be a dosetrace.pills.Params; received {params!r}")
        params, method = params or Params(), choice("method", method, METHODS)
        self._fs = fs = number("fs (Hz)", fs, 2, 100_000)
        self._templates = templates = Templates(model, fs, params)
        self._decimator = Decimator(fs, WORKING_HZ, templates.channels, BRIDGED_S)
        self._spotter = Spotter(templates, self._decimator.rate_hz, params.max_stretch, method)
        self._wear = Wear(
            fs,
            templates.channels // 3,
            gap_s=BRIDGED_S - TICK_S,
            needed_s=2 * templates.duration_s,
            felt_g=FELT_G if templates.gravity else ANY_G,
        )
        self._unit, self._lock = UnitCheck(fs, templates.require_unit), StreamLock()

    @property
    def time_s(self) -> float:
        """How much has been pushed."""
        return self._wear.time_s

    @property
    def usable_s(self) -> float:
        """For how long the watches were worn. Until `flush`, the last 10 minutes are left out."""
        return self._wear.usable_s

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Take the next rows, and return the pills that are now sure."""
        return self._push(self._rows_of("chunk", chunk), [])

    def flush(self) -> list[Event]:
        """End the stream, and return its last pills."""
        return self._flush([])

    def _rows_of(self, name: str, value: ArrayLike) -> Reals:
        rows, channels = real_array(name, value, ndim=2), self._templates.channels
        if rows.shape[1] != channels:
            raise InputError(
                f"{name} must have shape (samples, {channels}), as the model's examples of "
                f"{'one wrist' if channels == 3 else 'two wrists'} do; received {rows.shape}"
            )
        return rows

    def _push(self, rows: Reals, unobserved: list[Span]) -> list[Event]:
        events = []
        with self._lock:
            self._unit.push(rows)
            for block in blocks(rows):
                accel = block / self._templates.per_g
                accel[~(np.abs(accel) < MAX_G)] = np.nan
                if self._templates.gravity:
                    sensors = accel.reshape(-1, 3)
                    sensors[~sensors.any(axis=1)] = np.nan
                unobserved += self._wear.push(accel)
                events += self._spotter.push(self._decimator.push(accel))
        return events

    def _flush(self, unobserved: list[Span]) -> list[Event]:
        if not self._lock.end():
            return []
        self._unit.push(np.empty((0, 3)), last=True)
        unobserved += self._wear.flush()
        return self._spotter.flush()
