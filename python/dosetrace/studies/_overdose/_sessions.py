"""The events and breaths of a session, from its reference trace and from sonar."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from dosetrace._base.calendar import seconds_outside
from dosetrace._base.checks import Floats, Span
from dosetrace.events import Alert
from dosetrace.io import Signal, read
from dosetrace.io._internal import MIN_AUDIO_HZ, breathing_signal, chunk_spans_s, parse_chirp
from dosetrace.overdose import BreathingMonitor, Monitor, Params
from dosetrace.overdose._internal import BaseMonitor
from dosetrace.studies._cohort import Row

K = TypeVar("K", bound=Hashable)

REFERENCE = ("reference", "reference_fs", "reference_channel", "reference_start_s")
COLUMNS = {name: (name,) for name in (*REFERENCE, "chirp", "sweep", "level")}
DETECTOR_METHODS = {"default": "stillness", "paper_method": "paper"}
UNOBSERVED_KINDS = ("motion", "no_signal")
EPOCH_S = 30  # over which the paper takes a rate
MIN_OBSERVED_SHARE = 0.5


@dataclass
class Observation:
    """One signal's events and breaths, on the audio's clock, in the span both signals cover."""

    span_s: Span
    events: dict[str, list[Span]] = field(default_factory=dict)
    raised_s: dict[tuple[str, float], float] = field(default_factory=dict)  # by kind and start
    breaths_s: list[float] = field(default_factory=list)

    def spans(self, kind: str) -> list[Span]:
        return self.events.get(kind, [])

    def observed_s(self, within: Span) -> float:
        unobserved_s = sorted(span for kind in UNOBSERVED_KINDS for span in self.spans(kind))
        return seconds_outside(np.reshape(unobserved_s, (-1, 2)), within)

    @property
    def is_observed(self) -> bool:
        start_s, end_s = self.span_s
        return self.observed_s(self.span_s) >= MIN_OBSERVED_SHARE * (end_s - start_s)

    def rates_bpm(self) -> Floats:
        """Give each epoch's rate, counting fractions of breaths; NaN if under 90 % is observed."""
        edges_s = np.arange(self.span_s[0], self.span_s[1] + 1e-6, EPOCH_S)
        breaths_s = np.array(self.breaths_s)
        # Extrapolate one breath before the first and one after the last.
        padded_s = (
            np.pad(breaths_s, 1, "reflect", reflect_type="odd") if len(breaths_s) > 1 else [0]
        )
        counts = np.interp(edges_s, padded_s, np.arange(len(padded_s)))
        seen = [self.observed_s((s, s + EPOCH_S)) >= 0.9 * EPOCH_S for s in edges_s[:-1]]
        return np.where(seen, np.diff(counts) * 60 / EPOCH_S, np.nan)

    def feed(self, monitor: BaseMonitor, samples: Floats | None, offset_s: float) -> None:
        for report in monitor.flush() if samples is None else monitor.push(samples):
            start_s = report.start_s + offset_s
            if isinstance(report, Alert):
                self.raised_s.setdefault((report.kind, start_s), report.raised_s + offset_s)
            elif start_s < self.span_s[1] and report.end_s + offset_s > self.span_s[0]:
                self.events.setdefault(report.kind, []).append((start_s, report.end_s + offset_s))
        self.breaths_s += (monitor.breath_times_s + offset_s).tolist()


@dataclass
class Session:
    row: Row
    references: dict[str, Observation]  # the reference trace, scored by each method's rules
    found: dict[str, Observation] = field(default_factory=dict)

    @property
    def truth(self) -> Observation:
        return self.references["default"]

    @classmethod
    def read(cls, row: Row) -> "Session":
        with row.naming_errors():
            audio, offset_s = _audio(row), row.number("reference_start_s", -math.inf) or 0
            recording = read(
                row.files("reference"), fs=row.number("reference_fs"), date_order=row.date_order
            )
            trace = breathing_signal(recording, row.text("reference_channel") or None)
            trace_end_s = offset_s + trace.start_s + trace.duration_s
            span_s = max(offset_s, 0), min(audio.duration_s, trace_end_s)
            if span_s[1] - span_s[0] < EPOCH_S:
                raise row.error(f"the audio and the reference must have {EPOCH_S} s in common")
            monitors = {
                key: BreathingMonitor(trace.fs, method=x) for key, x in DETECTOR_METHODS.items()
            }
            return cls(row, _run_monitors(trace, monitors, span_s, offset_s))

    def by_sonar(self, trials: Mapping[K, tuple[str, Params]]) -> dict[K, Observation]:
        """Read the audio once, for any number of methods and parameters."""
        with self.row.naming_errors():
            audio = _audio(self.row)
            chirp = parse_chirp(self.row.text("chirp") or None, self.row.table.parent)
            monitors = {
                key: Monitor(audio.fs, chirp=chirp, method=DETECTOR_METHODS[method], params=params)
                for key, (method, params) in trials.items()
            }
            return _run_monitors(audio, monitors, self.truth.span_s, 0)


def _audio(row: Row) -> Signal:
    audio = breathing_signal(read(row.files(), fs=row.number("fs")), row.text("channel") or None)
    if audio.fs < MIN_AUDIO_HZ:
        raise row.error(f"files must be the sonar's audio; received a signal at {audio.fs:g} Hz")
    return audio


def _run_monitors(
    signal: Signal, monitors: Mapping[K, BaseMonitor], span_s: Span, offset_s: float
) -> dict[K, Observation]:
    observations = {key: Observation(span_s) for key in monitors}
    for chunk_s in [*chunk_spans_s(signal), None]:
        samples = chunk_s and signal.between(*chunk_s)
        for key, monitor in monitors.items():
            observations[key].feed(monitor, samples, offset_s)
    return observations
