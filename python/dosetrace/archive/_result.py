"""What a run says of itself."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dosetrace._base.checks import choice

TABLES = ("events", "days", "recordings", "failures", "inputs", "provenance")


@dataclass(frozen=True)
class Failure:
    """A file that could not be used, or only in part.

    Attributes
    ----------
    participant, file, reason : str
    partial : bool
        True if a part of it was used, as of a file that is cut short.
    """

    participant: str
    file: str
    reason: str
    partial: bool = False


@dataclass(frozen=True)
class Result:
    """The totals of `run`. The results themselves are the tables in `out`.

    Attributes
    ----------
    out : pathlib.Path
    participants, recordings, events : int
    hours, usable_hours : float
    hours_read : float
        Those that this run had to read, because no earlier one had.
    unused_files : int
        Sound files that the detector had no use for; the table ``inputs`` says why.
    failures : list of Failure
    """

    out: Path
    participants: int
    recordings: int
    events: int
    hours: float
    usable_hours: float
    hours_read: float
    unused_files: int
    failures: list[Failure]

    def to_pandas(self, table: str = "events") -> Any:
        """Open ``events``, ``days``, ``recordings``, ``failures``, ``inputs`` or ``provenance``."""
        import pyarrow.parquet as pq

        return pq.read_table(self.out / f"{choice('table', table, TABLES)}.parquet").to_pandas()
