"""What a monitor makes of one chunk."""

from dataclasses import dataclass, field

from dosetrace._base.checks import Floats, Span
from dosetrace.events import Alert, Event
from dosetrace.kernels._internal import Edge

MARKS = ("breath", "recovery", "gain_step", "uncertain")  # moments, which have no end
NO_EVENTS = (*MARKS, "unobserved", "overdue")


@dataclass
class Progress:
    """The events, breaths and trace that one chunk produced."""

    edges: list[tuple[float, Edge]] = field(default_factory=list)  # with the time it was known
    breaths_s: list[Floats] = field(default_factory=list)
    trace: list[Floats] = field(default_factory=list)
    distance_m: list[Floats] = field(default_factory=list)

    def reports(self) -> list[Alert | Event]:
        return [
            _report(edge, known_s) for known_s, edge in self.edges if edge.kind not in NO_EVENTS
        ]

    def marks(self, kind: str) -> list[Edge]:
        return [edge for _, edge in self.edges if edge.kind == kind]

    def unobserved(self) -> list[Span]:
        """Give the unusable spans that have ended."""
        return [(x.start_s, x.end_s) for _, x in self.edges if x.kind == "unobserved" and x.end_s]


def _report(edge: Edge, known_s: float) -> Alert | Event:
    if edge.end_s is None:
        return Alert(edge.kind, edge.start_s, known_s, edge.details)
    length_s = round(edge.end_s - edge.start_s, 9)
    return Event(edge.kind, edge.start_s, edge.end_s, length_s, edge.details)
