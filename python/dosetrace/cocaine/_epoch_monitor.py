"""The stream from epochs to a result, which the monitors and the whole-array functions share."""

from abc import abstractmethod

import numpy as np

from dosetrace._base.checks import Flags, choice, params_or_defaults
from dosetrace._base.monitor import Monitor
from dosetrace.cocaine._heart_rate._coverage import Coverage
from dosetrace.cocaine._heart_rate._dose_score import DoseScore
from dosetrace.cocaine._heart_rate._epochs import BEATS, NO_EPOCHS, Epochs, join_epochs
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._timeline import Timeline, epochs_of, timeline_of
from dosetrace.cocaine._heart_rate._tracker import new_tracker, require_same_sensor
from dosetrace.cocaine._params import METHODS, Params, default_method
from dosetrace.cocaine._result import Result, notes_on
from dosetrace.cocaine._window import Window, events_among
from dosetrace.events import Event


class EpochMonitor(Monitor[Result]):
    """Turns epochs into verdicts. A subclass makes the epochs from its own kind of input."""

    def __init__(
        self,
        profile: Profile | None,
        movement_unit: str | None,
        method: str | None,
        params: Params | None,
        source: str = BEATS,
        score: DoseScore | None = None,
    ) -> None:
        params = params_or_defaults(params, Params)
        method = choice("method", default_method(params) if method is None else method, METHODS)
        super().__init__(method, params)
        self._profile, self._movement_unit = profile, movement_unit
        if profile:
            require_same_sensor(profile, movement_unit)
        self._tracker = profile and new_tracker(profile, method, params, source, score)
        self._coverage = Coverage(profile.movement_unit if profile else None)
        self._windows: list[Window] = []
        self._tracked_s = 0
        self._kept_epochs: list[Epochs] = []
        self._kept_windows: list[Window] = []
        self._kept_judged: list[Flags] = []

    @property
    def usable_s(self) -> float:
        """How long the heart rate has been known so far."""
        return self._coverage.usable_s

    @property
    def judged_s(self) -> float:
        """How much of that could be judged. Until `flush`, the last 35 minutes are left out."""
        return self._coverage.judged_s

    @property
    def unscreened_s(self) -> float:
        """How much of the usable time lacks movement. It trails the stream as `judged_s` does."""
        return self._coverage.unscreened_s

    @property
    def windows(self) -> list[Window]:
        """Every candidate that the latest `push` or `flush` judged, with its verdict."""
        return self._windows

    def flush(self) -> list[Event]:
        """End the stream, and return the remaining events."""
        if not self._lock.end():
            return self._report([])
        epochs = self._last_epochs()
        self._cover(epochs)
        windows = self._tracker.flush(epochs) if self._tracker else []
        self._kept_judged.append(self._coverage.flush(self.time_s))
        return self._report(self._revised(windows, last=True))

    @abstractmethod
    def _last_epochs(self) -> Epochs: ...

    def _advance(self, epochs: Epochs) -> list[Event]:
        windows = []
        if len(epochs.heart_rate_bpm):
            self._cover(epochs)
            windows = self._tracker.push(epochs) if self._tracker else []
        return self._report(self._revised(windows))

    def _cover(self, epochs: Epochs) -> None:
        self._tracked_s += len(epochs.rr_s)
        judged = self._coverage.push(epochs, self.time_s)
        if self._keeps_history:
            self._kept_epochs.append(epochs)
            self._kept_judged.append(judged)

    def _revised(self, windows: list[Window], *, last: bool = False) -> list[Window]:
        return windows

    def _report(self, windows: list[Window]) -> list[Event]:
        self._windows = windows
        if self._keeps_history:
            self._kept_windows += windows
        return events_among(windows)

    def _timeline(self) -> Timeline:
        epochs = join_epochs(NO_EPOCHS, *self._kept_epochs)
        return timeline_of(epochs, self._movement_unit, self.time_s)

    def _result(self, events: list[Event]) -> Result:
        timeline, judged = self._timeline(), np.concatenate(self._kept_judged)
        return Result(
            events=events,
            windows=self._kept_windows,
            usable_s=self.usable_s,
            judged_s=self.judged_s if self._profile else 0.0,
            unscreened_s=self.unscreened_s,
            notes=list(notes_on(self._coverage, self._kept_windows, timeline, self._profile)),
            method=self._method,
            profile=self._profile,
            timeline=timeline,
            judged=judged & bool(self._profile),
            params=self._params,
        )


class TimelineMonitor(EpochMonitor):
    """Judges a recording that is already reduced. Without a profile it judges nothing."""

    def __init__(
        self,
        timeline: Timeline,
        profile: Profile | None,
        method: str | None,
        params: Params | None,
        score: DoseScore | None = None,
    ) -> None:
        super().__init__(profile, timeline.movement_unit, method, params, timeline.source, score)
        self._whole = timeline

    @property
    def time_s(self) -> float:
        return self._whole.duration_s

    def push(self) -> list[Event]:
        """Take nothing, since judging the whole timeline in one pass is faster."""
        return []

    def _last_epochs(self) -> Epochs:
        return epochs_of(self._whole)

    def _timeline(self) -> Timeline:
        return self._whole
