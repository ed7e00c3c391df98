"""The pill detector on real drinking, and on simulated pills."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import pills, simulate
from dosetrace._base.checks import Floats, Indices, Span
from dosetrace._base.warn import collecting
from dosetrace._validation._events import middles_s, spans_of
from dosetrace._validation._loading import acceleration_by_key, expect, matlab_array
from dosetrace._validation._sets import ACTRECTUT, PAAL
from dosetrace.evaluate import Score
from dosetrace.events import Event
from dosetrace.io._internal import reading

ACTRECTUT_HZ = 32
DRINK = 3
ENROLLED = 5
FOLDS = 5


def paal(data: Path, *gestures: str) -> tuple[list[Floats], list[str], list[str]]:
    """Give the samples of some gestures in g, with their kinds and people."""
    path = PAAL.file(data)
    arrays = acceleration_by_key(path)
    keys = [key for key in arrays if key.rsplit("_", 2)[0] in gestures]
    with reading(path, "the gestures of PAAL"):
        kinds, people = ([key.rsplit("_", 2)[i] for key in keys] for i in (0, 1))
        for gesture in gestures:
            own = {person for kind, person in zip(kinds, people, strict=True) if kind == gesture}
            expect(len(own) >= FOLDS, f"under {FOLDS} people have {gesture}")
    return [arrays[key] / 64 for key in keys], kinds, people


def grouped_cv_accuracy(
    model: "pills.PillClassifier", samples: Sequence[Floats], kinds: ArrayLike, people: ArrayLike
) -> float:
    from sklearn.metrics import balanced_accuracy_score
    from sklearn.model_selection import GroupKFold, cross_val_predict

    found = cross_val_predict(model, samples, kinds, groups=people, cv=GroupKFold(FOLDS))
    return float(balanced_accuracy_score(kinds, found))


def acting_hand_first(made: simulate.Gestures) -> list[Floats]:
    """Put the acting wrist's columns first, as the paper's method requires."""
    return [np.roll(x, 3 * hand, axis=1) for x, hand in zip(made.samples, made.hands, strict=True)]


def actrectut(data: Path, subject: int) -> tuple[Floats, Floats]:
    """Give the lower arm's acceleration in g, and the start and end of each drink."""
    path = ACTRECTUT.file(data).with_stem(f"subject{subject}")
    with reading(path, "a recording of ActRecTut"):
        accel = matlab_array(path, "data")[:, 5:8] / 1000
        drinking = matlab_array(path, "labels").ravel() == DRINK
        expect(accel.shape == (len(drinking), 3), "its samples do not match its labels")
        edges = np.flatnonzero(np.diff(drinking, prepend=False, append=False)).reshape(-1, 2)
        expect(len(edges) > ENROLLED, f"it has no more than {ENROLLED} drinks")
    return accel, edges / ACTRECTUT_HZ


def spotting_score(
    events: Iterable[Event], spans_s: Sequence[Span], enrolled_s: Sequence[Span] = ()
) -> Score:
    """Count a span as hit by the first event centred in it. Enrolled spans are ignored."""
    new_s = [t for t in middles_s(events) if not any(a <= t <= b for a, b in enrolled_s)]
    hits = sum(any(start <= t <= end for t in new_s) for start, end in spans_s)
    return Score(hits, len(new_s) - hits, len(spans_s) - hits)


def drinks_after_enrolling(accel: Floats, drinks_s: Floats, chosen: Indices) -> Score:
    enrolled_s, others_s = drinks_s[chosen].tolist(), np.delete(drinks_s, chosen, axis=0).tolist()
    model = pills.enrol(accel, ACTRECTUT_HZ, enrolled_s)
    found = pills.detect(accel, ACTRECTUT_HZ, model=model)
    return spotting_score(found.events, others_s, enrolled_s)


class Routines(NamedTuple):
    shared: bool
    shared_by_chance: bool  # by the same marks, without the drinks
    score: Score


def drinks_in_routines(
    accel: Floats, drinks_s: Floats, shift: Floats, rng: np.random.Generator
) -> Routines:
    """Splice ten drinks into an hour of work at the same rate, and mark five of them widely."""
    work = shift[: 3600 * ACTRECTUT_HZ]
    spliced, places_s = work.copy(), []
    for index, span_s in enumerate(drinks_s[-2 * ENROLLED :]):
        drink = accel[slice(*np.rint(span_s * ACTRECTUT_HZ).astype(int))]
        start_s = 200 + 340 * index
        spliced[start_s * ACTRECTUT_HZ :][: len(drink)] = drink
        places_s.append((start_s, start_s + len(drink) / ACTRECTUT_HZ))
    marks_s = (places_s[:ENROLLED] + rng.uniform(5, 60, (ENROLLED, 2)) * [-1, 1]).tolist()
    with collecting():
        model, without = (pills.enrol(each, ACTRECTUT_HZ, marks_s) for each in (spliced, work))
    events = pills.detect(spliced, ACTRECTUT_HZ, model=model).events
    score = spotting_score(events, places_s[ENROLLED:], places_s[:ENROLLED])
    return Routines(model.enrolment_.consistent, without.enrolment_.consistent, score)


def pills_s(made: simulate.Wrists) -> list[Span]:
    return spans_of(made, "pill")


def simulated_hour(person: int, *, kinds: Sequence[str], one_wrist: bool = False) -> Score:
    """Enrol five of each kind, and score an hour with 12 pills among some 150 other gestures."""
    known = simulate.gestures(1, ENROLLED, kinds=kinds, seed=person)
    made = simulate.wrists(3600, pills_s=range(150, 3600, 300), person=person, seed=person + 1)
    columns = slice(3 * known.hands[0], 3 * known.hands[0] + 3) if one_wrist else slice(6)
    model = pills.PillClassifier(fs=20).fit([x[:, columns] for x in known.samples], known.kinds)
    found = pills.detect(made.accel[:, columns], 20, model=model)
    return spotting_score(found.events, pills_s(made))
