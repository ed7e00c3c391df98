"""The smoking detector, for the layers above."""

import contextlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import dosetrace
from dosetrace._base.monitor import collect
from dosetrace._base.warn import warn
from dosetrace._detectors import DetectorSpec, Settings
from dosetrace._detectors.smoking._chart import COLOURS
from dosetrace._detectors.smoking._output import SmokingOutput
from dosetrace.errors import InputError, SkippedDataWarning
from dosetrace.io import Recording
from dosetrace.io._internal import chunk_spans_s, wrist_sensors
from dosetrace.smoking import Model, Monitor, Params, Result, detect
from dosetrace.smoking._internal import METHODS, TRAINED_METHODS, default_method

__all__ = ["SPEC", "SmokingOutput"]


class Smoking(DetectorSpec[Result]):
    name, title = "smoking", "Smoking"
    params, result, output = Params, Result, SmokingOutput
    methods, trained_methods = METHODS, TRAINED_METHODS
    needs, uses = ("accel",), ("accel", "gyro", "gravity")
    part_kinds, colours = ("puff",), COLOURS

    def load_model(self, path: Path) -> Model:
        return Model.load(path)

    def default_method(self, params: Params, model: Any) -> str:
        if not isinstance(model, str | os.PathLike):
            return default_method(params, model if isinstance(model, Model) else None)
        # An archive may have a model for each participant, and judges them all by one method.
        paths = sorted(Path(model).glob("*.npz")) if Path(model).is_dir() else [Path(model)]
        methods = set()
        for path in paths:
            with contextlib.suppress(InputError):  # it is reported when the model is needed
                methods.add(default_method(params, Model.load(path)))
        if len(methods) > 1:
            message = (
                f"some models in {model} are from dosetrace 0.1 or hold nothing for 'chain', so "
                "everyone is judged by 'ensemble'. Train those again to use the default method"
            )
            warn(SkippedDataWarning(message))
        return methods.pop() if len(methods) == 1 else TRAINED_METHODS[0]

    def stream(self, recording: Recording, settings: Settings) -> Result:
        sensors, notes = wrist_sensors(recording)
        reads_both = settings.method == "chain" and sensors.accel_columns == 6
        if reads_both:
            notes.append("The two accelerometers are read as the two wrists.")
        elif sensors.accel_columns > 3 and settings.method != "chain" and not settings.model:
            notes.append("Only the first accelerometer is read: the left wrist's, if so named.")
        options = {"forearm": settings.forearm, "model": settings.model, **settings.tuning}
        parts = (sensors.between(*span) for span in chunk_spans_s(sensors.signal))
        chunks = ((accel, gyro, accel[:, 3:] if reads_both else None) for accel, gyro in parts)
        result = collect(Monitor(sensors.signal.fs, **options), chunks, traces=settings.traces)
        return replace(result, notes=notes + result.notes)

    def demo(self, seed: int) -> tuple[str, SmokingOutput]:
        others, lit_s = ["meal", "call", "walk", "reach"], [1200, 4800]
        made = dosetrace.simulate.smoking(
            7200, 25, cigarettes_s=lit_s, others=others, style="natural", person=seed + 1, seed=seed
        )
        truth = "2 h of meals, calls and walks, with cigarettes at 0:20:00 and 1:20:00"
        return truth, SmokingOutput(detect(made.accel, made.fs, other_wrist=made.other_wrist))


SPEC = Smoking()
