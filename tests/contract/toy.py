"""A whole detector in one file: it finds the seconds in which the wrist is knocked."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from dosetrace._base.monitor import Monitor, collect
from dosetrace._base.result import Result
from dosetrace._base.series import merged
from dosetrace._detectors import DetectorSpec
from dosetrace.events import Event
from dosetrace.io._internal import accelerometers, chunks_from_zero


@dataclass(frozen=True)
class Params:
    threshold_g: float = 3.0


@dataclass(frozen=True)
class KnockResult(Result):
    events: list
    duration_s: float
    usable_s: float
    unobserved: list
    method: str
    params: Params
    notes: list = field(default_factory=list)
    start: datetime | None = None


class KnockMonitor(Monitor):
    def __init__(self, fs, *, method, params):
        super().__init__(method, params)
        self._fs, self._samples, self._present, self._gaps = fs, 0, 0, []

    @property
    def time_s(self):
        return self._samples / self._fs

    @property
    def usable_s(self):
        return self._present / self._fs

    def push(self, accel):
        size_g = np.linalg.norm(accel, axis=1)
        edges_s = (self._samples + np.arange(len(accel) + 1)) / self._fs
        self._samples += len(accel)
        self._present += int(np.isfinite(size_g).sum())
        if self._keeps_history:
            self._gaps += [edges_s[i : i + 2].tolist() for i in np.flatnonzero(np.isnan(size_g))]
        knocks = np.flatnonzero(size_g > self._params.threshold_g)
        return [Event("knock", *edges_s[i : i + 2].tolist(), float(size_g[i])) for i in knocks]

    def flush(self):
        return []

    def _result(self, events):
        unobserved = merged(map(tuple, self._gaps))
        return KnockResult(
            events, self.time_s, self.usable_s, unobserved, self._method, self._params
        )


class Toy(DetectorSpec):
    name, title = "toy", "Knocks"
    params, result = Params, KnockResult
    methods = ("threshold",)
    needs = ("accel",)

    def stream(self, recording, settings):
        accel, _ = accelerometers(recording)
        return collect(KnockMonitor(accel.fs, **settings.tuning), zip(chunks_from_zero(accel)))


SPEC = Toy()
