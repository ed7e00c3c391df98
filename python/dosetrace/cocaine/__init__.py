"""Cocaine use, from the way the heart rate rises and recovers, and from the ECG's shape."""

from typing import TYPE_CHECKING

from dosetrace._base.lazy import lazy_name
from dosetrace.cocaine._detect import (
    detect,
    detect_from_heart_rate,
    detect_from_rr,
    detect_from_timeline,
)
from dosetrace.cocaine._heart_rate._calibration import fit_drug_tau, fit_spans
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._timeline import Timeline
from dosetrace.cocaine._monitor import Monitor, RRMonitor
from dosetrace.cocaine._morphology._episodes import ShapeResult, detect_from_shape
from dosetrace.cocaine._morphology._evaluation import between_subject_auc, within_subject_auc
from dosetrace.cocaine._morphology._features import shape_features
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._result import Result
from dosetrace.cocaine._window import Curve, Window

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier
else:
    __getattr__, __dir__ = lazy_name(__name__, "MorphologyClassifier", "_morphology._classifier")

__all__ = [
    "Curve",
    "Monitor",
    "MorphologyClassifier",
    "Params",
    "Profile",
    "RRMonitor",
    "Result",
    "ShapeResult",
    "Timeline",
    "Window",
    "between_subject_auc",
    "detect",
    "detect_from_heart_rate",
    "detect_from_rr",
    "detect_from_shape",
    "detect_from_timeline",
    "fit_drug_tau",
    "fit_spans",
    "shape_features",
    "within_subject_auc",
]
