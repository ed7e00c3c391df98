"""Cocaine detection on recordings that arrive in chunks."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from dosetrace._base.streams import StreamLock
from dosetrace._base.warn import warn
from dosetrace.cocaine._heart_rate._coverage import Coverage
from dosetrace.cocaine._heart_rate._epochs import EcgEpochs, Epochs, RREpochs
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._tracker import new_tracker
from dosetrace.cocaine._morphology._combination import ShapeWatch
from dosetrace.cocaine._morphology._episodes import require_model_for
from dosetrace.cocaine._params import Params, params_or_defaults
from dosetrace.cocaine._window import Window, events_among
from dosetrace.ecg import Morphology
from dosetrace.errors import ProfileWarning
from dosetrace.events import Event

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier


class _Monitor:
    def __init__(
        self,
        source: EcgEpochs | RREpochs,
        profile: Profile,
        movement_unit: str | None,
        method: str,
        params: Params | None,
    ) -> None:
        self._source = source
        self._tracker = new_tracker(profile, movement_unit, method, params_or_defaults(params))
        self._lock = StreamLock()
        self._coverage = Coverage(can_screen=bool(profile.movement_unit))
        self._windows: list[Window] = []
        self._tracked_s = 0
        if movement_unit and not profile.movement_unit:
            message = "the profile was learned without movement, so movement cannot be screened for"
            warn(ProfileWarning(message))

    @property
    def usable_s(self) -> float:
        """How long the heart rate has been known so far."""
        return self._coverage.usable_s

    @property
    def judged_s(self) -> float:
        """As in `Result`; until `flush`, up to 35 minutes ago."""
        return self._coverage.judged_s

    @property
    def unscreened_s(self) -> float:
        """As in `Result`; until `flush`, up to 35 minutes ago."""
        return self._coverage.unscreened_s

    @property
    def windows(self) -> list[Window]:
        """Every candidate that the latest `push` or `flush` judged, with its verdict."""
        return self._windows

    def flush(self) -> list[Event]:
        """End the stream, and return the events that what it holds can still support."""
        self._windows = []
        if self._lock.end():
            windows = self._track(self._source.flush()) + self._tracker.flush()
            self._windows = self._revised(windows, last=True)
            self._coverage.flush(self._source.duration_s)
        return events_among(self._windows)

    def _advance(self, epochs: Epochs) -> list[Event]:
        self._windows = self._revised(self._track(epochs))
        return events_among(self._windows)

    def _revised(self, windows: list[Window], *, last: bool = False) -> list[Window]:
        return windows

    def _track(self, epochs: Epochs) -> list[Window]:
        if not len(epochs.heart_rate_bpm):
            return []
        self._tracked_s += len(epochs.rr_s)
        self._coverage.push(epochs, self._source.duration_s)
        return self._tracker.push(epochs)


class Monitor(_Monitor):
    """`detect` for ECG that arrives in chunks, in constant memory.

    However the input is cut, the events are exactly those of `detect` with the same profile. The
    default method reports one about 45 minutes after its onset, and the paper's when its window
    ends.

    Parameters
    ----------
    fs : float
        The ECG's rate, from 50 to 4000 Hz.
    profile : Profile
    accel_fs : float, optional
        The acceleration's rate. If given, time advances only as far as both signals have come, so
        push NaN for samples that were lost.
    model, baseline, method, params
        As for `detect`, but a model that is not the paper's needs its baseline.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(4, doses=[dt.simulate.Dose(onset_s=3600)], episodes=[])
    >>> profile = dt.cocaine.Profile.fit(dt.cocaine.Timeline.from_ecg(day.ecg, day.fs))
    >>> monitor = dt.cocaine.Monitor(day.fs, profile)
    >>> [len(monitor.push(hour)) for hour in np.split(day.ecg, 4)]
    [0, 1, 0, 0]
    """

    def __init__(
        self,
        fs: float,
        profile: Profile,
        *,
        accel_fs: float | None = None,
        model: "MorphologyClassifier | None" = None,
        baseline: Morphology | None = None,
        method: str = "rise",
        params: Params | None = None,
    ) -> None:
        require_model_for(baseline, model)
        self._ecg = EcgEpochs(fs, accel_fs)
        self._shape = None if model is None else ShapeWatch(fs, model, baseline)
        super().__init__(self._ecg, profile, None if accel_fs is None else "g", method, params)

    def push(self, chunk: ArrayLike, accel: ArrayLike | None = None) -> list[Event]:
        """Take the next ECG and acceleration, of any lengths, and return the new events."""
        with self._lock:
            epochs = self._ecg.push(chunk, accel)
            if self._shape:
                self._shape.push(chunk)
            return self._advance(epochs)

    def _revised(self, windows: list[Window], *, last: bool = False) -> list[Window]:
        return self._shape.revise(windows, self._tracked_s, last) if self._shape else windows


class RRMonitor(_Monitor):
    """`detect_from_rr` for intervals that arrive in chunks; otherwise as `Monitor`.

    Parameters
    ----------
    profile : Profile
        Its `movement_unit` says whether movement comes as acceleration or as an intensity.
    movement_fs : float, optional
    method, params
        As for `detect`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(4, doses=[dt.simulate.Dose(onset_s=3600)], episodes=[])
    >>> profile = dt.cocaine.Profile.fit(dt.cocaine.Timeline.from_rr(day.times_s, day.rr_s))
    >>> monitor = dt.cocaine.RRMonitor(profile)
    >>> len(monitor.push(day.times_s, day.rr_s))
    1
    """

    def __init__(
        self,
        profile: Profile,
        *,
        movement_fs: float | None = None,
        method: str = "rise",
        params: Params | None = None,
    ) -> None:
        unit = getattr(profile, "movement_unit", None) or "counts"
        self._rr = RREpochs(movement_fs, unit)
        super().__init__(self._rr, profile, None if movement_fs is None else unit, method, params)

    def push(
        self, times_s: ArrayLike, rr_s: ArrayLike, movement: ArrayLike | None = None
    ) -> list[Event]:
        """Take the next intervals and movement, of any lengths, and return the new events."""
        with self._lock:
            return self._advance(self._rr.push(times_s, rr_s, movement))
