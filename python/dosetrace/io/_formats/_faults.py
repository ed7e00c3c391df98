"""One message for whatever a library raises on a damaged file."""

import contextlib
from collections.abc import Iterator

from dosetrace.errors import DosetraceError, DosetraceWarning, InputError


class NotARecordingError(InputError):
    """The file is intact, but holds something else, such as labels."""


@contextlib.contextmanager
def reading(name: object, kind: str) -> Iterator[None]:
    try:
        yield
    except (DosetraceError, DosetraceWarning):
        raise
    except Exception as error:  # some raise plain Exception
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"cannot read {error.filename or name}: {error.strerror}") from error
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(
            f"cannot read {name} as {kind}; it is damaged or cut short ({cause})"
        ) from error
