"""Pairing and ordering one participant's files into recordings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from dosetrace._detectors import DetectorSpec
from dosetrace.archive._plan import Part, Plan, Track

# Files this close continue one another, with a gap: long enough to change a battery.
MAX_PAUSE_S = 15 * 60
MAX_WATCH_PAUSE_S = 12 * 3600  # long enough for a night on the charger
MAX_RATE_RATIO = 1.1  # of one sensor's files, whose rates may be estimated from their stamps
MAX_UNUSED_S = 300.0
WIDEST_ZONE_S = 14 * 3600
MAX_LENGTH_RATIO = 1.4  # of files that were given one rate and start together
ROLE_NAMES = {"ecg": "ECG", "breathing": "sonar or breathing", "accel": "acceleration"}
WITHOUT_CHANNELS = {"rr": "RR intervals", "heart_rate": "a heart rate", "movement": "steps"}
_SENSOR_WORDS = re.compile(
    r"(?<![a-z])(e[ck]g|rri?|ibi|(acc(el(erometer|eration)?)?|gyro?(scope)?)[_ -]?[xyz]?|gravity"
    r"|actigraph|counts|movement|steps|hr|heart[_ -]?rate|pulse|bpm|left|right)(?![a-z])"
)


@dataclass
class Planner:
    spec: DetectorSpec[Any]
    given_fs: float | None
    plans: list[Plan] = field(default_factory=list)
    # Reasons, by the files' names.
    refused: dict[str, str] = field(default_factory=dict)
    shortened: dict[str, str] = field(default_factory=dict)
    passed_over: dict[str, str] = field(default_factory=dict)  # which is no failure

    def add(self, parts: Sequence[Part], others_failed: bool) -> None:
        """Plan all of one participant's files."""
        needed, further = self.spec.needs, self.spec.uses
        useful = [part for part in parts if part.has((*needed, *further))]
        for group in _named_alike(useful):
            self._check_rates(group)
        self._check_zones([part for part in useful if part.start])
        useful = [part for part in useful if part.file.name not in self.refused]
        self._by_clock([part for part in useful if part.start])
        self.plans.sort(key=lambda plan: plan.first.span_s)
        for group in _named_alike([part for part in useful if not part.start]):
            if main := _main(group, needed):
                others = ([x] for x in group if x is not main and x.has(further))
                self.plans.append(Plan([[main], *others]))
        using: dict[str, list[Plan]] = defaultdict(list)
        for plan in self.plans:
            for name in {part.file.name for part in plan.parts}:
                using[name].append(plan)
        for part in parts:
            if (part.survey.channels or part.survey.roles) and part.file.name not in self.refused:
                self._account_for(part, using[part.file.name], others_failed)

    def _account_for(self, part: Part, using: Sequence[Plan], others_failed: bool) -> None:
        """Say so if a file that looks useful is left out, or a part of it."""
        needed, further = self.spec.needs, self.spec.uses
        name, hours = part.file.name, part.survey.duration_s / 3600
        is_main = any(x.file is part.file for plan in using for x in plan.tracks[0])
        # A fast signal of no known kind may well be the one that is wanted.
        unclear = "ecg" in needed and part.fs >= 50 and not part.survey.roles
        if unclear or not (self.plans or others_failed):
            self.refused[name] = self._lack(part)
        elif part.has(["heart_rate"]) and "heart_rate" in needed and not is_main:
            if not using:
                self.passed_over[name] = self._why_not_its_heart_rate(part)
        elif part.has(needed) and not is_main and (left_s := self._left_s(part, using)):
            reason = f"{left_s / 3600:.1f} of its {hours:.1f} h are left out, as it goes with a "
            (self.shortened if using else self.refused)[name] = f"{reason}shorter file"
        elif (
            part.has(further)
            and not (using or others_failed)
            and any(bool(plan.first.start) != bool(part.start) for plan in self.plans)
        ):
            self.refused[name] = (
                "only one of it and the file it may go with has a date; give the other's start "
                "in a manifest"
            )

    def _why_not_its_heart_rate(self, part: Part) -> str:
        reason = "its heart rate is not used, as it goes with an ECG or RR intervals"
        left_h = self._left_s(part, []) / 3600
        return f"{reason}; they do not cover {left_h:.1f} h of it" if left_h else reason

    def _left_s(self, part: Part, using: Sequence[Plan]) -> float:
        """Give the file's seconds that no recording covers, or 0 if they are few."""
        covering = [plan for plan in self.plans if plan.first.start] if part.start else using
        left_s = part.survey.duration_s - sum(plan.shared_s(part) for plan in covering)
        return left_s if covering and left_s > MAX_UNUSED_S else 0

    def _check_rates(self, group: Sequence[Part]) -> None:
        main = _main(group, self.spec.needs)
        if main is None:
            return
        for part in group:
            ratio = part.survey.duration_s / max(main.survey.duration_s, 1e-9)
            assumed = part.fs == main.fs == (part.file.fs or self.given_fs)
            if (
                assumed
                and part.survey.roles != main.survey.roles
                and max(ratio, 1 / max(ratio, 1e-9)) > MAX_LENGTH_RATIO
            ):
                self.refused[part.file.name] = (
                    f"at the rate given it lasts {ratio:.2g} times as long as {main.file.name}; "
                    "give its own with --accel-fs, or in a manifest"
                )

    def _check_zones(self, parts: Sequence[Part]) -> None:
        """Refuse files that may overlap when only some of them state a time zone."""
        main = _main(parts, self.spec.needs)
        alike = [part for part in parts if main and part.is_zoned == main.is_zoned]
        for part in (part for part in parts if main and part.is_zoned != main.is_zoned):
            start_s, end_s = part.span_s[0] - WIDEST_ZONE_S, part.span_s[1] + WIDEST_ZONE_S
            if near := next(
                (x for x in alike if start_s < x.span_s[1] and x.span_s[0] < end_s), None
            ):
                self.refused[part.file.name] = (
                    f"only one of it and {near.file.name} states its time zone; give --timezone"
                )

    def _lack(self, part: Part) -> str:
        needed = self.spec.needs[0]
        found = ", ".join(repr(each[0]) for each in part.survey.channels) or " and ".join(
            text for role, text in WITHOUT_CHANNELS.items() if part.has([role])
        )
        advice = "; --channel names one" if needed in ("ecg", "breathing") else ""
        wanted = ROLE_NAMES.get(needed, needed)
        if "heart_rate" in self.spec.needs and part.fs < 50:
            wanted, advice = f"{wanted} or heart rate", ""
        return f"found no {wanted} to go with or among {found}{advice}"

    def _by_clock(self, parts: Sequence[Part]) -> None:
        needed, further = self.spec.needs, self.spec.uses
        by_sensor: dict[tuple[str, float], list[Part]] = defaultdict(list)
        for part in sorted(parts, key=lambda part: (part.span_s[0], -part.span_s[1])):
            rates = (fs for sensor, fs in by_sensor if sensor == part.sensor)
            fs = next((x for x in rates if max(x / part.fs, part.fs / x) < MAX_RATE_RATIO), part.fs)
            by_sensor[part.sensor, fs].append(part)
        tracks = [self._without_overlaps(each) for _, each in sorted(by_sensor.items())]
        plans: list[Plan] = []
        # A file of counts or acceleration serves as movement even if it also has a heart rate.
        exclusive = [role for role in needed if role != "heart_rate"]
        tracks.sort(key=lambda track: track[0].has(["heart_rate"]) and track[0].has(further))
        for role in needed:
            max_pause_s = MAX_WATCH_PAUSE_S if role == "heart_rate" else MAX_PAUSE_S
            for track in (track for track in tracks if track[0].has([role])):
                free = [part for part in track if self._is_free(part, role, plans)]
                others = [x for x in tracks if x is not track and x[0].has(further)]
                others = [x for x in others if role in further or not x[0].has(exclusive)]
                for main in _continuous(free, max_pause_s):
                    beside = ([*filter(Plan([main]).overlaps, each)] for each in others)
                    plans.append(Plan([main, *filter(None, beside)]))
        self.plans += plans

    def _without_overlaps(self, parts: Sequence[Part]) -> Track:
        track = [parts[0]]
        for part in parts[1:]:
            last, later = Plan([track[-1:]]), replace(part, fold=1)
            part = later if last.overlaps(part) and later.span_s > part.span_s else part
            if last.shared_s(part) > part.survey.duration_s / 2:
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
        wrists = "; name two wrists' files left and right" if "accel" in self.spec.needs else ""
        self.refused[part.file.name] = f"it covers the same time as {other.file.name}{wrists}"


def _main(parts: Sequence[Part], needed: Sequence[str]) -> Part | None:
    return next((part for role in needed for part in parts if part.has([role])), None)


def _continuous(track: Track, max_pause_s: float) -> Iterator[Track]:
    first = 0
    for at, part in enumerate(track, 1):
        if at == len(track) or track[at].span_s[0] - part.span_s[1] > max_pause_s:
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
