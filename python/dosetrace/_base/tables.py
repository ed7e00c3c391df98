"""Results as named columns, from which every kind of output is made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.errors import InputError
from dosetrace.events import Event


@dataclass(frozen=True, eq=False)
class Moments:
    """A column of wall-clock times. It is empty if there is no `start`, and where it is NaN."""

    start: datetime | None
    seconds: Sequence[float | None] | Floats

    def __post_init__(self) -> None:
        if self.start is not None and not isinstance(self.start, datetime):
            raise InputError(f"start must be a datetime; received {self.start!r}")

    def texts(self) -> list[str | None]:
        seconds = np.asarray(self.seconds, float).tolist()
        return [None if np.isnan(each) else wall_clock(self.start, each) for each in seconds]


Columns = Mapping[str, Sequence[Any] | np.ndarray[Any, Any] | Moments]


def wall_clock(start: datetime | None, seconds: float = 0.0) -> str | None:
    if start is None:
        return None
    moment = start + timedelta(seconds=seconds)
    if start.tzinfo:  # whose clocks may change in between
        moment = (start.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(start.tzinfo)
    return moment.isoformat(timespec="milliseconds")


def elapsed(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds <= -0.5 else ''}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def event_columns(
    events: Sequence[Event], start: datetime | None, details: Sequence[str] | None = None
) -> Columns:
    """Give a column to each of `details`, or else to every detail that any event has."""
    starts_s = np.array([event.start_s for event in events], float)
    if details is None:
        details = list({key: None for event in events for key in event.details})
    columns = {
        "kind": np.array([event.kind for event in events], str),
        "start_s": starts_s,
        "end_s": np.array([event.end_s for event in events], float),
        "start": Moments(start, starts_s),
        "score": np.array([event.score for event in events], float),
    }
    own = {key: [event.details.get(key) for event in events] for key in details}
    return {**columns, **{key: cells for key, cells in own.items() if key not in columns}}  # type: ignore[dict-item]


def as_lists(columns: Columns) -> dict[str, list[Any]]:
    """Give None for what is missing, and times as text."""

    def listed(cells: Any) -> list[Any]:
        plain = cells.tolist() if isinstance(cells, np.ndarray) else cells
        return [None if cell != cell else cell for cell in plain]

    return {k: v.texts() if isinstance(v, Moments) else listed(v) for k, v in columns.items()}


def as_arrow(columns: Columns) -> Any:
    import pyarrow as pa

    def array(cells: Any) -> Any:
        if not isinstance(cells, Moments):
            made = pa.array(cells, from_pandas=True)
            return made.cast(pa.float64()) if pa.types.is_null(made.type) else made
        start, seconds = cells.start, np.asarray(cells.seconds, float)
        if start is None:
            return pa.nulls(len(seconds), pa.timestamp("us"))
        first = pa.scalar(start)
        counts = first.value + np.rint(np.nan_to_num(seconds) * 1e6).astype(np.int64)
        return pa.array(counts, first.type, mask=np.isnan(seconds))

    return pa.table({name: array(cells) for name, cells in columns.items()})
