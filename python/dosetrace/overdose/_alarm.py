"""The tiered alarm that Nandakumar et al. (2019) propose in their discussion."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from dosetrace._base.checks import number
from dosetrace.errors import InputError
from dosetrace.events import Alert, Event
from dosetrace.kernels._internal import Edge
from dosetrace.overdose._monitor import BaseMonitor, BreathingMonitor, Monitor
from dosetrace.overdose._progress import Progress

# So short a view of the chest does not show that an apnea has ended.
GLIMPSE_S = 2.0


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
        For a prompt and its alert: ``"apnea"``, ``"respiratory_depression"``, ``"overdose"``, or
        ``"unsure"`` if the person may have slumped, or the signal was lost during an apnea. For
        standing down: ``"acknowledged"`` or ``"recovered"``.
    """

    action: str
    time_s: float
    reason: str


class Alarm:
    """Prompts the person, alerts if they do not respond, and stands down.

    It only calls `callback`, and contacts no service. Once it has prompted, nothing but
    `acknowledge` or three sound breaths in a row stands it down: not motion, and not a lost signal.
    Its clock is the stream's, so push NaN while no samples come.

    Parameters
    ----------
    monitor : Monitor or BreathingMonitor
        Push to the alarm from now on, not to this.
    callback : callable
        Is given each `Notice`, on the thread that pushes or acknowledges. If it raises, the later
        notices come with the next push.
    apnea_s, depression_s : float, optional
        How long each has to last for a prompt. The paper would not disturb anyone for a short one.
        An overdose prompts at once.
    response_s : float, optional
        From a prompt to its alert.
    snooze_s : float, optional
        After an acknowledgement, only a new overdose or a new doubt prompts for this long.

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
    ) -> None:
        if not isinstance(monitor, BaseMonitor):
            raise InputError(
                f"monitor must be an overdose.Monitor or BreathingMonitor; received {monitor!r}"
            )
        if not callable(callback):
            raise InputError(f"callback must be a function of one Notice; received {callback!r}")
        self._monitor, self._callback = monitor, callback
        self._patience_s = {
            "apnea": number("apnea_s", apnea_s, 0),
            "respiratory_depression": number("depression_s", depression_s, 0),
        }
        self._response_s = number("response_s", response_s, 0)
        self._snooze_s = number("snooze_s", snooze_s, 0)
        self._lock = threading.Lock()
        self._edges: deque[tuple[float, Edge]] = deque()
        self._time_s = monitor.time_s
        self._quiet_until_s = 0.0
        self._due_s: dict[str, float] = {}  # when each condition that is under way prompts
        self._standing: Notice | None = None
        # Up to when an apnea may have gone on, and when it would have prompted.
        self._paused_until_s, self._pause_due_s = -math.inf, 0.0

    @property
    def state(self) -> str:
        """``"quiet"``, or the action that stands: ``"prompt"`` or ``"alert"``."""
        standing = self._standing
        return standing.action if standing else "quiet"

    def push(self, chunk: ArrayLike) -> list[Alert | Event]:
        """Push to the monitor, call back as needed, and return what the monitor returns."""
        return self._act(self._monitor._push(chunk))

    def flush(self) -> list[Alert | Event]:
        """End the stream. A prompt or an alert that stands, stays."""
        return self._act(self._monitor._flush())

    def acknowledge(self) -> None:
        """Say that the person has responded. Any thread may call it, and so may the callback."""
        with self._lock:
            if self._standing is None:
                return
            self._quiet_until_s = self._time_s + self._snooze_s
            self._due_s.pop("unsure", None)
            self._due_s = {k: max(due_s, self._quiet_until_s) for k, due_s in self._due_s.items()}
            notice = self._stand_down("acknowledged")
        self._callback(notice)

    def _act(self, progress: Progress) -> list[Alert | Event]:
        self._edges += progress.edges
        while True:
            with self._lock:
                notice = self._next_notice()
            if notice is None:
                return progress.reports()
            self._callback(notice)

    def _next_notice(self) -> Notice | None:
        """Advance through deadlines and edges in their order, up to the monitor's time."""
        while True:
            until_s = self._edges[0][0] if self._edges else self._monitor.time_s
            step = self._next_step()
            if step.time_s <= until_s:
                self._standing, self._time_s = step, step.time_s
                return step
            self._time_s = until_s
            if not self._edges:
                return None
            edge = self._edges.popleft()[1]
            if edge.kind == "recovery" and self._standing:
                return self._stand_down("recovered")
            self._note(edge)

    def _next_step(self) -> Notice:
        standing = self._standing
        if standing is None and self._due_s:
            reason = min(self._due_s, key=self._due_s.__getitem__)
            return Notice("prompt", max(self._due_s[reason], self._time_s), reason)
        if standing and standing.action == "prompt":
            reason = "overdose" if "overdose" in self._due_s else standing.reason
            return Notice("alert", standing.time_s + self._response_s, reason)
        return Notice("", math.inf, "")

    def _note(self, edge: Edge) -> None:
        reason = "unsure" if edge.details.get("reason") == "unsure" else edge.kind
        blind = edge.kind == "no_signal" and edge.details["reason"] != "nobody"
        if blind and 0 <= edge.start_s - self._paused_until_s < GLIMPSE_S and reason != "unsure":
            self._note_hidden_pause(edge)
        elif edge.end_s is not None:
            due_s = self._due_s.pop(reason, self._time_s)
            if reason == "apnea":
                self._paused_until_s, self._pause_due_s = edge.end_s, due_s
        elif reason in self._patience_s:
            self._due_s[reason] = max(edge.start_s + self._patience_s[reason], self._quiet_until_s)
        elif reason in ("overdose", "unsure"):
            self._due_s[reason] = self._time_s

    def _note_hidden_pause(self, edge: Edge) -> None:
        """Keep an apnea's deadline while there is no signal to show that it has ended."""
        if edge.end_s is None:
            self._due_s["unsure"] = max(self._pause_due_s, self._quiet_until_s)
        else:
            self._due_s.pop("unsure", None)
            self._paused_until_s = edge.end_s

    def _stand_down(self, reason: str) -> Notice:
        self._standing = None
        return Notice("stand_down", self._time_s, reason)
