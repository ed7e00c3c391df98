"""Telling the heartbeat's shape under cocaine from that without."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin

from dosetrace._base.checks import Flags, Floats, choice, float_array, number, positive
from dosetrace._base.estimators import UnfittedError, balanced_regression, labels_of
from dosetrace._base.files import PathLike
from dosetrace._base.npz import Arrays, Header, ModelFormat
from dosetrace.cocaine._morphology._features import (
    FEATURE_SETS,
    HALF,
    USUAL_FEATURES,
    farther_from_baseline,
    shape_features,
    sober_at_the_same_rates,
)
from dosetrace.ecg import Morphology
from dosetrace.errors import InputError

FORMAT = ModelFormat("dosetrace.cocaine.shape", 1, "MorphologyClassifier.save")
# Features are clipped at this many SDs, so that one misplaced wave cannot outweigh the rest.
MAX_DEVIATIONS = {"relative": 3.0, "paper": np.inf}

Windows = ArrayLike | Morphology


class _Line(NamedTuple):
    method: str
    features: str
    centre: Floats
    scale: Floats

    def standardised(self, table: Floats) -> Floats:
        """Select and scale the columns, imputing NaN with the training mean."""
        limit = MAX_DEVIATIONS[self.method]
        columns = (_columns(table, self.method, self.features) - self.centre) / self.scale
        return np.ascontiguousarray(np.nan_to_num(columns.clip(-limit, limit)))


class MorphologyClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """The logistic regression of Natarajan et al. (2013), as a scikit-learn classifier.

    X is rows of `shape_features`, or one `Morphology` that is its own baseline. Of the two classes
    in y, cocaine is the one named ``"cocaine"``, or else the later: 1 or True. They count as
    equally common, and the fit does not depend on what they are called. A feature that is NaN
    counts as usual. A window with none, or for ``"AM"`` without a T wave, has probability 0.5 and
    is left out of `fit`. **No trained model ships**: no real cocaine ECG is public.

    Parameters
    ----------
    method : {"relative", "paper"}
        By default, features are changes from the person's baseline at the same heart rate. The
        paper's takes them as they are, and `detect` gives it the paper's `morphology`.
    features : {"RR", "QT", "QTc", "PR", "QRS", "TH", "W", "AM", "AM+W"}, optional
        The sets of the paper's Table 2: TH is T height, W the waveform, and AM the five from QT to
        TH. By default ``"AM"``, and ``"AM+W"`` for the paper's method.
    C : float, optional
        The inverse strength of regularisation.
    window_s : float, optional
        That of the `morphology` which it is fitted on, and which `detect` is to use.

    Attributes
    ----------
    classes_, coef_, intercept_ : ndarray
        The coefficients are those of standardised features.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(1, doses=[dt.simulate.Dose(1800)], episodes=[])
    >>> shape = dt.ecg.morphology(day.ecg, day.fs)
    >>> dt.cocaine.MorphologyClassifier().fit(shape, shape.time_s > 1860).predict(shape)[[0, 400]]
    array([False,  True])
    """

    def __init__(
        self,
        method: str = "relative",
        *,
        features: str | None = None,
        C: float = 1.0,  # noqa: N803
        window_s: float = 30.0,
    ) -> None:
        self.method = method
        self.features = features
        self.C = C
        self.window_s = window_s

    def fit(self, X: Windows, y: ArrayLike) -> Self:  # noqa: N803
        """Learn from windows with and without cocaine."""
        method, features, table = *self._choices(), _table(X)
        labels, columns = labels_of(y, len(table)), _columns(table, method, features)
        known = np.isfinite(columns)
        usable = can_judge(table, method, features)
        classes, codes = np.unique(labels[usable], return_inverse=True)
        if len(classes) != 2:
            raise InputError(
                f"y must hold two classes among the windows that have {features}; those "
                f"{usable.sum()} of {len(table)} hold {classes.tolist()}"
            )
        count = np.maximum(known.sum(axis=0), 1)
        centre = np.nansum(columns, axis=0) / count
        spread = np.sqrt(np.nansum((columns - centre) ** 2, axis=0) / count)
        line = _Line(method, features, centre, np.where(spread > 1e-9, spread, 1))
        regression = balanced_regression(positive("C", self.C))
        table = table[usable]
        if method == "relative":
            dosed = farther_from_baseline(table, codes)
            more = sober_at_the_same_rates(table, codes == dosed)
            table, codes = np.concatenate([table, more]), np.r_[codes, [1 - dosed] * len(more)]
        regression.fit(line.standardised(table), codes)
        self._line, self._settings = line, self.get_params()
        self.classes_, self.coef_, self.intercept_ = (
            classes,
            regression.coef_,
            regression.intercept_,
        )
        return self

    def decision_function(self, X: Windows) -> Floats:  # noqa: N803
        """Give each window's log odds of ``classes_[1]``."""
        self._require_fit()
        table = _table(X)
        odds = (self._line.standardised(table) * self.coef_).sum(axis=1) + self.intercept_
        return np.where(self._can_judge(table), odds, 0)

    def predict_proba(self, X: Windows) -> Floats:  # noqa: N803
        """Give each window's probability of each class."""
        chance = expit(self.decision_function(X))
        return np.column_stack([1 - chance, chance])

    def predict(self, X: Windows) -> NDArray[Any]:  # noqa: N803
        """Give each window's class."""
        later = self.decision_function(X) > 0
        return np.asarray(self.classes_[1 * later])

    def save(self, path: PathLike) -> None:
        """Write it as npz, whole or not at all."""
        self._require_fit()
        arrays = {"centre": self._line.centre, "scale": self._line.scale}
        arrays |= {"coef": self.coef_, "intercept": self.intercept_}
        FORMAT.write(path, {"settings": self._settings, "classes": self.classes_}, arrays)

    @classmethod
    def load(cls, path: PathLike) -> "MorphologyClassifier":
        """Read a model that `save` wrote. Nothing in the file is run."""

        def build(header: Header, arrays: Arrays) -> "MorphologyClassifier":
            model = cls(**header["settings"])
            method, features = model._choices()
            count = len(FEATURE_SETS[features])
            shapes = {"centre": (count,), "scale": (count,), "coef": (1, count), "intercept": (1,)}
            for name, shape in shapes.items():
                if arrays[name].shape != shape or not np.isfinite(arrays[name]).all():
                    raise InputError(f"its {name} must be {shape} finite numbers")
            positive("its scale", arrays["scale"].min())
            model._line = _Line(method, features, arrays["centre"], arrays["scale"])
            model._settings, model.classes_ = model.get_params(), labels_of(header["classes"], 2)
            model.coef_, model.intercept_ = arrays["coef"], arrays["intercept"]
            return model

        return FORMAT.read(path, build)

    def _choices(self) -> tuple[str, str]:
        number("window_s", self.window_s, 3, 3600)
        usual = USUAL_FEATURES[choice("method", self.method, USUAL_FEATURES)]
        return self.method, choice("features", self.features or usual, FEATURE_SETS)

    def _chances(self, table: Floats) -> Floats:
        """Give the probability of cocaine, or NaN."""
        chances = self.predict_proba(table)[:, cocaine_index(self.classes_)]
        return np.where(self._can_judge(table), chances, np.nan)

    def _can_judge(self, table: Floats) -> Flags:
        return can_judge(table, self._line.method, self._line.features)

    def _require_fit(self) -> None:
        if not hasattr(self, "classes_"):
            raise UnfittedError("this MorphologyClassifier is not trained yet; call fit first")


def cocaine_index(classes: NDArray[Any]) -> int:
    return int(str(classes[0]).lower() != "cocaine")


def can_judge(table: Floats, method: str, features: str) -> Flags:
    """Flag the windows that have the features. "AM" needs T, as PR and QRS alone mislead."""
    needed = _columns(table, method, "TH" if features == "AM" else features)
    return np.asarray(np.isfinite(needed).any(axis=1))


def _table(value: Windows) -> Floats:
    table = (
        shape_features(value) if isinstance(value, Morphology) else float_array("X", value, ndim=2)
    )
    if table.shape[1] != 2 * HALF:
        raise InputError(
            f"X must have the {2 * HALF} columns of cocaine.shape_features; received {table.shape}"
        )
    return table


def _columns(table: Floats, method: str, features: str) -> Floats:
    columns = table[:, np.add(FEATURE_SETS[features], HALF if method == "relative" else 0)]
    return np.where(np.isfinite(columns), columns, np.nan)
