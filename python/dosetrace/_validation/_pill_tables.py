"""The tables of wrist gestures and of pills."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import simulate
from dosetrace._base.checks import Floats
from dosetrace._validation import _pill_trials as trials
from dosetrace._validation._figures import (
    REAL,
    SIMULATED,
    Figures,
    figures,
    fixed,
    in_percent,
    people,
)
from dosetrace._validation._loading import blaming
from dosetrace._validation._sets import ACTRECTUT, PAAL
from dosetrace.evaluate import Score
from dosetrace.report._internal import Cell

SEED = 2014
DRAWS = 20
TAKERS = 20
METHODS = {"default": "Default", "paper": "Paper's method"}
OTHER_GESTURES = {
    "blow_nose": "Blowing the nose",
    "phone_call": "A phone call",
    "eat_meal": "Eating",
    "brush_teeth": "Brushing teeth",
}
KNOWN = {
    "Pills alone": ["pill"],
    "With four other gestures": ["pill", "drink_and_wipe", "drink", "wipe", "scratch"],
}


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    if PAAL.files(data):
        yield _gestures(data)
    if ACTRECTUT.files(data):
        yield _drinks(data)
    if simulated:
        yield _classifying()
        yield _spotting()


def _accuracies(samples: Sequence[Floats], kinds: ArrayLike, owners: ArrayLike) -> list[Cell]:
    from dosetrace.pills import PillClassifier

    models = (PillClassifier(method) for method in ("similarity", "paper"))
    return [fixed(trials.accuracy_with_people_apart(x, samples, kinds, owners), 3) for x in models]


def _gestures(data: Path) -> Figures:
    rows: list[list[Cell]] = []
    everyone: set[str] = set()
    for other, name in OTHER_GESTURES.items():
        samples, kinds, owners = trials.paal(data, "drink_water", other)
        with blaming(PAAL.file(data)):
            rows.append([name, *_accuracies(samples, kinds, owners)])
        everyone.update(owners)
    return figures(
        "gestures",
        "Wrist gestures",
        REAL,
        {"against": "Balanced accuracy, drinking against", **METHODS},
        rows,
        f"PAAL: the cut gestures of {people(len(everyone))}, in five folds that keep them apart.",
    )


def _drinks(data: Path) -> Figures:
    rng = np.random.default_rng(SEED)
    rows: list[list[Cell]] = []
    for path in ACTRECTUT.files(data):
        accel, drinks_s = trials.actrectut(data, subject := int(path.stem[-1]))
        drawn = (rng.choice(len(drinks_s), trials.ENROLLED, replace=False) for _ in range(DRAWS))
        with blaming(path):
            first, *others = (
                trials.drinks_after_enrolling(accel, drinks_s, five).f1
                for five in (np.arange(trials.ENROLLED), *drawn)
            )
        f1s = first, float(np.mean(others)), min(others)
        rows.append([f"Subject {subject}", len(drinks_s), *(fixed(f1, 3) for f1 in f1s)])
    return figures(
        "drinks",
        "Drinks spotted",
        REAL,
        {
            "subject": "Event F1",
            "drinks": "Drinks",
            "first_five": "The first five enrolled",
            "mean": f"{DRAWS} random fives: mean",
            "least": "Least",
        },
        rows,
        f"ActRecTut: continuous recordings of {people(len(rows))}. Five drinks are enrolled and "
        "the others looked for.",
    )


def _classifying() -> Figures:
    made = simulate.gestures(seed=SEED)
    orders = {"Left wrist first": made.samples, "Acting hand first": trials.acting_hand_first(made)}
    return figures(
        "simulated_gestures",
        "Pills against drinking and wiping",
        SIMULATED,
        {"order": "Balanced accuracy", **METHODS},
        ([name, *_accuracies(each, made.kinds, made.people)] for name, each in orders.items()),
        f"{people(len(set(made.people)))}, in five folds that keep them apart.",
    )


def _spotting() -> Figures:
    rows: list[list[Cell]] = []
    for wrists, (name, kinds) in product(("Two", "One"), KNOWN.items()):
        score = Score()
        for person in range(SEED, SEED + TAKERS):
            score += trials.simulated_hour(person, kinds=kinds, one_wrist=wrists == "One")
        false_per_h = fixed(score.false_alarms / TAKERS, 2)
        rows.append([wrists, name, in_percent(score.sensitivity), false_per_h])
    return figures(
        "simulated_pills",
        "Pills spotted",
        SIMULATED,
        {
            "wrists": "Wrists",
            "enrolled": "Enrolled",
            "found_percent": "Found, %",
            "false_per_h": "False an hour",
        },
        rows,
        f"Each of {TAKERS} people enrols five of each gesture. Then follows an hour with 12 pills "
        "among some 150 other gestures.",
    )
