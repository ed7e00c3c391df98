"""The tiered alarm that Nandakumar et al. (2019) propose in their discussion."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from dosetrace._base.checks import number, positive
from dosetrace.errors import InputError
from dosetrace.events import Alert, Event
from dosetrace.kernels._internal import Edge
from dosetrace.overdose._deadlines import Deadlines
from dosetrace.overdose._monitor import BaseMonitor, BreathingMonitor, Monitor
from dosetrace.overdose._progress import Progress

# An alert waits at most this much longer for someone who has begun to breathe again.
MAX_RESPITE_S = 15.0


@dataclass(frozen=True)
class Notice:
    """What an `Alarm` asks its callback to do.

    Attributes
    ----------
    action : {"prompt", "alert", "stand_down"}
        Rouse the person; fetch help, because they have not responded; or call both off.
    time_s : float
        From the stream's start.
    reason : str
        For a prompt and its alert: ``"apnea"``, ``"respiratory_depression"``, ``"overdose"``,
        ``"no_signal"``, or ``"unsure"``: the person may have slumped, the signal was lost during an
        apnea, or what moves may be only the heart. For standing down: ``"acknowledged"`` or
        ``"recovered"``.
    """

    action: str
    time_s: float
    reason: str


class Alarm:
    """Prompts the person, alerts if they do not respond, and stands down.

    It only calls `callback`, and contacts no service. Once it has prompted, nothing but
    `acknowledge` or three sound breaths in a row stands it down: not motion, a twitch or a lost
    signal. Its clock is the stream's, so push NaN while no samples come.

    Parameters
    ----------
    monitor : Monitor or BreathingMonitor
        Push to the alarm from now on, not to this. What is already under way in it counts.
    callback : callable
        Is given each `Notice`, on the thread that pushes or acknowledges. If it raises, so does
        `push`, and the next one returns the reports and sends the later notices. An alert whose
        callback raised is sent again with each push, until it succeeds or a later notice is due.
    apnea_s, depression_s : float, optional
        How long each has to last for a prompt. The paper would not disturb anyone for a short one.
        An overdose prompts at once. Three sound breaths in a row start a depression's time anew.
    response_s : float, optional
        From a prompt to its alert; up to 15 s more while sound breaths are coming.
    snooze_s : float, optional
        After an acknowledgement, only a new overdose or a possible slump prompts for this long.
    lost_s : float, optional
        How long the signal may be lost while someone is being watched. It counts from the loss, or
        from when their next breath was due if that is earlier.
    repeat_s : float, optional
        If given, an alert that stands is sent again at this interval.
    expect_signal : bool, optional
        Whether `lost_s` also holds while no one is being watched, as for a muted microphone.

    Examples
    --------
    >>> import dosetrace as dt
    >>> monitor = dt.overdose.BreathingMonitor(10)
    >>> alarm = dt.overdose.Alarm(monitor, lambda notice: print(notice.action))
    >>> reports = alarm.push(dt.simulate.breathing(150, 10, holds=[(60, 60)]))
    prompt
    alert
    stand_down
    """

    def __init__(
        self,
        monitor: Monitor | BreathingMonitor,
        callback: Callable[[Notice], object],
        *,
        apnea_s: float = 20.0,
        depression_s: float = 60.0,
        response_s: float = 20.0,
        snooze_s: float = 60.0,
        lost_s: float = 30.0,
        repeat_s: float | None = None,
        expect_signal: bool = False,
    ) -> None:
        if not isinstance(monitor, BaseMonitor):
            raise InputError(
                f"monitor must be an overdose.Monitor or BreathingMonitor; received {monitor!r}"
            )
        if not callable(callback):
            raise InputError(f"callback must be a function of one Notice; received {callback!r}")
        self._monitor, self._callback = monitor, callback
        self._deadlines = Deadlines(
            number("apnea_s", apnea_s, 0),
            number("depression_s", depression_s, 0),
            positive("lost_s", lost_s),
            bool(expect_signal),
        )
        self._response_s = number("response_s", response_s, 0)
        self._snooze_s = number("snooze_s", snooze_s, 0)
        self._repeat_s = math.inf if repeat_s is None else number("repeat_s", repeat_s, 1)

        self._lock = threading.Lock()
        self._edges: deque[tuple[float, Edge]] = deque(
            (monitor.time_s, edge) for edge in monitor._under_way.values()
        )
        self._time_s = monitor.time_s
        self._standing: Notice | None = None
        self._unsent: Notice | None = None
        self._unreturned: list[Alert | Event] = []

    @property
    def state(self) -> str:
        """``"quiet"``, or the action that stands: ``"prompt"`` or ``"alert"``."""
        standing = self._standing
        return standing.action if standing else "quiet"

    def push(self, chunk: ArrayLike) -> list[Alert | Event]:
        """Push to the monitor, call back as needed, and return what the monitor returns."""
        return self._act(self._monitor._push(chunk))

    def flush(self) -> list[Alert | Event]:
        """End the stream. An active prompt or alert stays active."""
        return self._act(self._monitor._flush())

    def acknowledge(self) -> None:
        """Say that the person has responded. Any thread may call it, and so may the callback."""
        with self._lock:
            if self._standing is None:
                return
            self._deadlines.snooze(self._time_s + self._snooze_s)
            notice = self._stand_down("acknowledged")
        self._callback(notice)

    def _act(self, progress: Progress) -> list[Alert | Event]:
        self._edges += progress.edges
        self._unreturned += progress.reports()
        try:
            if unsent := self._unsent:
                self._send(unsent)
        finally:  # an alert that keeps failing does not hold back the notices after it
            while notice := self._next_notice():
                self._send(notice)
        reports, self._unreturned = self._unreturned, []
        return reports

    def _send(self, notice: Notice) -> None:
        self._unsent = notice if notice.action == "alert" else None
        self._callback(notice)
        self._unsent = None

    def _next_notice(self) -> Notice | None:
        """Advance through deadlines and edges in their order, up to the monitor's time."""
        with self._lock:
            while True:
                until_s = self._edges[0][0] if self._edges else self._monitor.time_s
                # What became known together is taken in together, so a backlog sets nothing off.
                step = self._next_step()
                if step.time_s < until_s or (step.time_s == until_s and not self._edges):
                    self._standing, self._time_s = step, step.time_s
                    return step
                self._time_s = until_s
                if not self._edges:
                    return None
                edge = self._edges.popleft()[1]
                self._deadlines.note(edge, until_s)
                if edge.kind == "recovery" and self._standing:
                    return self._stand_down("recovered")

    def _next_step(self) -> Notice:
        standing, (reason, due_s) = self._standing, self._deadlines.first()
        if standing is None:
            return Notice("prompt", max(due_s, self._time_s), reason)
        if standing.action == "alert":
            due_s = standing.time_s + self._repeat_s
        else:
            due_s = standing.time_s + self._response_s
            due_s = min(max(due_s, self._deadlines.breathing_until_s), due_s + MAX_RESPITE_S)
        reason = "overdose" if self._deadlines.has_overdose else standing.reason
        return Notice("alert", due_s, reason)

    def _stand_down(self, reason: str) -> Notice:
        self._standing = self._unsent = None
        return Notice("stand_down", self._time_s, reason)
