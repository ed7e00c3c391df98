"""Telling pill taking from other gestures, in samples that are already cut."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.metaestimators import available_if

from dosetrace._base.checks import Floats, choice, float_array, positive
from dosetrace._base.estimators import UnfittedError, labels_of
from dosetrace._base.files import PathLike
from dosetrace._base.npz import Arrays, Header, ModelFormat
from dosetrace._base.warn import warn
from dosetrace.errors import InputError, UnitWarning
from dosetrace.kernels._internal import SeriesSet, max_magnitude, pack, same_channels
from dosetrace.pills._enrolment import Enrolment, from_stored
from dosetrace.pills._labels import PILL, likely_pills
from dosetrace.pills._paper_method import class_distances
from dosetrace.pills._params import METHODS, Params
from dosetrace.pills._score import Score
from dosetrace.pills._shapes import wrist_count
from dosetrace.pills._similarity import Similarity
from dosetrace.pills._templates import Templates
from dosetrace.pills._training import Training

FORMAT = ModelFormat("dosetrace.pills.model", 1, "PillClassifier.save")
SPOTTING_SETTINGS = ("fs", "either_hand", "pill_label")


class PillClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A scikit-learn classifier of gestures, and the model that `detect` looks for.

    A sample is an array of shape (n, 3) for one wrist, or (n, 6) for both, of any length and with
    gravity in it. Other numbers of channels can be classified, but not spotted.

    Parameters
    ----------
    method : {"similarity", "paper"}
        The default learns how to weigh each axis' DTW similarity to each example. ``"paper"`` is
        Wang et al. (2014), with the smaller mean distance winning.
        It needs the active hand, which takes the pill or wipes, in the first three channels.
    fs : float, optional
        The examples' rate. Without it, `detect` takes them to have the recording's.
    either_hand : bool, optional
        Whether the wrists may be swapped, and x and y negated, as by the other hand or a watch worn
        the other way round. Turn it off for classes that differ only in that. The paper's
        classifier ignores it.
    C : float, optional
        The default method's inverse strength of regularisation.
    weights : sequence of float, optional
        The paper's method fuses the channels with these. One 1 among zeros gives that axis alone.
    pill_label : optional
        The class that `detect` looks for. By default ``"pill"``, or else the only one beside
        those named like ``"other"``, 0 or False.

    Attributes
    ----------
    classes_ : ndarray
    n_channels_ : int
    enrolment_ : Enrolment
        Only on a model from `enrol` or ``dosetrace pills train``: how well its examples agree.

    Examples
    --------
    >>> import dosetrace as dt
    >>> known, new = dt.simulate.gestures(6, 2), dt.simulate.gestures(1, 1, seed=99)
    >>> dt.pills.PillClassifier().fit(known.samples, known.kinds).predict(new.samples).tolist()
    ['pill', 'drink_and_wipe']
    """

    # What spotting has learned, and for which settings. Pickles of release 0.1.0 lack it.
    _learned: tuple[tuple[float, bool, int], Score | None] | None = None

    def __init__(
        self,
        method: str = "similarity",
        *,
        fs: float | None = None,
        either_hand: bool = True,
        C: float = 10.0,  # noqa: N803
        weights: Sequence[float] | None = None,
        pill_label: Any = None,
    ) -> None:
        self.method = method
        self.fs = fs
        self.either_hand = either_hand
        self.C = C
        self.weights = weights
        self.pill_label = pill_label

    def fit(self, X: SeriesSet, y: ArrayLike | None = None) -> Self:  # noqa: N803
        """Learn from examples. Without `y` all are pills, which is enough for `detect`."""
        examples = _samples(X)
        if not examples:
            raise InputError("X must hold at least one example; received none")
        labels = labels_of([PILL] * len(examples) if y is None else y, len(examples))
        classes, codes = np.unique(labels, return_inverse=True)
        paper, strength = choice("method", self.method, METHODS) == "paper", positive("C", self.C)
        if self.fs is not None:
            positive("fs", self.fs)
        self._fusion = _fusion(self.weights, examples[0].shape[1], paper)
        self._similarity = None
        if len(classes) > 1 and not paper:
            self._similarity = Similarity(examples, codes, strength, bool(self.either_hand))
        self._examples, self._codes, self._settings = examples, codes, self.get_params()
        self.classes_, self.n_channels_ = classes, examples[0].shape[1]
        self._learned = None
        self.__dict__.pop("enrolment_", None)
        return self

    def decision_function(self, X: SeriesSet) -> Floats:  # noqa: N803
        """Score each sample for a ROC curve: above 0 for ``classes_[1]``.

        With more than two classes there is a column for each, and the highest wins.
        """
        samples = self._to_classify(X)
        if self._similarity:
            features = self._similarity.features(samples)
            return np.asarray(self._similarity.regression.decision_function(features))
        nearness = -(self.class_distances(samples) * self._fusion).sum(axis=2)
        return np.asarray(nearness[:, 1] - nearness[:, 0] if nearness.shape[1] == 2 else nearness)

    def predict(self, X: SeriesSet) -> NDArray[Any]:  # noqa: N803
        """Give each sample's class."""
        scores = self.decision_function(X)
        return np.asarray(self.classes_[scores.argmax(1) if scores.ndim == 2 else 1 * (scores > 0)])

    @available_if(lambda self: self.method != "paper")  # type: ignore[untyped-decorator]
    def predict_proba(self, X: SeriesSet) -> Floats:  # noqa: N803
        """Give each class's probability, with equal priors. Not for ``method="paper"``."""
        samples = self._to_classify(X)
        if self._similarity is None:
            raise UnfittedError("method has changed since fit; call fit again")
        features = self._similarity.features(samples)
        return np.asarray(self._similarity.regression.predict_proba(features))

    def class_distances(self, X: SeriesSet) -> Floats:  # noqa: N803
        """Give the paper's mean distances before fusion, as (samples, classes, channels)."""
        return class_distances(self._to_classify(X), self._examples, self._codes)

    def save(self, path: PathLike) -> None:
        """Write the settings, the examples and what `enrol` learned as npz, whole or not at all."""
        self._require_fit()
        header = {"settings": self._settings, "labels": self.classes_[self._codes]}
        header["lengths"] = [*map(len, self._examples)]
        arrays = {"samples": np.concatenate(self._examples)}
        if hasattr(self, "enrolment_"):
            header["enrolment"] = asdict(self.enrolment_)
            unchanged = all(
                getattr(self, name) == self._settings[name] for name in SPOTTING_SETTINGS
            )
            if unchanged and self.fs and (score := self._score(self.fs)):
                header["score"], weights = score.stored()
                arrays |= weights
        FORMAT.write(path, header, arrays)

    @classmethod
    def load(cls, path: PathLike) -> "PillClassifier":
        """Read a model that `save` wrote. Nothing in the file is run."""

        def fitted(header: Header, arrays: Arrays) -> "PillClassifier":
            ends = np.cumsum(np.array(header["lengths"], np.int64))
            if ends[-1] != len(arrays["samples"]):
                raise InputError("its lengths do not add up to its samples")
            examples = np.split(arrays["samples"], ends[:-1])
            model = cls(**header["settings"]).fit(examples, header["labels"])
            if "enrolment" in header:
                model.enrolment_ = from_stored(header["enrolment"])
            if "score" in header:
                score = Score.from_stored(header["score"], arrays, wrist_count(model.n_channels_))
                model._remember(positive("fs", model.fs), score, model.enrolment_)
            return model

        return FORMAT.read(path, fitted)

    def _remember(self, fs: float, score: Score | None, enrolment: Enrolment) -> None:
        self._learned, self.enrolment_ = (self._spotting_settings(fs), score), enrolment

    def _score(self, fs: float) -> Score | None:
        """Give what `enrol` learned, or else learn from the examples and the background, once."""
        settings = self._spotting_settings(fs)
        if self._learned is None or self._learned[0] != settings:
            templates = Templates(self, fs, Params())
            self._learned = settings, Training(templates).score() if templates.gravity else None
        return self._learned[1]

    def _spotting_settings(self, fs: float) -> tuple[float, bool, int]:
        return self.fs or fs, bool(self.either_hand), self._pill_code()

    def _pill_code(self) -> int:
        classes = self.classes_.tolist()
        found = [i for i, label in enumerate(classes) if label == self.pill_label]
        if self.pill_label is None:
            found = likely_pills(classes)
        if len(found) != 1:
            raise InputError(
                f"pill_label must say which of {classes} to look for; received {self.pill_label!r}"
            )
        return found[0]

    def _require_fit(self) -> None:
        if not hasattr(self, "classes_"):
            raise UnfittedError("this PillClassifier has no examples yet; call fit first")

    def _to_classify(self, value: SeriesSet) -> list[Floats]:
        self._require_fit()
        if len(self.classes_) < 2:
            raise InputError(
                "this model knows one gesture, which is enough for pills.detect; to classify, fit "
                "it on two classes or more"
            )
        if not (samples := _samples(value)):
            raise InputError("X must hold at least one sample; received none")
        same_channels(("the examples", self._examples[0]), ("X", samples[0]))
        own, new = (np.abs(np.concatenate(each)).mean() for each in (self._examples, samples))
        if own and not 1 / 5 < (ratio := new / own) < 5:
            message = f"X is {ratio:.2g} times the size of the examples; is it in their unit?"
            warn(UnitWarning(message))
        return samples


def _samples(value: SeriesSet) -> list[Floats]:
    samples, offsets = pack("X", value)
    if not len(samples):
        return []
    max_magnitude("X", samples, offsets)
    return np.split(np.array(samples, np.float64), offsets[1:-1])


def _fusion(weights: Sequence[float] | None, channels: int, paper: bool) -> Floats:
    if weights is None:
        return np.full(channels, 1 / channels)
    if not paper:
        raise InputError('weights are for method="paper"; the default learns its own')
    values = float_array("weights", weights)
    if len(values) != channels or not (values.min() >= 0 and 0 < values.sum() < np.inf):
        raise InputError(
            f"weights must be {channels} numbers, none negative and not all 0; received {weights!r}"
        )
    return np.asarray(values / values.sum())
