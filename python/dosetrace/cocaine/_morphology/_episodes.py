"""From the heartbeat's shape to a probability of cocaine over time, and to episodes."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, positive
from dosetrace._base.series import neighbourhoods, row_means, runs
from dosetrace.cocaine._morphology._features import Baseline, checked, table_of
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._internal import join_morphologies
from dosetrace.errors import InputError
from dosetrace.events import Event

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier

# Hysteresis on the smoothed probability: to continue an episode, and to confirm it.
EPISODE_PROBABILITIES = (0.5, 0.7)
MIN_KNOWN_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class ShapeResult:
    """The result of `detect_from_shape`.

    Attributes
    ----------
    events : list of Event
        Of kind ``"cocaine"``. The score is the episode's mean probability.
    usable_s : float
        The time that the windows with a probability stand for.
    notes : list of str
        What limits the result, in words.
    time_s, probability, smoothed : ndarray
        For each window; NaN where it could not be judged.
    """

    events: list[Event]
    usable_s: float
    notes: list[str]
    time_s: Floats = field(repr=False)
    probability: Floats = field(repr=False)
    smoothed: Floats = field(repr=False)


def detect_from_shape(
    morphology: Morphology,
    model: "MorphologyClassifier",
    *,
    baseline: Morphology | None = None,
    smoothing_s: float = 300.0,
) -> ShapeResult:
    """Find episodes of cocaine by the heartbeat's shape alone.

    Parameters
    ----------
    morphology : Morphology
    model : MorphologyClassifier
    baseline : Morphology, optional
        As for `shape_features`.
    smoothing_s : float, optional
        The probabilities are averaged over this, and an episode lasts at least as long.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(1, doses=[dt.simulate.Dose(1800)], episodes=[])
    >>> shape = dt.ecg.morphology(day.ecg, day.fs)
    >>> model = dt.cocaine.MorphologyClassifier().fit(shape, shape.time_s > 1860)
    >>> [round(x.start_s / 3600, 1) for x in dt.cocaine.detect_from_shape(shape, model).events]
    [0.5]
    """
    found, smoothing_s = checked("morphology", morphology), positive("smoothing_s", smoothing_s)
    chances = fitted(model)._chances(table_of(found, Baseline.of(found, baseline)))
    reach = min(round(smoothing_s / found.step_s / 2), len(found))
    smoothed = row_means(neighbourhoods(chances, -reach, reach + 1), MIN_KNOWN_SHARE)
    events = []
    for first, stop in runs(smoothed > EPISODE_PROBABILITIES[0]):
        start_s, end_s = (
            found.time_s[[first, stop - 1]] + np.array([-0.5, 0.5]) * found.step_s
        ).tolist()
        if end_s - start_s >= smoothing_s and smoothed[first:stop].max() > EPISODE_PROBABILITIES[1]:
            events.append(Event("cocaine", start_s, end_s, float(smoothed[first:stop].mean())))
    usable_s = float(np.isfinite(chances).sum() * found.step_s)
    notes = []
    if usable_s < smoothing_s:
        notes.append(f"The ECG's shape is known for {usable_s:.0f} s, too short for an episode.")
    if baseline is None and model.method != "paper":
        notes.append(
            "With no baseline, the slowest 30 % of the recording count as free of cocaine."
        )
    if found.window_s != model.window_s:
        notes.append(f"The model is for windows of {model.window_s:g} s, not {found.window_s:g} s.")
    return ShapeResult(events, usable_s, notes, found.time_s, chances, smoothed)


def fitted(model: "MorphologyClassifier") -> "MorphologyClassifier":
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier

    if not isinstance(model, MorphologyClassifier):
        raise InputError(f"model must be a fitted cocaine.MorphologyClassifier; received {model!r}")
    model._require_fit()
    return model


def require_model_for(baseline: Morphology | None, model: object) -> None:
    if baseline is not None and model is None:
        raise InputError("baseline is for a model of the ECG's shape; give model as well")


def stream_for(model: "MorphologyClassifier", fs: float) -> MorphologyStream:
    method = "paper" if model.method == "paper" else "search"
    return MorphologyStream(fs, window_s=model.window_s, method=method)


def morphology_for(model: "MorphologyClassifier", ecg: ArrayLike, fs: float) -> Morphology:
    stream = stream_for(fitted(model), fs)
    return join_morphologies([stream.push(ecg), stream.flush()])
