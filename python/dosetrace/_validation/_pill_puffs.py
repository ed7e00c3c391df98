"""The pill detector on natural gestures: real puffs stand in for pills, and nurses for a day."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dosetrace import pills
from dosetrace._base.checks import Floats
from dosetrace._base.warn import collecting
from dosetrace._validation._wrist_recordings import NURSES_HZ, Smoker
from dosetrace.events import Event
from dosetrace.pills._internal import (
    PILL,
    SERIES_S,
    Background,
    Templates,
    at_working_rate,
    enrol_marks,
    fit_background,
    nearest_length_s,
)

ENROLLED = slice(1, 6)
TOLERANCE_S = 1.0
WORKING_DAY_S = 16 * 3600
# The smokers' watches have z opposite to the nurses'.
AXES = {"recorded": (1, 1, 1), "matched": (1, 1, -1)}
ALONE_S = 15.0  # the time that is kept on each side of a puff that is looked for alone


class Outcome(NamedTuple):
    """What one model does. The false pills and doses are those in 16 h."""

    puffs: float
    found: float
    found_alone: float
    false_recorded: float
    false_matched: float
    false_doses_matched: float
    expected: float


def main_wrist(smoker: Smoker) -> tuple[Floats, Floats]:
    """Give the acceleration of the wrist with the most puffs, and those puffs."""
    return smoker.wrists[smoker.main_hand], smoker.puffs_s[smoker.hands == smoker.main_hand]


def enrolled(smoker: Smoker, background: Background | None = None) -> "pills.PillClassifier":
    accel, puffs_s = main_wrist(smoker)
    marks_s, model = puffs_s[ENROLLED].tolist(), pills.PillClassifier(fs=smoker.fs)
    with collecting():
        return enrol_marks(model, accel, marks_s, [PILL] * len(marks_s), background)


def hits(events: Sequence[Event], puffs_s: Floats) -> int:
    """Count the puffs that an event overlaps within `TOLERANCE_S`, one to one."""
    free, count = list(events), 0
    for start_s, end_s in puffs_s:
        near = [
            x for x in free if x.start_s - TOLERANCE_S < end_s and start_s < x.end_s + TOLERANCE_S
        ]
        if near:
            free.remove(near[0])
            count += 1
    return count


def other_puffs(
    smoker: Smoker, model: "pills.PillClassifier", params: pills.Params | None = None
) -> tuple[int, int, int]:
    """Count the puffs that were not enrolled, those found, and those found in a clip alone."""
    accel, puffs_s = main_wrist(smoker)
    others_s, alone = np.delete(puffs_s, ENROLLED, axis=0), 0
    for span_s in others_s:
        first, stop = (np.rint(np.add(span_s, [-ALONE_S, ALONE_S]) * smoker.fs).astype(int)).clip(0)
        events = events_of(accel[first:stop], smoker.fs, model, params)
        alone += hits(events, span_s[None] - first / smoker.fs)
    return len(others_s), hits(events_of(accel, smoker.fs, model, params), others_s), alone


def backgrounds_without_each(
    nurses: Mapping[str, list[Floats]], smokers: Sequence[Smoker]
) -> Iterator[tuple[str, Background]]:
    """Fit the background again without each nurse, for the lengths that the smokers need."""
    days = {name: [at_working_rate(x, NURSES_HZ) for x in own] for name, own in nurses.items()}
    lengths_s = {nearest_length_s(gesture_s(enrolled(each))) for each in smokers}
    for name in days:
        others = [day for other, own in days.items() if other != name for day in own]
        yield name, fit_background(others, sorted(lengths_s))


def gesture_s(model: "pills.PillClassifier") -> float:
    return Templates(model, model.fs or 1, pills.Params()).duration_s


def outcome(
    smoker: Smoker,
    model: "pills.PillClassifier",
    shifts: Sequence[Floats],
    params: pills.Params | None = None,
) -> Outcome:
    """Look for a smoker's other puffs, and count the false pills in 16 h of a nurse's shifts."""
    days = sum(map(len, shifts)) / NURSES_HZ / WORKING_DAY_S
    recorded, matched = (
        [events_of(each * signs, NURSES_HZ, model, params) for each in shifts]
        for signs in AXES.values()
    )
    return Outcome(
        *other_puffs(smoker, model, params),
        false_recorded=sum(map(len, recorded)) / days,
        false_matched=sum(map(len, matched)) / days,
        false_doses_matched=sum(map(doses, matched)) / days,
        expected=model.enrolment_.false_per_16h or 0,
    )


def doses(events: Sequence[Event]) -> int:
    """Count pills that lie within `SERIES_S` of one another as one."""
    return int((np.diff([x.start_s for x in events], prepend=-np.inf) > SERIES_S).sum())


def events_of(
    accel: Floats, fs: float, model: "pills.PillClassifier", params: pills.Params | None
) -> list[Event]:
    monitor = pills.Monitor(fs, model=model, params=params)
    return monitor.push(accel) + monitor.flush()
