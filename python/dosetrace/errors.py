"""The errors and warnings that dosetrace raises."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["DosetraceError", "DosetraceWarning", "InputError"]


class DosetraceError(Exception):
    """Base class of every error that dosetrace raises on purpose."""


class InputError(DosetraceError, ValueError):
    """An argument or a file cannot be used. The message says why, and what would work."""


class DosetraceWarning(UserWarning):
    """The work went on, but with something the user should know about."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def _warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, DosetraceWarning, stacklevel=3)
    elif message not in collected:
        collected.append(message)


@contextmanager
def _collecting() -> Iterator[list[str]]:
    """Gather the readers' warnings in this thread alone, which `warnings` cannot do."""
    token = _collected.set(collected := list[str]())
    try:
        yield collected
    finally:
        _collected.reset(token)
