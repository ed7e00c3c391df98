"""The tables of wrist gestures and of pills."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import pills, simulate
from dosetrace._base.checks import Floats
from dosetrace._validation import _pill_puffs as puffs
from dosetrace._validation import _pill_trials as trials
from dosetrace._validation._figures import Data, Figures, fixed, in_percent, people
from dosetrace._validation._loading import naming_file
from dosetrace._validation._pill_sensitivity import SENSITIVITIES, drink_scores, puff_outcomes
from dosetrace._validation._sets import ACTRECTUT, NURSES, PAAL, TANG_REAL
from dosetrace._validation._wrist_recordings import Smoker, nurses, smokers
from dosetrace.evaluate import Score
from dosetrace.report._internal import Cell

SEED = 2014
DRAWS = 20
PEOPLE = 20
MISFIT_ALONE = pills.Params(max_misfit=0.25)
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

Shifts = Mapping[str, list[Floats]]  # by nurse
# Each smoker with their model, by the nurse who is left out of its background.
Models = Mapping[str, Sequence[tuple[Smoker, "pills.PillClassifier"]]]


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    if PAAL.files(data):
        yield _gestures(data)
    if ACTRECTUT.files(data):
        yield _drinks(data)
    if TANG_REAL.files(data) and NURSES.files(data):
        shifts = nurses(data)
        models = _puff_models(shifts, smokers(data))
        yield _puffs(shifts, models)
        yield _sensitivities(data, shifts, models)
    if ACTRECTUT.files(data) and NURSES.files(data):
        yield _routines(data)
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


def _puff_models(shifts: Shifts, everyone: Sequence[Smoker]) -> Models:
    return {
        name: [(smoker, puffs.enrolled(smoker, background)) for smoker in everyone]
        for name, background in puffs.backgrounds_without_each(shifts, everyone)
    }


def _puffs(shifts: Shifts, models: Models) -> Figures:
    everyone = [smoker for smoker, _ in next(iter(models.values()))]
    learned, plain = [], []
    for name, pairs in models.items():
        learned.append([puffs.outcome(*each, shifts[name]) for each in pairs])
        plain.append([puffs.outcome(*each, shifts[name], MISFIT_ALONE) for each in pairs])
    lengths = [sum(map(len, own)) for own in shifts.values()]
    each, misfit_alone = (np.average(x, axis=0, weights=lengths) for x in (learned, plain))
    rows = [_puff_row(x.name, own[None]) for x, own in zip(everyone, each, strict=True)]
    rows += [_puff_row("All", each), [*_puff_row("All, max_misfit=0.25", misfit_alone)[:-1], ""]]
    headings = {
        "smoker": "Smoker",
        "puffs": "Puffs",
        "found_percent": "Found, %",
        "found_alone_percent": "Alone, %",
        "false_recorded": "False in 16 h, as recorded",
        "false_matched": "With z matched",
        "false_doses_matched": "As doses",
        "expected": "Expected",
    }
    caption = (
        f"The second to sixth puff of the main wrist of {people(len(everyone))} are enrolled, and "
        "that wrist's other puffs looked for, in the session and each in a clip alone. False pills "
        f"are counted in the working days of {people(len(shifts))}, each left out of the "
        "background. As recorded, their z is opposite to the smokers'."
    )
    return Data.REAL.table("puffs", "Natural gestures spotted", headings, rows, caption)


def _puff_row(name: str, outcomes: Floats) -> list[Cell]:
    count, found, alone = outcomes[:, :3].sum(axis=0)
    rates = (fixed(rate, 1) for rate in outcomes[:, 3:].mean(axis=0))
    return [name, round(count), in_percent(found / count), in_percent(alone / count), *rates]


def _sensitivities(data: Path, shifts: Shifts, models: Models) -> Figures:
    outcomes = [[puff_outcomes(*each, shifts[name]) for each in models[name]] for name in shifts]
    lengths = [sum(map(len, own)) for own in shifts.values()]
    by_sensitivity = np.average(outcomes, axis=0, weights=lengths).swapaxes(0, 1)
    rows: list[list[Cell]] = [
        [fixed(sensitivity, 2), *_puff_row("", each)[2:]]
        for sensitivity, each in zip(SENSITIVITIES, by_sensitivity, strict=True)
    ]
    headings = {
        "sensitivity": "Sensitivity",
        "found_percent": "Puffs found, %",
        "found_alone_percent": "Alone, %",
        "false_matched": "False in 16 h, z matched",
        "false_doses_matched": "As doses",
    }
    caption = "As the row for all smokers in the table of natural gestures."
    if paths := ACTRECTUT.files(data):
        scores = [drink_scores(*trials.actrectut(data, int(path.stem[-1]))) for path in paths]
        for row, *own in zip(rows, *scores, strict=True):
            total = sum(own, Score())
            row += [in_percent(total.sensitivity), total.false_alarms]
        headings |= {"drinks_percent": "Drinks found, %", "false_drinks": "False drinks"}
        caption += " The drinks are ActRecTut's, with each person's first five enrolled."
    return Data.REAL.table("pill_sensitivity", "Pills by sensitivity", headings, rows, caption)


def _routines(data: Path) -> Figures:
    rng, rows = np.random.default_rng(SEED), []
    shifts = [own[0] for own in nurses(data).values()]
    for path in ACTRECTUT.files(data):
        subject = int(path.stem[-1])
        accel, drinks_s = trials.actrectut(data, subject)
        with naming_file(path):
            outcomes = [trials.drinks_in_routines(accel, drinks_s, each, rng) for each in shifts]
        score = sum((each.score for each in outcomes), Score())
        cells: list[Cell] = [f"Subject {subject}", sum(each.shared for each in outcomes)]
        rows.append([*cells, fixed(score.f1, 3), sum(each.shared_by_chance for each in outcomes)])
    headings = {
        "subject": "Drinks of",
        "shared": "A shared gesture found",
        "f1": "Event F1",
        "by_chance": "One found without drinks",
    }
    caption = (
        f"ActRecTut's drinks are spliced into an hour of work of each of {people(len(shifts))}. "
        "Five are marked with 5-60 s of that work on each side, and the others looked for."
    )
    return Data.SEMI_SYNTHETIC.table("routines", "Whole routines marked", headings, rows, caption)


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
