"""Cocaine detection on recordings that arrive in chunks."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from dosetrace._base.warn import warn
from dosetrace.cocaine._epoch_monitor import EpochMonitor
from dosetrace.cocaine._heart_rate._epochs import EcgEpochs, Epochs, RREpochs
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._tracker import require_profile
from dosetrace.cocaine._morphology._combination import ShapeWatch
from dosetrace.cocaine._morphology._episodes import require_model_for
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Window
from dosetrace.ecg import Morphology
from dosetrace.errors import ProfileWarning
from dosetrace.events import Event

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier


class _LiveMonitor(EpochMonitor):
    def __init__(
        self,
        source: EcgEpochs | RREpochs,
        profile: Profile,
        movement_unit: str | None,
        method: str | None,
        params: Params | None,
    ) -> None:
        super().__init__(require_profile(profile), movement_unit, method, params)
        self._source = source
        if movement_unit and not profile.movement_unit:
            message = "the profile was learned without movement, so movement cannot be screened for"
            warn(ProfileWarning(message))

    @property
    def time_s(self) -> float:
        """Seconds of signal that have been pushed."""
        return self._source.duration_s

    def _last_epochs(self) -> Epochs:
        return self._source.flush()


class Monitor(_LiveMonitor):
    """`detect` for ECG that arrives in chunks, in constant memory.

    However the input is cut, the events are exactly those of `detect` with the same profile. The
    paper's method reports one when its window ends, and the others about 45 minutes after its
    onset.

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
        method: str | None = None,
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


class RRMonitor(_LiveMonitor):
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
        method: str | None = None,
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
