"""What every detector's monitor has, and the one way from a monitor to a result."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Generic, Protocol, TypeVar

from dosetrace._base.result import Result
from dosetrace._base.streams import StreamLock
from dosetrace.events import Alert, Event

R = TypeVar("R", bound=Result)


class Stream(Protocol):
    def push(self, *chunk: Any, **named: Any) -> Sequence[Alert | Event]: ...

    def flush(self) -> Sequence[Alert | Event]: ...


class Monitor(ABC, Generic[R]):
    """The contract of every monitor: the same events however the input is cut.

    It runs in constant memory, unless `collect` has asked it to keep its history.
    """

    def __init__(self, method: str, params: Any) -> None:
        self._method, self._params = method, params
        self._lock = StreamLock()
        self._keeps_history = self._keeps_traces = False

    @property
    @abstractmethod
    def time_s(self) -> float:
        """Seconds of signal that have been pushed."""

    @property
    @abstractmethod
    def usable_s(self) -> float:
        """Seconds of it that were usable."""

    @abstractmethod
    def push(self, *chunk: Any, **named: Any) -> Sequence[Alert | Event]:
        """Take the next samples, and return the alerts and events that they complete."""

    @abstractmethod
    def flush(self) -> Sequence[Alert | Event]:
        """End the stream, and return what was still open."""

    @abstractmethod
    def _result(self, events: list[Event]) -> R:
        """Make the result from the history, once the stream has ended."""


def collect(
    monitor: Monitor[R],
    chunks: Iterable[tuple[Any, ...]],
    *,
    traces: bool = True,
    through: Stream | None = None,
) -> R:
    """Run a new monitor to the end of its input, and give the whole result.

    Parameters
    ----------
    chunks
        The arguments of each `push`.
    traces
        Whether to keep the signals that only pictures need. Weeks of them would fill the memory.
    through
        A wrapper of the monitor to push to in its place, such as an alarm.
    """
    monitor._keeps_history, monitor._keeps_traces = True, traces
    stream = through or monitor
    reports = [report for chunk in chunks for report in stream.push(*chunk)]
    reports += stream.flush()
    return monitor._result([report for report in reports if isinstance(report, Event)])
