"""What is to be done, in the form in which it travels to the workers."""

import functools
import hashlib
import json
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace._detectors import DetectorSpec, Reading, Settings
from dosetrace.archive._inputs import Input
from dosetrace.errors import InputError

# Part of every key in the cache. Raise it when an entry's layout or meaning changes.
CACHE_LAYOUT = 4


@dataclass(frozen=True)
class Job:
    settings: Settings  # whose model is a file, or a folder with one for each participant
    cache: Path
    version: str

    @property
    def spec(self) -> DetectorSpec[Any]:
        return self.settings.spec

    @property
    def reading(self) -> Reading:
        return self.settings.reading

    def model_of(self, participant: str) -> Path | None:
        model: Path | None = self.settings.model
        return model / f"{participant}.npz" if model and model.is_dir() else model

    def settings_for(self, file: Input) -> Settings:
        """Give those of the recording that starts with this file, with its model loaded."""
        reading = replace(self.reading, channel=file.channel or self.reading.channel)
        model = self.model_of(file.participant)
        return replace(self.settings, model=model, reading=reading, traces=False).loaded()

    def provenance(self, participant: str | None = None) -> dict[str, Any]:
        """Give all that the verdicts depend on besides the files."""
        settings, model = self.settings, self.settings.model
        models = [self.model_of(participant) if participant else model]
        if model and model.is_dir() and not participant:
            models = sorted(model.glob("*.npz"))
        return {
            "detector": self.spec.name,
            "method": settings.method,
            "params": asdict(settings.params),
            "model": [_checksum(each) for each in models if each] or None,
            "chirp": None,
            **{name: digest(value) for name, value in settings.options.items()},
            "forearm": settings.forearm,
            "timezone": settings.timezone,
            **asdict(self.reading),
        }

    def key(self, *parts: object) -> str:
        return digest(self.version, CACHE_LAYOUT, *parts)


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    kind: Any = type(value)
    if (names := _digested(kind)) is not None:
        return [getattr(value, name) for name in names]
    if isinstance(value, Path):
        return _checksum(value)
    array = np.asarray(value)
    if array.dtype.hasobject:
        raise InputError("an archive's options must be numbers, paths or dataclasses")
    return array.tolist()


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
