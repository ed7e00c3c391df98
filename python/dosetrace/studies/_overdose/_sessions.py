"""What a reference trace and the sonar each make of a session."""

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

OWN = (
    "reference",
    "reference_fs",
    "reference_channel",
    "reference_start_s",
    "chirp",
    "sweep",
    "level",
)
COLUMNS = {name: (name,) for name in OWN}
WAYS = {"default": "stillness", "paper_method": "paper"}
BLIND_KINDS = ("motion", "no_signal")
EPOCH_S = 30  # over which the paper takes a rate
MIN_SEEN_SHARE = 0.5


@dataclass
class Heard:
    """On the audio's clock, and within the time that both signals cover."""

    span_s: Span
    events: dict[str, list[Span]] = field(default_factory=dict)
    raised_s: dict[tuple[str, float], float] = field(default_factory=dict)  # by kind and start
    breaths_s: list[float] = field(default_factory=list)

    def of(self, kind: str) -> list[Span]:
        return self.events.get(kind, [])

    def seen_s(self, within: Span) -> float:
        blind_s = np.reshape(
            sorted(span for kind in BLIND_KINDS for span in self.of(kind)), (-1, 2)
        )
        return seconds_outside(blind_s, within)

    @property
    def is_seen(self) -> bool:
        return self.seen_s(self.span_s) >= MIN_SEEN_SHARE * (self.span_s[1] - self.span_s[0])

    def rates_bpm(self) -> Floats:
        """Give each epoch's, with a breath at its edge counted in part; NaN if much is unseen."""
        edges_s = np.arange(self.span_s[0], self.span_s[1] + 1e-6, EPOCH_S)
        breaths_s = np.array(self.breaths_s)
        # Before the first breath and after the last, the neighbouring interval goes on once.
        padded_s = (
            np.pad(breaths_s, 1, "reflect", reflect_type="odd") if len(breaths_s) > 1 else [0]
        )
        done = np.interp(edges_s, padded_s, np.arange(len(padded_s)))
        seen = [
            self.seen_s((start_s, start_s + EPOCH_S)) >= 0.9 * EPOCH_S for start_s in edges_s[:-1]
        ]
        return np.where(seen, np.diff(done) * 60 / EPOCH_S, np.nan)

    def take(self, monitor: BaseMonitor, samples: Floats | None, by_s: float) -> None:
        for report in monitor.flush() if samples is None else monitor.push(samples):
            start_s = report.start_s + by_s
            if isinstance(report, Alert):
                self.raised_s.setdefault((report.kind, start_s), report.raised_s + by_s)
            elif start_s < self.span_s[1] and report.end_s + by_s > self.span_s[0]:
                self.events.setdefault(report.kind, []).append((start_s, report.end_s + by_s))
        self.breaths_s += (monitor.breath_times_s + by_s).tolist()


@dataclass
class Session:
    row: Row
    references: dict[str, Heard]  # as each method's rules judge the trace
    found: dict[str, Heard] = field(default_factory=dict)

    @property
    def truth(self) -> Heard:
        return self.references["default"]

    @classmethod
    def read(cls, row: Row) -> "Session":
        with row.blamed():
            audio, by_s = _audio(row), row.number("reference_start_s", -math.inf) or 0
            recording = read(
                row.files("reference"), fs=row.number("reference_fs"), date_order=row.date_order
            )
            trace = breathing_signal(recording, row.text("reference_channel") or None)
            span_s = max(by_s, 0), min(audio.duration_s, by_s + trace.start_s + trace.duration_s)
            if span_s[1] - span_s[0] < EPOCH_S:
                raise row.error(f"the audio and the reference must have {EPOCH_S} s in common")
            monitors = {key: BreathingMonitor(trace.fs, method=way) for key, way in WAYS.items()}
            return cls(row, _listen(trace, monitors, span_s, by_s))

    def by_sonar(self, trials: Mapping[K, tuple[str, Params]]) -> dict[K, Heard]:
        """Read the audio once, for any number of methods and parameters."""
        with self.row.blamed():
            audio, chirp = (
                _audio(self.row),
                parse_chirp(self.row.text("chirp") or None, self.row.table.parent),
            )
            monitors = {
                key: Monitor(audio.fs, chirp=chirp, method=WAYS[method], params=params)
                for key, (method, params) in trials.items()
            }
            return _listen(audio, monitors, self.truth.span_s, 0)


def _audio(row: Row) -> Signal:
    audio = breathing_signal(read(row.files(), fs=row.number("fs")), row.text("channel") or None)
    if audio.fs < MIN_AUDIO_HZ:
        raise row.error(f"files must be the sonar's audio; received a signal at {audio.fs:g} Hz")
    return audio


def _listen(
    signal: Signal, monitors: Mapping[K, BaseMonitor], span_s: Span, by_s: float
) -> dict[K, Heard]:
    heard = {key: Heard(span_s) for key in monitors}
    for stretch_s in [*chunk_spans_s(signal), None]:
        samples = stretch_s and signal.between(*stretch_s)
        for key, monitor in monitors.items():
            heard[key].take(monitor, samples, by_s)
    return heard
