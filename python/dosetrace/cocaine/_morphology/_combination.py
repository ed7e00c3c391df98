"""Revising the heart rate's verdicts by morphology, left open in Hossain et al. (2014), V-A."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats
from dosetrace._base.series import Recent
from dosetrace.cocaine._morphology._episodes import fitted, stream_for
from dosetrace.cocaine._morphology._features import Baseline, table_of
from dosetrace.cocaine._window import Window
from dosetrace.ecg import Morphology
from dosetrace.errors import InputError
from dosetrace.kernels._internal import STEPS_PER_WINDOW

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier

# A window is judged by the shape from a minute after its start, for at most 20 minutes.
SETTLING_S = 60.0
MAX_DURATION_S = 1200.0
BEFORE_S = 600.0
MIN_KNOWN_S = 120.0
VETO_BELOW = 0.25
SUPPORT_ABOVE = 0.8
# To make an event, the probability has to have risen this much, or an earlier dose explains it.
MIN_RISE = 0.4
# Every verdict comes within this time of its window's start.
MEMORY_S = 8 * 3600.0


class Combiner:
    """Holds the probabilities of consecutive shape windows, and revises verdicts by them."""

    def __init__(self, window_s: float) -> None:
        self._window_s, self._step_s = window_s, window_s / STEPS_PER_WINDOW
        self._chances = Recent()
        self._event_end_s = -math.inf

    def add(self, chances: Floats) -> None:
        self._chances.append(chances)

    def forget_before(self, time_s: float) -> None:
        self._chances.forget_before(int(time_s / self._step_s))

    def revise(self, windows: list[Window]) -> list[Window]:
        return [*map(self._revise, windows)]

    def _revise(self, window: Window) -> Window:
        # Shape windows that end within this have been given by the time of any verdict.
        until_s = min(window.end_s - SETTLING_S, window.start_s + MAX_DURATION_S)
        during = self._mean(window.start_s + SETTLING_S, until_s)
        before = self._mean(window.start_s - BEFORE_S, window.start_s)
        verdict, score, word = window.verdict, window.score, "could not be judged"
        if during is not None:
            word = f"has a probability of {during:.2f}"
            risen = before is not None and during - before >= MIN_RISE
            if verdict == "cocaine" and during < VETO_BELOW:
                verdict = "vetoed"
            elif during > SUPPORT_ABOVE and risen and window.start_s >= self._event_end_s:
                verdict, score = "cocaine", during if score is None else score
        if verdict == "cocaine":
            self._event_end_s = window.end_s
        but = "" if verdict == window.verdict else "but "
        return replace(
            window,
            verdict=verdict,
            score=score,
            reason=f"{window.reason}; {but}the ECG's shape {word}",
            details={**window.details, "shape_probability": during},
        )

    def _mean(self, start_s: float, end_s: float) -> float | None:
        first = math.ceil(start_s / self._step_s)
        stop = max(math.floor((end_s - self._window_s) / self._step_s) + 1, first)
        chances = self._chances.section(first, stop)
        known = chances[np.isfinite(chances)]
        return float(known.mean()) if len(known) * self._step_s >= MIN_KNOWN_S else None


class ShapeWatch:
    """A `Combiner` that reads the ECG itself, for a monitor."""

    def __init__(
        self, fs: float, model: "MorphologyClassifier", baseline: Morphology | None
    ) -> None:
        if fitted(model).method != "paper" and baseline is None:
            raise InputError("a monitor with this model needs a baseline: a drug-free Morphology")
        self._model, self._stream = model, stream_for(model, fs)
        self._baseline = None if baseline is None else Baseline.given(baseline)
        self._combiner = Combiner(model.window_s)

    def push(self, ecg: ArrayLike) -> None:
        self._add(self._stream.push(ecg))

    def revise(self, windows: list[Window], tracked_s: float, last: bool) -> list[Window]:
        if last:
            self._add(self._stream.flush())
        windows = self._combiner.revise(windows)
        self._combiner.forget_before(tracked_s - MEMORY_S)
        return windows

    def _add(self, found: Morphology) -> None:
        if len(found):
            self._combiner.add(self._model._chances(table_of(found, self._baseline)))
