"""Find substance-use events in wearable and phone recordings."""

import importlib
from typing import TYPE_CHECKING

from dosetrace import kernels
from dosetrace._base.chirp import Chirp
from dosetrace.errors import (
    DamagedFileWarning,
    DosetraceError,
    DosetraceWarning,
    EnrolmentWarning,
    InputError,
    ProfileWarning,
    SamplingRateWarning,
    SkippedDataWarning,
    UnitWarning,
)
from dosetrace.events import Alert, Event

if TYPE_CHECKING:
    from dosetrace import (
        archive,
        cocaine,
        ecg,
        evaluate,
        io,
        motion,
        overdose,
        pills,
        report,
        simulate,
        smoking,
        studies,
    )
    from dosetrace._detectors import detect
    from dosetrace.io import read

__version__ = "0.1.0"

__all__ = [
    "Alert",
    "Chirp",
    "DamagedFileWarning",
    "DosetraceError",
    "DosetraceWarning",
    "EnrolmentWarning",
    "Event",
    "InputError",
    "ProfileWarning",
    "SamplingRateWarning",
    "SkippedDataWarning",
    "UnitWarning",
    "archive",
    "cocaine",
    "detect",
    "ecg",
    "evaluate",
    "io",
    "kernels",
    "motion",
    "overdose",
    "pills",
    "read",
    "report",
    "simulate",
    "smoking",
    "studies",
]

if not TYPE_CHECKING:
    # A program that wants one kernel does not wait for the rest.
    def __getattr__(name: str) -> object:
        if module := {"read": "io", "detect": "_detectors"}.get(name):
            return getattr(importlib.import_module(f"dosetrace.{module}"), name)
        if name in __all__:
            return importlib.import_module(f"dosetrace.{name}")
        raise AttributeError(f"module 'dosetrace' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, "__version__"})
