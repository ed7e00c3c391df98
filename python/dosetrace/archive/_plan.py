"""Pairing and ordering one participant's files into recordings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import PurePosixPath

from dosetrace.archive._inputs import Input
from dosetrace.archive._survey import Survey

# Files this close continue one another, with a gap: long enough to change a battery.
LONGEST_PAUSE_S = 15 * 60
MOST_OVERLAP_S = 5.0
MOST_LENGTH_RATIO = 1.4  # of files that were given one rate and start together
# What a detector needs, the best first, and what it can use besides.
ROLES = {
    "cocaine": (("ecg", "rr"), ("accel", "movement", "gravity")),
    "overdose": (("breathing",), ()),
    "smoking": (("accel",), ("accel", "gyro", "gravity")),
    "pills": (("accel",), ("accel", "gravity")),
}
_SENSOR_WORDS = re.compile(
    r"(?<![a-z])(e[ck]g|rri?|ibi|(acc(el(erometer|eration)?)?|gyro?(scope)?)[_ -]?[xyz]?|gravity"
    r"|actigraph|counts|movement|left|right)(?![a-z])"
)


@dataclass(frozen=True)
class Part:
    file: Input
    survey: Survey

    @cached_property
    def start(self) -> datetime | None:
        return datetime.fromisoformat(self.survey.start) if self.survey.start else None

    @cached_property
    def span_s(self) -> tuple[float, float]:
        start_s = (
            self.start.replace(tzinfo=self.start.tzinfo or UTC).timestamp() if self.start else 0
        )
        return start_s, start_s + self.survey.duration_s

    @property
    def sensor(self) -> str:
        """Give what the files that one sensor writes have in common."""
        side = re.findall(r"(?<![a-z])(left|right)", self.file.name.lower())[-1:]
        channels = [
            # A channel without a heading is named after its file.
            (re.sub(r"\d", "", name) if name in self.file.name else name, f"{fs:.3g}", unit)
            for name, fs, unit, *_ in self.survey.channels
        ]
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

    @property
    def parts(self) -> list[Part]:
        return [part for track in self.tracks for part in track]

    @property
    def duration_s(self) -> float:
        last = self.tracks[0][-1]
        return round(last.span_s[0] - self.first.span_s[0], 6) + last.survey.duration_s

    def overlaps(self, part: Part) -> bool:
        start_s, end_s = self.first.span_s[0], self.tracks[0][-1].span_s[1]
        slack_s = min(MOST_OVERLAP_S, part.survey.duration_s / 2, self.duration_s / 2)
        return start_s + slack_s < part.span_s[1] and part.span_s[0] < end_s - slack_s


@dataclass
class Planner:
    detector: str
    given_fs: float | None
    plans: list[Plan] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)  # reasons, by the files' names

    def add(self, parts: Sequence[Part]) -> None:
        """Take all of a participant's."""
        needed, further = ROLES[self.detector]
        useful = [part for part in parts if part.has((*needed, *further))]
        for zoned in (True, False):
            self._by_clock([x for x in useful if x.start and bool(x.start.tzinfo) == zoned])
        self.plans.sort(key=lambda plan: plan.first.span_s)
        for group in _named_alike([part for part in useful if not part.start]):
            self._together(group)
        for part in parts:
            # A fast signal of no known kind may well be the one that is wanted.
            unclear = self.detector == "cocaine" and any(x[1] >= 50 for x in part.survey.channels)
            if part.survey.channels and (not self.plans or (unclear and not part.survey.roles)):
                self.refused.setdefault(part.file.name, self._lack(part))

    def _lack(self, part: Part) -> str:
        needed = {"cocaine": "ECG", "overdose": "sonar or breathing"}.get(self.detector)
        found = ", ".join(repr(each[0]) for each in part.survey.channels)
        advice = "; --channel names one" if needed else ""
        return f"found no {needed or 'acceleration'} to go with or among {found}{advice}"

    def _by_clock(self, parts: Sequence[Part]) -> None:
        needed, further = ROLES[self.detector]
        by_sensor = defaultdict(list)
        for part in sorted(parts, key=lambda part: (part.span_s[0], -part.span_s[1])):
            by_sensor[part.sensor].append(part)
        tracks = [self._without_overlaps(each) for _, each in sorted(by_sensor.items())]
        plans: list[Plan] = []
        for role in needed:
            for track in (track for track in tracks if track[0].has([role])):
                free = [part for part in track if self._is_free(part, role, plans)]
                others = [x for x in tracks if x is not track and x[0].has(further)]
                others = [x for x in others if role in further or not x[0].has(needed)]
                for main in _continuous(free):
                    beside = ([*filter(Plan([main]).overlaps, each)] for each in others)
                    plans.append(Plan([main, *filter(None, beside)]))
        self.plans += plans

    def _without_overlaps(self, parts: Sequence[Part]) -> Track:
        track = [parts[0]]
        for part in parts[1:]:
            if Plan([track[-1:]]).overlaps(part):
                self._refuse_overlap(part, track[-1])
            else:
                track.append(part)
        return track

    def _is_free(self, part: Part, role: str, plans: Sequence[Plan]) -> bool:
        taken = next((plan for plan in plans if plan.overlaps(part)), None)
        if taken and taken.first.has([role]) and part not in taken.parts:
            self._refuse_overlap(part, taken.first)
        return taken is None

    def _refuse_overlap(self, part: Part, other: Part) -> None:
        wrists = "; name two wrists' files left and right" * (self.detector in ("smoking", "pills"))
        self.refused[part.file.name] = f"it covers the same time as {other.file.name}{wrists}"

    def _together(self, parts: list[Part]) -> None:
        needed, further = ROLES[self.detector]
        if not (main := next((x for role in needed for x in parts if x.has([role])), None)):
            return
        others = []
        for part in (part for part in parts if part is not main and part.has(further)):
            ratio = part.survey.duration_s / max(main.survey.duration_s, 1e-9)
            assumed = part.survey.channels[0][1] == (part.file.fs or self.given_fs)
            if assumed and not 1 / MOST_LENGTH_RATIO < ratio < MOST_LENGTH_RATIO:
                self.refused[part.file.name] = (
                    f"at the rate given it lasts {ratio:.2g} times as long as {main.file.name}; "
                    "give its own with --accel-fs, or in a manifest"
                )
            else:
                others.append([part])
        self.plans.append(Plan([[main], *others]))


def _continuous(track: Track) -> Iterator[Track]:
    first = 0
    for at, part in enumerate(track, 1):
        if at == len(track) or track[at].span_s[0] - part.span_s[1] > LONGEST_PAUSE_S:
            yield track[first:at]
            first = at


def _named_alike(parts: Sequence[Part], by_row: bool = True) -> Iterator[list[Part]]:
    """Group files without a clock: by a manifest's row, or by names that differ in the sensor."""
    groups: dict[object, list[Part]] = defaultdict(list)
    for part in parts:
        path = PurePosixPath(part.file.name.lower().removesuffix(".gz")).with_suffix("")
        words = re.findall(r"[^\W_]+", _SENSOR_WORDS.sub("", str(path)))
        groups[(by_row and part.file.row) or tuple(words)].append(part)
    for key, group in groups.items():
        if len({part.sensor for part in group}) == len(group):
            yield group
        else:
            yield from _named_alike(group, False) if isinstance(key, int) else ([x] for x in group)
