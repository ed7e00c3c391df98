"""Puffs and cigarettes, from the motion of the wrist."""

from dosetrace.smoking._days import Day, daily
from dosetrace.smoking._detect import detect
from dosetrace.smoking._model import Model, Trial
from dosetrace.smoking._monitor import Monitor
from dosetrace.smoking._params import Params
from dosetrace.smoking._result import Result
from dosetrace.smoking._sessions import Session
from dosetrace.smoking._training import cross_validate, score, train

__all__ = [
    "Day",
    "Model",
    "Monitor",
    "Params",
    "Result",
    "Session",
    "Trial",
    "cross_validate",
    "daily",
    "detect",
    "score",
    "train",
]
