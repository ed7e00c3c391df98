"""Pill taking, from the motion of one wrist or both."""

from typing import TYPE_CHECKING

from dosetrace._base.lazy import lazy_name
from dosetrace.pills._adherence import Adherence, Intake, adherence, daily
from dosetrace.pills._detect import detect
from dosetrace.pills._enrol import enrol
from dosetrace.pills._enrolment import Enrolment
from dosetrace.pills._monitor import Monitor
from dosetrace.pills._params import Params
from dosetrace.pills._result import Result

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier
else:
    __getattr__, __dir__ = lazy_name(__name__, "PillClassifier", "_classifier")

__all__ = [
    "Adherence",
    "Enrolment",
    "Intake",
    "Monitor",
    "Params",
    "PillClassifier",
    "Result",
    "adherence",
    "daily",
    "detect",
    "enrol",
]
