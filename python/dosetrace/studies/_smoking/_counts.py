"""Puffs and cigarettes found and false (the paper's Tables 3 and 4)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dosetrace._base.charts import Chart, Panel, spanning
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import (
    match_spans,
    precision_percent,
    rate,
    sensitivity_percent,
)
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._cohort import group_by
from dosetrace.studies._comparison import INTERVALS, PUBLISHED, by_method, headline
from dosetrace.studies._smoking._sessions import Annotation, LabelledSession

METHODS = {
    "default": "Our default",
    "ensemble": "Ours, trained",
    "edges": "The paper's edges",
    "svm": "The paper's SVM",
}
COLOURS = {"default": "blue", "edges": "orange", "svm": "pink"}  # the methods that are tuned
# The sums of Tables 3 and 4, for edges and for the SVM.
PAPER = {
    "puffs": {"edges": Score(98, 81, 147), "SVM": Score(58, 176, 187)},
    "cigarettes": {"edges": Score(23, 2, 1), "SVM": Score(22, 2, 2)},
}
MAX_DRAWN = 6


class Detections(NamedTuple):
    labelled: LabelledSession
    found: dict[str, Annotation]  # by method


def _scores(detections: Sequence[Detections], kind: str) -> list[Score]:
    def score(each: Detections, method: str) -> Score:
        return match_spans(getattr(each.found[method], kind), getattr(each.labelled.truth, kind))

    return [sum((score(each, method) for each in detections), Score()) for method in METHODS]


def _published(kind: str, measure: str, scale: float = 1, digits: int = 0) -> str:
    return ", ".join(
        f"{name} {scale * getattr(x, measure):.{digits}f}" for name, x in PAPER[kind].items()
    )


def summary(detections: Sequence[Detections]) -> Table:
    hours = sum(x.labelled.usable_s for x in detections) / 3600
    rows: list[list[Cell]] = []
    for kind in PAPER:
        scores, name = _scores(detections, kind), kind.capitalize()
        found, true = (_published(kind, each, 100, 1) for each in ("sensitivity", "precision"))
        rows += [
            [f"{name} found, %", *map(sensitivity_percent, scores), found],
            [f"{name} that are true, %", *map(precision_percent, scores), true],
            [f"False {kind} a usable hour", *(rate(x.false_alarms, hours) for x in scores), None],
        ]
    return headline(rows, f"On the test participants, matched one to one. {INTERVALS}", METHODS)


def by_participant(detections: Sequence[Detections]) -> Iterator[Table]:
    people = group_by(detections, lambda each: each.labelled.row.participant)
    headings = {"participant": "Participant", "marked": "Marked"}
    headings |= by_method({"true": "true", "false": "false"}, METHODS) | PUBLISHED

    def row(name: str, own: Sequence[Detections], kind: str) -> list[Cell]:
        scores = _scores(own, kind)
        marked = scores[0].hits + scores[0].misses
        return [name, marked, *(x.hits for x in scores), *(x.false_alarms for x in scores)]

    for number, (kind, papers) in enumerate(PAPER.items(), 3):
        marked = papers["edges"].hits + papers["edges"].misses
        true, false = _published(kind, "hits"), _published(kind, "false_alarms")
        rows = [[*row(name, own, kind), None] for name, own in people.items()]
        rows.append([*row("All", detections, kind), f"Of {marked}, true: {true}; false: {false}"])
        yield Table(kind, f"{kind.capitalize()} (the paper's Table {number})", headings, rows)


def timeline(detections: Sequence[Detections]) -> Chart:
    def panel(each: Detections) -> Panel:
        lanes = [(each.labelled.truth, "ink")]
        lanes += [(each.found[key], colour) for key, colour in COLOURS.items()]
        marks = [
            spanning("lanes", np.divide(x.cigarettes, 60), colour, lane=i)
            for i, (x, colour) in enumerate(lanes)
        ]
        row, session = each.labelled.row, each.labelled.session
        limits = (0, len(session.accel) / session.fs / 60), (len(lanes) - 0.4, -0.6)
        title, names = row.participant[:40], ["marked", *COLOURS]
        return Panel(marks, "minutes", "", title, *limits, y_names=names, height=1)

    summary = "Cigarettes in the first test sessions (the paper's Figure 8)"
    return Chart("cigarettes", summary, tiles=[*map(panel, detections[:MAX_DRAWN])])
