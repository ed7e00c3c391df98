"""What is to be done, in the form in which it travels to the workers."""

import functools
import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

import dosetrace
from dosetrace._base.checks import choice
from dosetrace._base.chirp import Chirp
from dosetrace.errors import InputError

# The first is the default.
METHODS = {
    "cocaine": ("rise", "paper"),
    "overdose": ("stillness", "paper"),
    "smoking": ("posture", "ensemble", "edges", "svm"),
    "pills": ("similarity", "paper"),
}


@dataclass(frozen=True)
class Reading:
    fs: float | None
    accel_fs: float | None
    channel: str | None
    unit: str | None
    date_order: str | None


@dataclass(frozen=True)
class Job:
    detector: str
    method: str
    params: Any
    model: Path | None  # a file, or a folder with one for each participant
    chirp: Chirp | None
    forearm: str
    timezone: str | None
    reading: Reading
    cache: Path
    version: str

    def model_of(self, participant: str) -> Path | None:
        return (
            self.model / f"{participant}.npz" if self.model and self.model.is_dir() else self.model
        )

    def settings(self, participant: str | None = None) -> dict[str, Any]:
        """Give all that the verdicts depend on besides the files."""
        models = [self.model_of(participant) if participant else self.model]
        if self.model and self.model.is_dir() and not participant:
            models = [*sorted(self.model.glob("*.npz"))]
        return {
            "detector": self.detector,
            "method": self.method,
            "params": asdict(self.params),
            "model": [_checksum(each) for each in models if each] or None,
            "chirp": self.chirp and digest(self.chirp),
            "forearm": self.forearm,
            "timezone": self.timezone,
            **asdict(self.reading),
        }


def checked_method(detector: str, method: str | None, model: Path | None) -> str:
    methods = METHODS[choice("detector", detector, METHODS)]
    usual = "ensemble" if detector == "smoking" and model else methods[0]
    method = usual if method is None else choice("method", method, methods)
    if not model and (detector == "pills" or method in ("ensemble", "svm")):
        raise InputError(f"{detector} by {method} needs a model, from 'dosetrace {detector} train'")
    if model and (detector == "overdose" or not model.exists()):
        raise InputError(f"there is no model {model} for {detector}")
    return method


def checked_params(detector: str, params: object) -> Any:
    kind = getattr(dosetrace, detector).Params
    if isinstance(params, kind):
        return params
    if not isinstance(params, Mapping | None):
        raise InputError(f"params must be a dosetrace.{detector}.Params; received {params!r}")
    for name in params or ():
        choice("a parameter", name, [field.name for field in fields(kind)])
    return kind(**(params or {}))


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    kind: Any = type(value)
    if (names := _digested(kind)) is not None:
        return [getattr(value, name) for name in names]
    return np.asarray(value).tolist()


@functools.cache
def _digested(kind: Any) -> list[str] | None:
    """Name a dataclass's fields. Where a file lies is no part of its result."""
    return [x.name for x in fields(kind) if x.name != "path"] if is_dataclass(kind) else None


def _checksum(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
