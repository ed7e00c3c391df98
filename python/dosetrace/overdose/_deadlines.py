"""When each condition that is under way calls for a prompt."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from dosetrace.kernels._internal import Edge

# Once the signal is back from a long loss, the next breath has this much longer to show.
GRACE_S = 4.0
# Breaths this close are a run, at 10 a minute or more.
RUN_INTERVAL_S = 6.0
# A breath that goes on to a recovery is seen within this time of the last.
NEXT_BREATH_S = 8.5

DEPRESSION = "respiratory_depression"


class _Deadline(NamedTuple):
    due_s: float
    reason: str


@dataclass
class Deadlines:
    apnea_s: float
    depression_s: float
    lost_s: float
    expect_signal: bool
    breathing_until_s: float = 0.0  # until when a recovery may be under way

    _open: dict[str, _Deadline] = field(default_factory=dict)  # by the kind of their edges
    _quiet_until_s: float = 0.0
    _last_apnea: tuple[float, float] = (-math.inf, 0.0)  # its end, and when it would have prompted
    _grace_s: float = 0.0
    _last_run_s: float = 0.0

    @property
    def has_overdose(self) -> bool:
        return "overdose" in self._open

    def first(self) -> tuple[str, float]:
        """Give the reason and the time of the earliest prompt; infinity if none is due."""
        deadlines = (
            (due_s + (self._grace_s if kind == "overdue" else 0), reason)
            for kind, (due_s, reason) in self._open.items()
        )
        due_s, reason = min(deadlines, default=(math.inf, ""))
        return reason, due_s

    def snooze(self, until_s: float) -> None:
        self._quiet_until_s = until_s
        for kind, deadline in self._open.items():
            self._set(kind, *deadline)

    def note(self, edge: Edge, now_s: float) -> None:
        kind, reason = edge.kind, edge.details.get("reason")
        if kind == "unobserved":
            self._grace_s = GRACE_S if (edge.end_s or 0) - edge.start_s > self.lost_s / 2 else 0
        elif edge.end_s is not None:
            ended = self._open.pop(kind, None)
            if kind == "apnea" and ended:
                self._last_apnea = (edge.end_s, ended.due_s)
        elif kind == "overdose":
            self._open[kind] = _Deadline(now_s, kind)
        elif kind == "no_signal" and reason == "unsure":
            self._open[kind] = _Deadline(now_s, "unsure")
        elif kind == "no_signal" and reason != "nobody" and self.expect_signal:
            self._set(kind, edge.start_s + self.lost_s, kind)
        elif kind == "apnea":
            self._set(kind, edge.start_s + self.apnea_s, kind)
        elif kind == "overdue":
            self._note_overdue(edge)
        elif kind == DEPRESSION:
            self._set(kind, max(edge.start_s, self._last_run_s) + self.depression_s, kind)
        elif kind in ("breath", "recovery"):
            self._note_breath(edge, now_s)

    def _note_breath(self, edge: Edge, now_s: float) -> None:
        self.breathing_until_s = now_s + NEXT_BREATH_S
        # Sound breaths in quick runs between pauses are ordinary sleep apnea, not an opioid's.
        if edge.kind == "recovery" or float(edge.details["interval_s"] or 0) <= RUN_INTERVAL_S:
            self._last_run_s = edge.start_s
            if DEPRESSION in self._open:
                self._set(DEPRESSION, edge.start_s + self.depression_s, DEPRESSION)

    def _note_overdue(self, edge: Edge) -> None:
        end_s, due_s = self._last_apnea
        if edge.details["reason"] == "unsure":
            self._set("overdue", edge.start_s + self.lost_s, "unsure")
        elif end_s >= edge.start_s:  # only the loss ended the apnea, so its deadline stands
            self._set("overdue", min(due_s, edge.start_s + self.lost_s), "unsure")
        else:
            self._set("overdue", edge.start_s + self.lost_s, "no_signal")

    def _set(self, kind: str, due_s: float, reason: str) -> None:
        self._open[kind] = _Deadline(max(due_s, self._quiet_until_s), reason)
