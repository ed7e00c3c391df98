"""Finding the detectors. Each is imported only when it is asked for."""

import importlib
import pkgutil
from pathlib import Path
from typing import Any

from dosetrace._base.checks import choice
from dosetrace._detectors._spec import DetectorSpec


def detector_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(each.name for each in modules if not each.name.startswith("_"))


def spec_named(name: str) -> DetectorSpec[Any]:
    module = importlib.import_module(f"{__package__}.{choice('detector', name, detector_names())}")
    spec: DetectorSpec[Any] = module.SPEC
    return spec


def all_specs() -> list[DetectorSpec[Any]]:
    return [*map(spec_named, detector_names())]
