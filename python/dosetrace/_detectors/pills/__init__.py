"""The pill detector, for the layers above."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import dosetrace
from dosetrace._base.monitor import collect
from dosetrace._detectors import DetectorSpec, Settings
from dosetrace._detectors.pills._output import PillOutput
from dosetrace.io import Recording
from dosetrace.io._internal import accelerometers, chunks_from_zero
from dosetrace.pills import Monitor, Params, Result, detect
from dosetrace.pills._internal import METHODS

__all__ = ["SPEC", "PillOutput"]


class Pills(DetectorSpec[Result]):
    name, title = "pills", "Pills"
    params, result, output = Params, Result, PillOutput
    methods = trained_methods = METHODS
    needs, uses = ("accel",), ("accel", "gravity")

    def load_model(self, path: Path) -> Any:
        return dosetrace.pills.PillClassifier.load(path)

    def stream(self, recording: Recording, settings: Settings) -> Result:
        accel, notes = accelerometers(recording)
        monitor = Monitor(accel.fs, model=settings.model, **settings.tuning)
        chunks = (monitor._rows_of("the recording", each) for each in chunks_from_zero(accel))
        result = collect(monitor, zip(chunks), traces=settings.traces)
        return replace(result, notes=notes + result.notes)

    def demo(self, seed: int) -> tuple[str, PillOutput]:
        known = dosetrace.simulate.gestures(people=1, repeats=5, seed=seed)
        model = dosetrace.pills.PillClassifier(fs=known.fs).fit(known.samples, known.kinds)
        made = dosetrace.simulate.wrists(1800, pills_s=[300, 900, 1500], person=seed, seed=seed + 1)
        truth = "30 min of both wrists, with pills at 0:05:00, 0:15:00 and 0:25:00"
        return truth, PillOutput(detect(made.accel, made.fs, model=model))


SPEC = Pills()
