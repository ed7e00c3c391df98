"""Issuing a warning, or collecting it for a batch run's tables."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from dosetrace.errors import DosetraceWarning

_collected: ContextVar[list[DosetraceWarning] | None] = ContextVar("collected", default=None)


def warn(warning: DosetraceWarning) -> None:
    """Attribute the warning to the first caller outside dosetrace, unless it is being collected."""
    collected = _collected.get()
    if collected is None:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("dosetrace."):
            frame, level = frame.f_back, level + 1
        warnings.warn(warning, stacklevel=level)
    elif str(warning) not in map(str, collected):
        collected.append(warning)


@contextmanager
def collecting() -> Iterator[list[DosetraceWarning]]:
    """Collect the warnings of this thread alone, which `warnings.catch_warnings` cannot do."""
    collected: list[DosetraceWarning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
