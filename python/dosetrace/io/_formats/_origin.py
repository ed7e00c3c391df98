"""Telling a simulator's files from those of a device."""

import re
from pathlib import Path

from dosetrace.io._formats._wfdb import header_of

HEAD_BYTES = 4096
# A comment in text or in a WFDB header, the equipment of an EDF file, or a sound file's comment.
MARK = re.compile(
    rb"(?:\A|\n)# simulated\b|\A0 .{86}Startdate \S+ \S+ \S+ simulated\b"
    rb"|ICMT....simulated\b|comment=simulated\b",
    re.IGNORECASE | re.DOTALL,
)


def is_simulated(path: Path) -> bool | None:
    """Say whether a file is marked as simulated; None if it cannot be reread, as with a pipe."""
    try:
        if not (path := header_of(path) or path).is_file():
            return None
        with path.open("rb") as file:
            return bool(MARK.search(file.read(HEAD_BYTES)))
    except (OSError, ValueError):
        return None
