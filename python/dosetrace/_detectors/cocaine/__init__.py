"""The cocaine detector, for the layers above."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

import dosetrace
from dosetrace._base.checks import Reals, Span
from dosetrace._base.tables import elapsed
from dosetrace._detectors import PooledSpec, Settings, morphology_of
from dosetrace._detectors.cocaine._chart import shape_chart
from dosetrace._detectors.cocaine._output import CocaineOutput
from dosetrace.cocaine import Params, Profile, Result, ShapeResult, Timeline, detect_from_timeline
from dosetrace.cocaine._internal import (
    METHODS,
    MIN_USABLE_S,
    EcgEpochs,
    HeartRateEpochs,
    RREpochs,
    default_method,
    fitted,
    join_epochs,
    require_model_for,
    stream_for,
    timeline_of,
    unjudged_spans,
    with_shape,
)
from dosetrace.errors import InputError
from dosetrace.io import Recording, read
from dosetrace.io._internal import chunk_spans_s, chunks_from_zero, held_from_zero, require_ecg

__all__ = ["SPEC", "CocaineOutput"]

SERIES = ("rr_s", "heart_rate_bpm", "movement")
EXTENT = ("movement_unit", "duration_s", "implausible_s", "source")


def _profile(given: Any) -> Any:
    return Profile.load(given) if isinstance(given, str | os.PathLike) else given


def _baseline(given: Any) -> Any:
    return Path(given) if isinstance(given, str | os.PathLike) else given


class Cocaine(PooledSpec[Result, Timeline]):
    name, title = "cocaine", "Cocaine"
    params, result, output = Params, Result, CocaineOutput
    methods = METHODS
    options: ClassVar = {"profile": _profile, "baseline": _baseline}
    needs, uses = ("ecg", "rr", "heart_rate"), ("accel", "movement", "gravity")
    other_results: ClassVar = {ShapeResult: ("Cocaine by shape", shape_chart)}

    def default_method(self, params: Params, model: Any) -> str:
        return default_method(params)

    def load_model(self, path: Path) -> Any:
        return dosetrace.cocaine.MorphologyClassifier.load(path)

    def reduce(self, recording: Recording) -> Timeline:
        moving, rr = recording.accel or recording.movement, recording.rr
        moving_fs, unit = moving.fs if moving else None, "g" if recording.accel else "counts"
        stream: EcgEpochs | RREpochs | HeartRateEpochs
        if rr and recording.ecg is None:
            stream = RREpochs(moving_fs, unit)
            parts = [stream.push(rr.times_s, rr.rr_s, None)]
            parts += [stream.push([], [], x) for x in chunks_from_zero(moving)] if moving else []
        elif recording.heart_rate and recording.ecg is None:
            moving = moving and held_from_zero(moving)
            stream = HeartRateEpochs(moving.fs if moving else None, unit)
            parts = [stream.push(recording.heart_rate.times_s, recording.heart_rate.bpm, None)]
            parts += [stream.push([], [], x) for x in chunks_from_zero(moving)] if moving else []
        else:
            ecg = require_ecg(recording)
            stream = EcgEpochs(ecg.fs, moving_fs, unit)
            parts = [
                stream.push(ecg._stored_between(*span), moving.between(*span) if moving else None)
                for span in chunk_spans_s(ecg)
            ]
        return timeline_of(
            join_epochs(*parts, stream.flush()), unit, stream.duration_s, stream.source
        )

    def pack(self, reduced: Timeline) -> Mapping[str, Reals]:
        extent = np.array(json.dumps({name: getattr(reduced, name) for name in EXTENT}))
        return {"extent": extent, **{name: getattr(reduced, name) for name in SERIES}}

    def unpack(self, arrays: Mapping[str, Reals]) -> Timeline:
        extent = json.loads(str(arrays["extent"]))
        return Timeline(**extent | {name: arrays[name] for name in SERIES})

    def pool(self, reduced: Sequence[Timeline]) -> Mapping[str, Any]:
        enough = sum(timeline.usable_s for timeline in reduced) >= MIN_USABLE_S
        return {"profile": Profile.fit(reduced)} if enough else {}

    def judge(
        self, reduced: Timeline, reopen: Callable[[], Recording], settings: Settings
    ) -> Result:
        model, baseline = settings.model, settings.options.get("baseline")
        require_model_for(baseline, model)
        profile = settings.options.get("profile")
        result = detect_from_timeline(reduced, profile=profile, **settings.tuning)
        if model is None:
            return result

        def morphology(recording: Recording) -> Any:
            if (recording.rr or recording.heart_rate) and not recording.ecg:
                held = "RR intervals" if recording.rr else "a heart rate"
                raise InputError(f"a model needs an ECG, and the recording holds only {held}")
            ecg = require_ecg(recording)
            return morphology_of(ecg, stream_for(fitted(model), ecg.fs))

        if isinstance(baseline, Path):
            how = settings.reading
            baseline = read(baseline, fs=how.fs, channel=how.channel, date_order=how.date_order)
        if isinstance(baseline, Recording):
            baseline = morphology(baseline)
        return with_shape(result, morphology(reopen()), model, baseline)

    def unjudged(self, result: Result) -> list[Span]:
        return unjudged_spans(result)

    def demo(self, seed: int) -> tuple[str, CocaineOutput]:
        dose = dosetrace.simulate.Dose(10.5 * 3600)
        day = dosetrace.simulate.day(14, doses=[dose], fs=64, seed=seed)
        result = dosetrace.cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=day.accel_fs)
        exercise = next(episode for episode in day.episodes if episode.kind == "exercise")
        moments = f"exercise at {elapsed(exercise.start_s)} and a dose at {elapsed(dose.onset_s)}"
        return f"14 h of ECG, with {moments}", CocaineOutput(result, every_window=True)


SPEC = Cocaine()
