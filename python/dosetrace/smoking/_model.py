"""The trained model, and its file format."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from dosetrace._base.checks import choice, number, positive, whole_number
from dosetrace._base.files import PathLike
from dosetrace._base.npz import Arrays, Header, ModelFormat
from dosetrace.errors import InputError
from dosetrace.kernels._internal import FEATURES, NO_GESTURES, PUFF_FEATURES
from dosetrace.smoking._correction import MIN_SPREAD, Correction
from dosetrace.smoking._edges import EdgeSettings
from dosetrace.smoking._params import Params
from dosetrace.smoking._puff_score import MAX_CENTRES_PER_CLASS, PersonalScore
from dosetrace.smoking._svm import MAX_PER_CLASS, Svm, SvmSettings

FORMAT = ModelFormat("dosetrace.smoking.model", 1, "smoking.Model.save")
MAX_SENSORS = 64
SVM_ARRAYS = ("centre", "scale", "vectors", "weights")
PERSONAL_ARRAYS = ("spreads", "centres", "weights")
CORRECTION_ARRAYS = ("usual", "spread", "weights")


@dataclass(frozen=True)
class Trial:
    """A point of the ROC search. It is measured on the training data, so the best is optimistic.

    Attributes
    ----------
    method : {"edges", "svm"}
    settings : mapping
        The sensors, features and threshold.
    true_positive_rate : float
        The share of the puffs that were found.
    false_positive_rate : float
        False puffs for each 10 s without one, up to 1.
    f1 : float
        The F1 score of the puffs. The trial with the highest is chosen.
    """

    method: str
    settings: Mapping[str, Any]
    true_positive_rate: float
    false_positive_rate: float
    f1: float


class Learned(NamedTuple):
    accelerometers: int
    gyroscopes: int
    edges: EdgeSettings
    svm: Svm
    svm_threshold: float
    corrections: Mapping[str, Correction]  # by method
    agreement_doubt: float  # the penalty of an edge pair in a window that the SVM also accepts
    personal: PersonalScore | None = None  # for "chain"; the models of 0.1 have none

    @property
    def reads_gyro(self) -> bool:
        return max(self.svm.settings.sensors) >= self.accelerometers


class Model:
    """All the methods' settings, as `train` or `Model.load` gives them.

    It holds for the sensors that it was trained on, worn as they were then.

    Attributes
    ----------
    trials : list of Trial
        Every configuration that was tried, for a ROC plot.
    """

    def __init__(self, learned: Learned, trials: list[Trial]) -> None:
        self._learned, self.trials = learned, trials

    def chosen(self, method: str) -> Trial:
        """Give the trial whose settings ``"edges"`` or ``"svm"`` uses."""
        if not (trials := [trial for trial in self.trials if trial.method == method]):
            raise InputError(f"method must be 'edges' or 'svm'; received {method!r}")
        return max(trials, key=lambda trial: trial.f1)

    def save(self, path: PathLike) -> None:
        """Write the model as npz, whole or not at all."""
        learned = self._learned
        header: Header = {
            "accelerometers": learned.accelerometers,
            "gyroscopes": learned.gyroscopes,
            "edges": learned.edges._asdict(),
            "svm": asdict(learned.svm.settings),
            "svm_intercept": learned.svm.intercept,
            "svm_threshold": learned.svm_threshold,
            "agreement_doubt": learned.agreement_doubt,
            "trials": [*map(asdict, self.trials)],
        }
        arrays = {f"svm_{name}": getattr(learned.svm, name) for name in SVM_ARRAYS}
        for method, each in learned.corrections.items():
            arrays |= {f"{method}_{name}": getattr(each, name) for name in CORRECTION_ARRAYS}
        if learned.personal:
            header["chain_features"] = PUFF_FEATURES
            arrays |= {f"chain_{x}": getattr(learned.personal, x) for x in PERSONAL_ARRAYS}
        FORMAT.write(path, header, arrays)

    @classmethod
    def load(cls, path: PathLike) -> "Model":
        """Read a model that `save` wrote. Nothing in the file is run."""

        def build(header: Header, arrays: Arrays) -> "Model":
            return cls(_learned(header, arrays), [*map(_trial, header["trials"])])

        return FORMAT.read(path, build)


def default_method(params: Params, model: Model | None) -> str:
    """Choose ``"chain"``, unless the parameters or the model are those of an earlier method."""
    if params._sets_an_earlier_method or (model and not model._learned.personal):
        return "ensemble" if model else "posture"
    return "chain"


def _trial(stored: Mapping[str, Any]) -> Trial:
    rates = ("true_positive_rate", "false_positive_rate", "f1")
    return Trial(
        choice("a trial's method", stored["method"], ("edges", "svm")),
        dict(stored["settings"]),
        *(number(name, stored[name], 0, 1) for name in rates),
    )


def _require_shapes(learned: Learned) -> None:
    """Check the arrays' shapes, as NumPy would broadcast a wrong one for a single window."""
    svm, settings = learned.svm, learned.svm.settings
    for each in settings.sensors:
        whole_number("a sensor", each, 0)
    columns = 3 * len(settings.sensors) * len(settings.features)
    count = int(number("support vectors", svm.weights.size, 1, 2 * MAX_PER_CLASS))
    wanted = [(svm.vectors, (count, columns)), (svm.weights, (count,))]
    wanted += [(svm.centre, (columns,)), (svm.scale, (columns,))]
    for correction in learned.corrections.values():
        wanted += [(x, (len(MIN_SPREAD),)) for x in (correction.usual, correction.spread)]
        wanted.append((correction.weights, (correction.weights.size,)))
    if personal := learned.personal:
        count = int(number("centres", personal.weights.size, 1, 2 * MAX_CENTRES_PER_CLASS))
        wanted += [(personal.weights, (count,)), (personal.spreads, (len(PUFF_FEATURES),))]
        wanted.append((personal.centres, (count, len(PUFF_FEATURES))))
    for array, shape in wanted:
        if array.shape != shape:
            raise InputError(f"it has an array of shape {array.shape} in place of {shape}")


def _learned(header: Header, arrays: Arrays) -> Learned:
    if not all(np.isfinite(array).all() for array in arrays.values()):
        raise InputError("it holds NaN or an infinity")
    svm = header["svm"] | {name: tuple(header["svm"][name]) for name in ("sensors", "features")}
    learned = Learned(
        whole_number("accelerometers", header["accelerometers"], 1),
        whole_number("gyroscopes", header["gyroscopes"], 0),
        EdgeSettings(**header["edges"]),
        Svm(
            SvmSettings(**svm),
            **{name: arrays[f"svm_{name}"] for name in SVM_ARRAYS},
            intercept=number("svm_intercept", header["svm_intercept"]),
        ),
        number("svm_threshold", header["svm_threshold"]),
        {
            method: Correction(*(arrays[f"{method}_{name}"] for name in CORRECTION_ARRAYS))
            for method in ("posture", "ensemble")
        },
        number("agreement_doubt", header["agreement_doubt"]),
        _personal(header, arrays) if "chain_features" in header else None,
    )
    _require_shapes(learned)
    _require_consistent(learned)
    return learned


def _personal(header: Header, arrays: Arrays) -> PersonalScore:
    if header["chain_features"] != list(PUFF_FEATURES):
        raise InputError("its features are not those of this dosetrace")
    personal = PersonalScore(*(arrays[f"chain_{name}"] for name in PERSONAL_ARRAYS))
    number("a spread", personal.spreads.min(), 1e-6)
    number("a weight", np.abs(personal.weights).max(), 0, 1e6)
    return personal


def _require_consistent(learned: Learned) -> None:
    """Use every part once, so that one which does not fit the others fails now."""
    sensors = int(number("sensors", learned.accelerometers + learned.gyroscopes, 1, MAX_SENSORS))
    channel = whole_number("channel", learned.edges.channel, 0)
    number("channel", channel, 0, 3 * learned.accelerometers - 1)
    number("polarity", learned.edges.polarity, -1, 1)
    positive("threshold_g_per_s", learned.edges.threshold_g_per_s)
    positive("sharpness", learned.svm.settings.sharpness)
    divisors = [learned.svm.scale, *(each.spread for each in learned.corrections.values())]
    positive("a scale", min(each.min() for each in divisors))
    learned.svm.confidences(np.zeros((1, sensors, len(FEATURES), 3)))
    learned.corrections["posture"].doubts(NO_GESTURES, np.empty((0, 0)))
    learned.corrections["ensemble"].doubts(NO_GESTURES, np.empty((0, 2)))
