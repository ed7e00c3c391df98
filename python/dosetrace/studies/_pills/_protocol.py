"""Learn on some people, and classify the gestures of others, by each axis and by all."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_curve

from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace._base.checks import Flags, Floats
from dosetrace.evaluate._internal import Estimate, percent, resampled
from dosetrace.pills import PillClassifier
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._cohort import (
    DEVELOPMENT,
    TEST,
    Cohort,
    by_participant,
    development_and_test,
    require_distinct,
    rows_error,
)
from dosetrace.studies._comparison import (
    COLOURS,
    INTERVALS,
    METHODS,
    PUBLISHED,
    Findings,
    by_method,
    grouped_bars,
    headline,
    split_table,
)
from dosetrace.studies._pills._gestures import COLUMNS, HANDS, LABELS, Gesture, read_gestures

FUSED = "All, fused"
# Table I: the true-positive and false-alarm rates, in %.
PAPER = {
    "X, acting hand": (95.83, 16.67),
    "Y, acting hand": (88.33, 91.67),
    "Z, acting hand": (98.33, 37.50),
    "X, other hand": (4.17, 0.83),
    "Y, other hand": (4.17, 0.83),
    "Z, other hand": (0.0, 1.67),
    FUSED: (84.17, 13.33),
}
RATES = {"true_positive_rate": "True positives, %", "false_alarm_rate": "False alarms, %"}


class Scored(NamedTuple):
    scores: Floats  # above 0 for a pill
    are_pills: Flags
    people: Sequence[str]

    def rates(self) -> list[Estimate]:
        classes = (self.scores[self.are_pills], self.scores[~self.are_pills])
        return [percent(int((each > 0).sum()), len(each)) for each in classes]

    def auc(self) -> Estimate:
        def auc_of(index: Floats) -> float:
            scores, pills = self.scores[index.astype(int)], self.are_pills[index.astype(int)]
            if pills.all() or not pills.any():
                return np.nan
            others = np.sort(scores[~pills])
            below = [others.searchsorted(scores[pills], side) for side in ("left", "right")]
            return float(np.mean(below)) / len(others)

        people = np.unique(self.people, return_inverse=True)[1]
        return resampled([np.flatnonzero(people == each) for each in np.unique(people)], auc_of, 3)


Scores = dict[str, dict[str, Scored]]  # by axis and method


def run(cohort: Cohort) -> Findings:
    rows = cohort.recordings(COLUMNS, ["label"])
    require_distinct(rows)
    are_pills = {row: row.label("label", LABELS) for row in rows}
    without_hand = sum(row.label("hand", HANDS) is None for row in rows)
    people = by_participant(rows)
    strata = {name: str(sorted({are_pills[x] for x in own})) for name, own in people.items()}
    sides = cohort.split(rows, strata)
    groups = {"all": rows}
    groups |= {x: [row for row in rows if sides[row.participant] == x] for x in (DEVELOPMENT, TEST)}
    for side, own in groups.items():
        if len({are_pills[row] for row in own}) < 2:
            lacking = "other" if are_pills[own[0]] else "pill"
            problem = f"one class only: among {side} participants, no label is {lacking!r}"
            raise rows_error(own, problem)

    gestures = read_gestures(cohort, rows)
    if without_hand and gestures[0].sample.shape[1] > 3:
        cohort.notes.append(
            f"In {without_hand} rows without a hand, the first wrist counts as the acting one."
        )
    development, test = development_and_test(gestures, sides)
    scores = _scores(development, test)
    summary = (
        f"Both methods learn from {len(development)} gestures, and classify {len(test)} of other "
        "people."
    )
    return Findings(
        summary, [_headline(scores[FUSED]), _table(scores), _chart(scores), split_table(sides)]
    )


def _scores(development: Sequence[Gesture], test: Sequence[Gesture]) -> Scores:
    labels = [each.is_pill for each in development]
    truth = np.array([each.is_pill for each in test])
    scored = partial(Scored, are_pills=truth, people=[each.row.participant for each in test])
    paper = PillClassifier("paper").fit([each.ordered for each in development], labels)
    distances = paper.class_distances([each.ordered for each in test])
    margins = distances[:, 0] - distances[:, 1]

    def by_both_methods(axis: int | None) -> dict[str, Scored]:
        examples, samples = (
            [x.sample if axis is None else x.ordered[:, [axis]] for x in each]
            for each in (development, test)
        )
        ours = PillClassifier().fit(examples, labels).decision_function(samples)
        theirs = margins.mean(axis=1) if axis is None else margins[:, axis]
        return {"default": scored(ours), "paper_method": scored(theirs)}

    axes = zip(range(margins.shape[1]), PAPER, strict=False)
    return {name: by_both_methods(axis) for axis, name in axes} | {FUSED: by_both_methods(None)}


def _headline(fused: dict[str, Scored]) -> Table:
    rows: list[list[Cell]] = [
        [heading, *(each.rates()[i] for each in fused.values()), f"{PAPER[FUSED][i]:.2f}"]
        for i, heading in enumerate(RATES.values())
    ]
    aucs = (each.auc() for each in fused.values())
    caption = f"All axes fused, on the test participants. {INTERVALS}"
    return headline([*rows, ["Area under the ROC curve", *aucs, None]], caption)


def _table(scores: Scores) -> Table:
    measures = {key: heading.lower() for key, heading in RATES.items()}
    headings = {"axis": "Axis", **by_method(measures, METHODS | PUBLISHED)}
    rows: list[list[Cell]] = []
    for axis, own in scores.items():
        published = [Estimate(each, digits=2) for each in PAPER[axis]]
        true, false = zip(*(each.rates() for each in own.values()), published, strict=True)
        rows.append([axis, *true, *false])
    caption = (
        "The acting hand takes the pill or wipes the mouth. The paper's method is told which it "
        f"is; so is the default for one axis, but not for all. {INTERVALS}"
    )
    return Table("axes", "Each axis, and all fused (the paper's Table I)", headings, rows, caption)


def _chart(scores: Scores) -> Chart:
    names, curves = [name.replace(", ", "\n").removesuffix(" hand") for name in scores], []
    for method, (own, truth, _) in scores[FUSED].items():
        false, true, _ = roc_curve(truth, own)
        curves.append(Mark("line", 100 * false, 100 * true, COLOURS[method], size=2.5))
        x, y = ([100 * np.mean(own[chosen] > 0)] for chosen in (~truth, truth))
        curves.append(Mark("rings", x, y, COLOURS[method]))
    curves.append(Mark("dots", PAPER[FUSED][1:], PAPER[FUSED][:1], "grey", size=3))

    def bars(index: int, title: str) -> Panel:
        groups = {
            name: [own[key].rates()[index] for own in scores.values()]
            for key, name in METHODS.items()
        }
        groups["Published in the paper"] = [Estimate(PAPER[axis][index]) for axis in scores]
        marks = grouped_bars(groups, [*COLOURS.values(), "grey"])
        return Panel(marks, y_label=title, y_limits=(0, 102), x_names=names, height=1.6)

    true_label, false_label = RATES.values()
    title = "All axes fused; a ring marks each method's own threshold"
    roc = Panel(curves, false_label, true_label, title, (-2, 102), (-2, 104))
    return Chart(
        "axes", "Pills against other gestures", [bars(0, true_label), bars(1, false_label)], [roc]
    )
