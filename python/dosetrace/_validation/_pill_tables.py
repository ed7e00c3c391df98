"""The tables of wrist gestures and of pills."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import pills, simulate
from dosetrace._base.checks import Floats
from dosetrace._validation import _pill_trials as trials
from dosetrace._validation._figures import Data, Figures, fixed, in_percent, people
from dosetrace._validation._loading import naming_file
from dosetrace._validation._sets import ACTRECTUT, PAAL
from dosetrace.evaluate import Score
from dosetrace.report._internal import Cell

SEED = 2014
DRAWS = 20
PEOPLE = 20
METHODS = {"default": "Default", "paper": "Paper's method"}
OTHER_GESTURES = {
    "blow_nose": "Blowing the nose",
    "phone_call": "A phone call",
    "eat_meal": "Eating",
    "brush_teeth": "Brushing teeth",
}
ENROLLED_KINDS = {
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
    models = (pills.PillClassifier(method) for method in ("similarity", "paper"))
    return [fixed(trials.grouped_cv_accuracy(x, samples, kinds, owners), 3) for x in models]


def _gestures(data: Path) -> Figures:
    rows: list[list[Cell]] = []
    everyone: set[str] = set()
    for other, name in OTHER_GESTURES.items():
        samples, kinds, owners = trials.paal(data, "drink_water", other)
        with naming_file(PAAL.file(data)):
            rows.append([name, *_accuracies(samples, kinds, owners)])
        everyone.update(owners)
    headings = {"against": "Balanced accuracy, drinking against", **METHODS}
    caption = (
        f"PAAL: the cut gestures of {people(len(everyone))}, in five folds that keep them apart."
    )
    return Data.REAL.table("gestures", "Wrist gestures", headings, rows, caption)


def _drinks(data: Path) -> Figures:
    rng = np.random.default_rng(SEED)
    rows: list[list[Cell]] = []
    for path in ACTRECTUT.files(data):
        subject = int(path.stem[-1])
        accel, drinks_s = trials.actrectut(data, subject)
        drawn = (rng.choice(len(drinks_s), trials.ENROLLED, replace=False) for _ in range(DRAWS))
        with naming_file(path):
            first, *others = (
                trials.drinks_after_enrolling(accel, drinks_s, five).f1
                for five in (np.arange(trials.ENROLLED), *drawn)
            )
        f1s = first, float(np.mean(others)), min(others)
        rows.append([f"Subject {subject}", len(drinks_s), *(fixed(f1, 3) for f1 in f1s)])
    headings = {
        "subject": "Event F1",
        "drinks": "Drinks",
        "first_five": "The first five enrolled",
        "mean": f"{DRAWS} random fives: mean",
        "least": "Least",
    }
    caption = (
        f"ActRecTut: continuous recordings of {people(len(rows))}. Five drinks are enrolled and "
        "the others looked for."
    )
    return Data.REAL.table("drinks", "Drinks spotted", headings, rows, caption)


def _classifying() -> Figures:
    made = simulate.gestures(seed=SEED)
    orders = {"Left wrist first": made.samples, "Acting hand first": trials.acting_hand_first(made)}
    headings = {"order": "Balanced accuracy", **METHODS}
    rows = [[name, *_accuracies(each, made.kinds, made.people)] for name, each in orders.items()]
    caption = f"{people(len(set(made.people)))}, in five folds that keep them apart."
    return Data.SIMULATED.table(
        "simulated_gestures", "Pills against drinking and wiping", headings, rows, caption
    )


def _spotting() -> Figures:
    rows: list[list[Cell]] = []
    for wrists, (name, kinds) in product(("Two", "One"), ENROLLED_KINDS.items()):
        score = Score()
        for person in range(SEED, SEED + PEOPLE):
            score += trials.simulated_hour(person, kinds=kinds, one_wrist=wrists == "One")
        false_per_h = fixed(score.false_alarms / PEOPLE, 2)
        rows.append([wrists, name, in_percent(score.sensitivity), false_per_h])
    headings = {
        "wrists": "Wrists",
        "enrolled": "Enrolled",
        "found_percent": "Found, %",
        "false_per_h": "False an hour",
    }
    caption = (
        f"Each of {PEOPLE} people enrols five of each gesture. Then follows an hour with 12 pills "
        "among some 150 other gestures."
    )
    return Data.SIMULATED.table("simulated_pills", "Pills spotted", headings, rows, caption)
