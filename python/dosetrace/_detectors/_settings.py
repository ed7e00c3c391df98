"""The options of one run, checked the same way for `detect`, the commands and the archive."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any, Self
from zoneinfo import ZoneInfo

from dosetrace._base.checks import choice, params_or_defaults, positive
from dosetrace._base.files import as_path
from dosetrace._detectors._registry import spec_named
from dosetrace._detectors._spec import DetectorSpec
from dosetrace.errors import InputError
from dosetrace.io._internal import hints_of, parse_units


@dataclass(frozen=True)
class Reading:
    """What the files do not say for themselves."""

    fs: float | None = None
    accel_fs: float | None = None
    channel: str | None = None
    unit: str | None = None
    date_order: str | None = None

    def checked(self) -> Self:
        parse_units(self.unit)
        if not isinstance(self.channel, str | None):
            raise InputError(f"channel must be a name; received {self.channel!r}")
        accel_fs = None if self.accel_fs is None else positive("accel_fs", self.accel_fs)
        return replace(self, fs=hints_of(self.fs, self.date_order).fs, accel_fs=accel_fs)


@dataclass(frozen=True)
class Settings:
    spec: DetectorSpec[Any]
    method: str
    params: Any
    model: Any  # a path until it is `loaded`
    options: Mapping[str, Any]  # those of the spec's own that were given
    forearm: str
    timezone: str | None
    start: datetime | None
    reading: Reading
    traces: bool = True  # whether the result keeps the signals for its picture

    def loaded(self) -> Self:
        if isinstance(self.model, str | os.PathLike):
            return replace(self, model=self.spec.load_model(as_path(self.model)))
        return self

    @property
    def tuning(self) -> dict[str, Any]:
        """The keywords that every monitor takes."""
        return {"method": self.method, "params": self.params}


def checked_settings(
    detector: str,
    reading: Reading,
    *,
    method: str | None = None,
    params: object = None,
    model: object = None,
    forearm: str = "auto",
    timezone: str | None = None,
    start: datetime | str | None = None,
    **options: object,
) -> Settings:
    spec = spec_named(detector)
    given = {name: value for name, value in options.items() if value is not None}
    if unknown := sorted(given.keys() - spec.options.keys()):
        own = f"; its own are {', '.join(spec.options)}" if spec.options else ""
        raise InputError(f"{detector} has no option {unknown[0]}{own}")
    checked_params = _params(spec, params)
    return Settings(
        spec,
        _method(spec, method, checked_params, model),
        checked_params,
        model,
        {name: spec.options[name](value) for name, value in given.items()},
        choice("forearm", forearm, ("auto", "x", "y")),
        _zone(timezone),
        _start(start),
        reading.checked(),
    )


def _method(spec: DetectorSpec[Any], method: str | None, params: object, model: object) -> str:
    if model is not None and not spec.takes_model:
        raise InputError(f"there is no model for {spec.name}; received {model}")
    if method is None:
        method = spec.default_method(params, model)
    if choice("method", method, spec.methods) in spec.trained_methods and model is None:
        raise InputError(
            f"{spec.name} by {method} needs a model, from 'dosetrace {spec.name} train'"
        )
    return method


def _params(spec: DetectorSpec[Any], params: object) -> Any:
    if not isinstance(params, Mapping):
        return params_or_defaults(params, spec.params)
    names = [field.name for field in fields(spec.params)]
    return spec.params(**{choice("a parameter", name, names): x for name, x in params.items()})


def _zone(zone: str | None) -> str | None:
    try:
        return zone and ZoneInfo(zone).key
    except (KeyError, OSError, TypeError, ValueError) as error:
        message = f"timezone (--timezone) must be like Europe/Oslo; received {zone!r}"
        raise InputError(message) from error


def _start(start: datetime | str | None) -> datetime | None:
    if isinstance(start, datetime):
        return start
    try:
        return datetime.fromisoformat(start) if start else None
    except (TypeError, ValueError) as error:
        message = f"start (--start) must be like 2024-05-01T07:30; received {start!r}"
        raise InputError(message) from error
