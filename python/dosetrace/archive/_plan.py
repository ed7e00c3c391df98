"""The files that make up one recording."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

from dosetrace.archive._inputs import Input
from dosetrace.archive._survey import Survey
from dosetrace.io._internal import axis_of, in_deg_per_s, per_g

# Sensors that overlap by less than this were not worn together.
MIN_OVERLAP_S = 5.0


@dataclass(frozen=True)
class Part:
    file: Input
    survey: Survey
    zone: str | None = None  # of a clock that states none
    fold: int = 0  # datetime's: 1 in the repeated hour when daylight saving ends

    @cached_property
    def start(self) -> datetime | None:
        start = datetime.fromisoformat(self.survey.start) if self.survey.start else None
        if start and self.zone and not start.tzinfo:
            return start.replace(tzinfo=ZoneInfo(self.zone), fold=self.fold)
        return start

    @cached_property
    def span_s(self) -> tuple[float, float]:
        start_s = (
            self.start.replace(tzinfo=self.start.tzinfo or UTC).timestamp() if self.start else 0
        )
        return start_s, start_s + self.survey.duration_s

    @property
    def is_zoned(self) -> bool:
        return bool(self.start and self.start.tzinfo)

    @property
    def fs(self) -> float:
        return max((float(each[1]) for each in self.survey.channels), default=1.0)

    @cached_property
    def sensor(self) -> str:
        """Give the key that groups one sensor's files, apart from their rate."""
        side = re.findall(r"(?<![a-z])(left|right)", self.file.name.lower())[-1:]
        channels: list[object] = []
        for name, _, unit, *_ in self.survey.channels:
            if axis := axis_of(name, unit):
                scale = per_g(unit) or in_deg_per_s(unit)
                channels.append((axis.sensor, axis.side, axis.letter, scale))
            else:  # a channel without a heading is named after its file
                channels.append(name.lower() if len(self.survey.channels) > 1 else "")
        return repr((side, channels, self.survey.roles))

    def has(self, roles: Iterable[str]) -> bool:
        return not set(roles).isdisjoint(self.survey.roles)


Track = Sequence[Part]  # one sensor's files, in order


@dataclass(frozen=True)
class Plan:
    """One recording. It lasts as long as its first track, which has what the detector needs."""

    tracks: Sequence[Track]

    @property
    def first(self) -> Part:
        return self.tracks[0][0]

    @cached_property
    def parts(self) -> list[Part]:
        return [part for track in self.tracks for part in track]

    @cached_property
    def duration_s(self) -> float:
        last = self.tracks[0][-1]
        return round(last.span_s[0] - self.first.span_s[0], 6) + last.survey.duration_s

    def shared_s(self, part: Part) -> float:
        start_s = self.first.span_s[0]
        return max(min(start_s + self.duration_s, part.span_s[1]) - max(start_s, part.span_s[0]), 0)

    def overlaps(self, part: Part) -> bool:
        min_overlap_s = min(MIN_OVERLAP_S, part.survey.duration_s / 2, self.duration_s / 2)
        return self.shared_s(part) > min_overlap_s
