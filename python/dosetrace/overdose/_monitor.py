"""Overdose detection on recordings that arrive in chunks."""

from abc import abstractmethod
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base import monitor as base
from dosetrace._base.checks import (
    SAMPLE_TYPES,
    Floats,
    Reals,
    Span,
    blocks,
    choice,
    number,
    one_channel,
    params_or_defaults,
)
from dosetrace._base.chirp import Chirp
from dosetrace.breathing._internal import Sonar
from dosetrace.events import Alert, Event
from dosetrace.kernels._internal import AUDIO_BLOCK_SAMPLES, BreathLogic, Edge, Track
from dosetrace.overdose._params import METHODS, Params
from dosetrace.overdose._progress import MARKS, Progress
from dosetrace.overdose._result import Result, notes_on, notes_on_breaths, notes_on_chirp

# A first breath has to be deeper than a heartbeat that the low-pass has let through.
MIN_DEPTH_MM = 0.25
KEPT_TRACE_HZ = 20


def joined(parts: list[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *parts])


class BaseMonitor(base.Monitor[Result]):
    _trace_hz: float
    _trace_start_s: float

    def __init__(
        self, fs: float, logic_hz: float, min_depth: float, method: str, params: Params
    ) -> None:
        super().__init__(choice("method", method, METHODS), params)
        self._fs = fs
        self._logic = BreathLogic(
            logic_hz, min_depth, {**asdict(params), "paper": method == "paper"}
        )
        self._samples = 0
        self._latest = Progress()
        # A live stream comes in so many small arrays that their overhead would outweigh them.
        self._history = (bytearray(), bytearray(), bytearray())
        self._unobserved: list[Span] = []
        self._gain_steps: list[Edge] = []
        self._uncertain = 0
        self._under_way: dict[str, Edge] = {}  # by kind, for an alarm that is attached late

    @property
    def time_s(self) -> float:
        """Seconds of signal that have been pushed."""
        return self._samples / self._fs

    @property
    def usable_s(self) -> float:
        """For how long breathing could be judged so far."""
        return self._logic.usable_s

    @property
    def breath_times_s(self) -> Floats:
        """The peaks of the breaths that the latest `push` or `flush` found."""
        return joined(self._latest.breaths_s)

    def push(self, chunk: ArrayLike) -> list[Alert | Event]:
        """Take the next samples, and return what has begun and what has ended, in order."""
        return self._push(chunk).reports()

    def flush(self) -> list[Alert | Event]:
        """End the stream, and with it every event that is under way."""
        return self._flush().reports()

    def _push(self, chunk: ArrayLike) -> Progress:
        samples = one_channel("chunk", chunk)
        with self._lock:
            self._latest = Progress()
            self._take(samples, self._latest)
            self._keep(self._latest)
            return self._latest

    def _flush(self) -> Progress:
        self._latest = progress = Progress()
        if self._lock.end():
            self._finish(progress)
            progress.edges = [(self.time_s, edge) for _, edge in progress.edges]
            self._keep(progress)
        return progress

    def _keep(self, progress: Progress) -> None:
        for _, edge in progress.edges:
            if edge.end_s is not None:
                self._under_way.pop(edge.kind, None)
            elif edge.kind not in MARKS:
                self._under_way[edge.kind] = edge
        if self._keeps_history:
            self._unobserved += progress.unobserved()
            self._gain_steps += progress.marks("gain_step")
            self._uncertain += len(progress.marks("uncertain"))
        if self._keeps_traces:
            series = (progress.breaths_s, progress.trace, progress.distance_m)
            for whole, parts in zip(self._history, series, strict=True):
                whole.extend(joined(parts).data)

    def _result(self, events: list[Event]) -> Result:
        breaths_s, trace = map(np.frombuffer, self._history[:2])
        return Result(
            events=sorted(events, key=lambda event: (event.start_s, event.kind)),
            usable_s=self.usable_s,
            duration_s=self.time_s,
            breath_times_s=breaths_s,
            notes=[
                *notes_on(events, self.time_s),
                *notes_on_breaths(self._gain_steps, self._uncertain),
            ],
            method=self._method,
            chirp=None,
            times_s=self._trace_start_s + np.arange(len(trace)) / self._trace_hz,
            distance_m=np.full(len(trace), np.nan),
            displacement_mm=np.full(len(trace), np.nan),
            trace=trace,
            params=self._params,
            unobserved=self._unobserved,
        )

    @abstractmethod
    def _take(self, samples: Reals, progress: Progress) -> None: ...

    @abstractmethod
    def _finish(self, progress: Progress) -> None: ...


class Monitor(BaseMonitor):
    """`detect` for audio that arrives in chunks, in constant memory.

    Each event is announced by a `dosetrace.Alert` while it lasts, an apnea within 2 s of the
    chest's 10th second at rest, and reported as a `dosetrace.Event` once it has ended. However the
    audio is cut, those are exactly the events of `detect`. Time advances only with the samples, so
    push NaN for any that were lost.

    Parameters
    ----------
    fs, chirp, method, params
        As for `detect`.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> audio = dt.simulate.sonar(dt.simulate.breathing(45, 20, holds=[(20, 15)]), 20)
    >>> monitor = dt.overdose.Monitor(48_000)
    >>> for second, chunk in enumerate(np.split(audio, 45), 1):
    ...     for report in monitor.push(chunk):
    ...         print(second, type(report).__name__, report.kind)
    30 Alert apnea
    37 Event apnea
    """

    def __init__(
        self,
        fs: float,
        *,
        chirp: Chirp | None = None,
        method: str = "stillness",
        params: Params | None = None,
    ) -> None:
        params = params_or_defaults(params, Params)
        self._sonar = Sonar(fs, chirp, params.max_range_m)
        super().__init__(float(fs), self._sonar.rate_hz, MIN_DEPTH_MM, method, params)
        self._trace_hz, self._trace_start_s = self._sonar.rate_hz, 0.5 / self._sonar.rate_hz
        self._frames = 0

    @property
    def chirp(self) -> Chirp | None:
        """The one given or recognised; None until then."""
        return self._sonar.chirp

    @property
    def distance_m(self) -> Floats:
        """The chest's range in the frames that the latest `push` or `flush` settled."""
        return joined(self._latest.distance_m)

    @property
    def displacement_mm(self) -> Floats:
        """The chest's movement in the frames that the latest `push` or `flush` settled."""
        return joined(self._latest.trace)

    def _result(self, events: list[Event]) -> Result:
        result = super()._result(events)
        return replace(
            result,
            notes=[*result.notes, *(notes_on_chirp(self.chirp) if self.time_s else ())],
            chirp=self.chirp,
            distance_m=np.frombuffer(self._history[2]),
            displacement_mm=result.trace,
        )

    def _take(self, samples: Reals, progress: Progress) -> None:
        for block in blocks(samples, SAMPLE_TYPES, AUDIO_BLOCK_SAMPLES):
            self._samples += len(block)
            self._judge(self._sonar.push(block), progress)

    def _finish(self, progress: Progress) -> None:
        self._judge(self._sonar.flush(), progress)
        edges, breaths_s = self._logic.flush(self.time_s)
        progress.edges += [(self.time_s, edge) for edge in edges]
        progress.breaths_s.append(breaths_s + self._trace_start_s)

    def _judge(self, track: Track, progress: Progress) -> None:
        edges, breaths_s = self._logic.push(track.displacement_mm, track.view)
        for edge in edges:
            frames = int(track.settled_at[edge.settled_by - self._frames])
            progress.edges.append((frames / self._trace_hz + self._sonar.lag_s, edge))
        self._frames += len(track.view)
        progress.breaths_s.append(breaths_s + self._trace_start_s)
        progress.trace.append(track.displacement_mm)
        progress.distance_m.append(track.distance_m)


class BreathingMonitor(BaseMonitor):
    """`detect_from_breathing` for a trace that arrives in chunks; otherwise as `Monitor`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> monitor = dt.overdose.BreathingMonitor(25)
    >>> (alert,) = monitor.push(dt.simulate.breathing(35, 25, holds=[(20, 15)]))
    >>> alert.kind, round(alert.raised_s - alert.start_s)
    ('apnea', 11)
    """

    def __init__(
        self, fs: float, *, method: str = "stillness", params: Params | None = None
    ) -> None:
        fs = number("fs (Hz)", fs, 1, 100_000)
        super().__init__(fs, fs, 0.0, method, params_or_defaults(params, Params))
        self._stride = max(1, round(fs / KEPT_TRACE_HZ))
        self._trace_hz, self._trace_start_s = fs / self._stride, 0.0

    def _take(self, samples: Reals, progress: Progress) -> None:
        for block in blocks(samples):
            progress.trace.append(block[-self._samples % self._stride :: self._stride].copy())
            self._samples += len(block)
            self._note(*self._logic.push(block), progress)

    def _finish(self, progress: Progress) -> None:
        self._note(*self._logic.flush(self.time_s), progress)

    def _note(self, edges: list[Edge], breaths_s: Floats, progress: Progress) -> None:
        progress.edges += [((edge.settled_by + 1) / self._fs, edge) for edge in edges]
        progress.breaths_s.append(breaths_s)
