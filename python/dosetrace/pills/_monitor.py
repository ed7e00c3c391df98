"""Spotting in a recording that arrives in chunks."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import (
    Floats,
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
)
from dosetrace.pills._bins import WORKING_HZ
from dosetrace.pills._mismatch import Mismatch
from dosetrace.pills._pace import pace_notes
from dosetrace.pills._params import METHODS, Params
from dosetrace.pills._result import Doubt, Result
from dosetrace.pills._series import Match, Series
from dosetrace.pills._spotter import Spotter
from dosetrace.pills._templates import Templates, in_g
from dosetrace.pills._windows import Stretches
from dosetrace.pills._wrists import IDENTICAL, WristPair

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier

BRIDGED_S = 2.5
MAX_QUIET_FALSE_PER_16H = 5.0
INCONSISTENT = "the model's examples do not show one repeatable gesture; enrol again"


class Monitor(WristMonitor[Result]):
    """`detect` for acceleration that arrives in chunks, in constant memory.

    However it is cut, the events are exactly those of `detect`. Each is returned about 1.35 times
    the gesture's length after its end, but a weak match waits up to 4 minutes for a clear one.
    Time advances only with the samples, so push NaN for any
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
        rate_hz, wrists = self._decimator.rate_hz, templates.channels // 3
        learned = model._score(fs) if params.max_misfit is None else None
        self._score = score = learned.at_sensitivity(params.sensitivity) if learned else None
        self._spotter = Spotter(templates, score, rate_hz, params.max_stretch, method)
        resting_z = templates.gesture.resting_z if templates.gravity else [0.0] * wrists
        self._mismatch = Mismatch(templates, score, rate_hz, method)
        resting_z = score.resting_z if score else resting_z
        self._stretches = Stretches(self._spotter.lengths[-1], resting_z, rate_hz)
        self._pair = WristPair(rate_hz)
        self._series = Series()
        self._shapes: list[Floats] = []  # of the pills, for plots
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
        self._consistent = not hasattr(model, "enrolment_") or model.enrolment_.consistent

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Take the next rows, and return the pills that are now sure."""
        rows, events = self._rows_of("chunk", chunk), []
        with self._lock:
            self._inspect(rows)
            if self._keeps_history:
                self._stretches.reach_back(self._mismatch.max_length)
                self._stretches.facing.keeps_spans = True
            for block in blocks(rows):
                accel = in_g(block, self._templates)
                self._track_wear(accel)
                decimated = self._decimator.push(accel)
                if self._keeps_history and self._templates.channels == 6:
                    self._pair.push(decimated)
                for stretch in self._stretches.push(decimated):
                    events += self._pills(self._spotter.push(stretch))
                    if self._keeps_history:
                        self._mismatch.push(stretch)
        return events

    def flush(self) -> list[Event]:
        """End the stream, and return its last pills."""
        return self._pills(self._spotter.flush()) if self._end() else []

    def _pills(self, matches: list[Match]) -> list[Event]:
        pills = self._series.push(matches)
        if self._keeps_traces:
            self._shapes += [each.shape for each in pills]
        return [each.event for each in pills]

    def _result(self, events: list[Event]) -> Result:
        doubts = self._mismatch.doubts(events, self.time_s, self._stretches.facing)
        doubts = [Doubt(*span, IDENTICAL) for span in self._pair.identical_s] + doubts
        if not self._consistent:
            doubts = [Doubt(0.0, self.time_s, INCONSISTENT), *doubts]
        notes = [*self._templates.notes, *self._wear_notes()]
        reasons = dict.fromkeys(doubt.reason for doubt in doubts)
        notes += [f"Pills may have gone unseen: {reason}." for reason in reasons]
        paces = np.array([x.end_s - x.start_s for x in events]) / self._templates.duration_s
        notes += pace_notes(paces)
        if self._score and self._score.false_per_16h > MAX_QUIET_FALSE_PER_16H:
            notes.append(
                "The model's gesture is common in daily life: expect about "
                f"{self._score.false_per_16h:.0f} false doses in 16 h."
            )
        if not self._score and self._params.sensitivity != 1:
            notes.append(
                "The misfit alone decides here, so the sensitivity has no effect; set max_misfit."
            )
        if not self._model_has_fs:
            notes.append(
                "The model has no fs, so its examples are taken to have the recording's rate."
            )
        return Result(
            events,
            self.usable_s,
            self.time_s,
            self._unobserved,
            self._spotter.max_misfit,
            notes,
            self._tilt,
            self._templates.matches(self._shapes) if self._keeps_traces else None,
            method=self._method,
            params=self._params,
            doubts=doubts,
            _causes=self._wear.causes,
            _idle_s=self._pair.idle_s,
            _pace=float(np.median(paces)) if events else 1.0,
        )

    def _rows_of(self, name: str, value: ArrayLike) -> Reals:
        rows, channels = real_array(name, value, ndim=2), self._templates.channels
        if rows.shape[1] != channels:
            raise InputError(
                f"{name} must have shape (samples, {channels}), as the model's examples of "
                f"{'one wrist' if channels == 3 else 'two wrists'} do; received {rows.shape}"
            )
        return rows
