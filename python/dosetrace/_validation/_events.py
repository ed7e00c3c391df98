"""Selecting kinds, reasons and spans from a result's events."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from dosetrace._base.checks import Floats, Span
from dosetrace.events import Event


class WithEvents(Protocol):
    @property
    def events(self) -> Sequence[Event]: ...


def kinds(result: WithEvents) -> list[str]:
    return [event.kind for event in result.events]


def reasons(result: WithEvents, kind: str) -> list[object]:
    return [event.details["reason"] for event in result.events if event.kind == kind]


def spans_of(result: WithEvents, kind: str) -> list[Span]:
    return [(event.start_s, event.end_s) for event in result.events if event.kind == kind]


def middles_s(events: Iterable[Event]) -> Floats:
    return np.array([(event.start_s + event.end_s) / 2 for event in events])


def overlaps(span: Span, others: Iterable[Span]) -> bool:
    return any(span[0] < end_s and start_s < span[1] for start_s, end_s in others)
