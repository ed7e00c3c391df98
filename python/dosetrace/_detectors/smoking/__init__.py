"""The smoking detector, for the layers above."""

from dataclasses import replace
from pathlib import Path

import dosetrace
from dosetrace._base.monitor import collect
from dosetrace._detectors import DetectorSpec, Settings
from dosetrace._detectors.smoking._chart import COLOURS
from dosetrace._detectors.smoking._output import SmokingOutput
from dosetrace.io import Recording
from dosetrace.io._internal import chunk_spans_s, wrist_sensors
from dosetrace.smoking import Model, Monitor, Params, Result, detect
from dosetrace.smoking._internal import METHODS, TRAINED_METHODS

__all__ = ["SPEC", "SmokingOutput"]


class Smoking(DetectorSpec[Result]):
    name, title = "smoking", "Smoking"
    params, result, output = Params, Result, SmokingOutput
    methods, trained_methods = METHODS, TRAINED_METHODS
    needs, uses = ("accel",), ("accel", "gyro", "gravity")
    part_kinds, colours = ("puff",), COLOURS

    def load_model(self, path: Path) -> Model:
        return Model.load(path)

    def stream(self, recording: Recording, settings: Settings) -> Result:
        sensors, notes = wrist_sensors(recording, settings.forearm)
        if sensors.accel_columns > 3 and not settings.model:
            notes.append("Without a model, only the first wrist is read: the left, if so named.")
        monitor = Monitor(sensors.signal.fs, model=settings.model, **settings.tuning)
        chunks = (sensors.between(*span) for span in chunk_spans_s(sensors.signal))
        result = collect(monitor, chunks, traces=settings.traces)
        return replace(result, notes=notes + result.notes)

    def demo(self, seed: int) -> tuple[str, SmokingOutput]:
        others, lit_s = ["meal", "call", "walk", "reach"], [1200, 4800]
        made = dosetrace.simulate.smoking(
            7200, 25, cigarettes_s=lit_s, others=others, person=seed + 1, seed=seed
        )
        truth = "2 h of meals, calls and walks, with cigarettes at 0:20:00 and 1:20:00"
        return truth, SmokingOutput(detect(made.accel, made.fs))


SPEC = Smoking()
