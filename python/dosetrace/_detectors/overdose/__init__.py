"""The overdose detector, for the layers above."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import ClassVar

import dosetrace
from dosetrace._base.checks import Reals, positive
from dosetrace._base.chirp import require_chirp
from dosetrace._base.monitor import collect
from dosetrace._detectors import DetectorSpec, Settings
from dosetrace._detectors.overdose._chart import COLOURS
from dosetrace._detectors.overdose._output import OverdoseOutput, in_words
from dosetrace.io import Recording
from dosetrace.io._internal import MIN_AUDIO_HZ, breathing_signal, chunks_from_zero
from dosetrace.overdose import BreathingMonitor, Monitor, Params, Result
from dosetrace.overdose._internal import BLIND_KINDS, METHODS

__all__ = ["SPEC", "in_words", "limited"]


class Overdose(DetectorSpec[Result]):
    name, title = "overdose", "Breathing"
    params, result, output = Params, Result, OverdoseOutput
    methods = METHODS
    options: ClassVar = {"chirp": require_chirp, "seconds": partial(positive, "seconds")}
    needs = ("breathing",)
    blind_kinds, colours = BLIND_KINDS, COLOURS

    def stream(self, recording: Recording, settings: Settings) -> Result:
        channel, chirp, notes = settings.reading.channel, settings.options.get("chirp"), []
        signal, count = breathing_signal(recording, channel), len(recording.channels)
        if recording.audio and channel is None and count > 1:
            notes.append(f"the first of {count} channels is used; --channel takes another.")
        monitor: Monitor | BreathingMonitor
        if signal.fs >= MIN_AUDIO_HZ or chirp:
            monitor = Monitor(signal.fs, chirp=chirp, **settings.tuning)
        else:
            monitor = BreathingMonitor(signal.fs, **settings.tuning)
            notes.append(f"{signal.name!r} is taken as a breathing trace, with inspiration up.")
        chunks = limited(chunks_from_zero(signal), signal.fs, settings)
        result = collect(monitor, zip(chunks), traces=settings.traces)
        return replace(result, notes=notes + result.notes)

    def demo(self, seed: int) -> tuple[str, OverdoseOutput]:
        chest_mm = dosetrace.simulate.breathing(150, 20, holds=[(65, 14), (100, 36)], seed=seed)
        audio = dosetrace.simulate.sonar(chest_mm, 20, distance_m=0.6, seed=seed)
        truth = "150 s of phone sonar, with pauses of 14 s and 36 s"
        return truth, OverdoseOutput(dosetrace.overdose.detect(audio, 48_000))


def limited(chunks: Iterable[Reals], fs: float, settings: Settings) -> Iterator[Reals]:
    """Stop after the option ``seconds``, if it is given."""
    left = settings.options.get("seconds", math.inf) * fs
    for chunk in chunks:
        if left <= len(chunk):
            yield chunk[: round(left)]
            return
        left -= len(chunk)
        yield chunk


SPEC = Overdose()
