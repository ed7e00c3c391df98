"""A public name whose module is imported at first use, so that only its users wait for it."""

import importlib
import sys
from collections.abc import Callable


def lazy_name(
    package: str, name: str, module: str
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """Make the package's ``__getattr__`` and ``__dir__``."""

    def get(wanted: str) -> object:
        if wanted != name:
            raise AttributeError(f"module {package!r} has no attribute {wanted!r}")
        return getattr(importlib.import_module(f"{package}.{module}"), name)

    return get, lambda: sys.modules[package].__all__
