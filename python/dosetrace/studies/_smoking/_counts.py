"""Puffs and cigarettes found and false (the paper's Tables 3 and 4)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dosetrace._base.charts import Chart, Panel, spanning
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import match_spans, percent, rate
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._comparison import INTERVALS, PUBLISHED, headline
from dosetrace.studies._smoking._sessions import Observed, Smoked

METHODS = {
    "default": "Our default",
    "ensemble": "Ours, trained",
    "edges": "The paper's edges",
    "svm": "The paper's SVM",
}
COLOURS = {"default": "blue", "edges": "orange", "svm": "pink"}  # of those that are searched
# The sums of Tables 3 and 4, for edges and for the SVM.
PAPER = {
    "puffs": {"edges": Score(98, 81, 147), "SVM": Score(58, 176, 187)},
    "cigarettes": {"edges": Score(23, 2, 1), "SVM": Score(22, 2, 2)},
}
MAX_DRAWN = 6


class Judged(NamedTuple):
    observed: Observed
    found: dict[str, Smoked]  # by method


def _scores(judged: Sequence[Judged], kind: str) -> list[Score]:
    return [
        sum(
            (
                match_spans(getattr(x.found[key], kind), getattr(x.observed.truth, kind))
                for x in judged
            ),
            Score(),
        )
        for key in METHODS
    ]


def _published(kind: str, measure: str, scale: float = 1, digits: int = 0) -> str:
    return ", ".join(
        f"{name} {scale * getattr(x, measure):.{digits}f}" for name, x in PAPER[kind].items()
    )


def summary(judged: Sequence[Judged]) -> Table:
    hours = sum(x.observed.usable_s for x in judged) / 3600
    rows: list[list[Cell]] = []
    for kind in PAPER:
        scores, name = _scores(judged, kind), kind.capitalize()
        rows += [
            [
                f"{name} found, %",
                *(percent(x.hits, x.hits + x.misses) for x in scores),
                _published(kind, "sensitivity", 100, 1),
            ],
            [
                f"{name} that are true, %",
                *(percent(x.hits, x.hits + x.false_alarms) for x in scores),
                _published(kind, "precision", 100, 1),
            ],
            [f"False {kind} a usable hour", *(rate(x.false_alarms, hours) for x in scores), None],
        ]
    return headline(rows, f"On the test participants, matched one to one. {INTERVALS}", METHODS)


def by_participant(judged: Sequence[Judged]) -> Iterator[Table]:
    people = defaultdict(list)
    for each in judged:
        people[each.observed.row.participant].append(each)
    headings = {"participant": "Participant", "marked": "Marked"}
    for part in ("true", "false"):
        headings |= {f"{key}_{part}": f"{name}: {part}" for key, name in METHODS.items()}

    def row(name: str, own: Sequence[Judged], kind: str) -> list[Cell]:
        scores = _scores(own, kind)
        return [
            name,
            scores[0].hits + scores[0].misses,
            *(x.hits for x in scores),
            *(x.false_alarms for x in scores),
        ]

    for number, (kind, papers) in enumerate(PAPER.items(), 3):
        marked = papers["edges"].hits + papers["edges"].misses
        published = (
            f"Of {marked}, true: {_published(kind, 'hits')}; false: "
            f"{_published(kind, 'false_alarms')}"
        )
        rows = [[*row(name, own, kind), None] for name, own in people.items()]
        rows.append([*row("All", judged, kind), published])
        yield Table(
            kind, f"{kind.capitalize()} (the paper's Table {number})", headings | PUBLISHED, rows
        )


def timeline(judged: Sequence[Judged]) -> Chart:
    def panel(each: Judged) -> Panel:
        lanes = [
            (each.observed.truth, "ink"),
            *((each.found[key], x) for key, x in COLOURS.items()),
        ]
        marks = [
            spanning("lanes", np.divide(x.cigarettes, 60), colour, lane=i)
            for i, (x, colour) in enumerate(lanes)
        ]
        row, session = each.observed.row, each.observed.session
        limits = (0, len(session.accel) / session.fs / 60), (len(lanes) - 0.4, -0.6)
        return Panel(
            marks,
            "minutes",
            "",
            row.participant[:40],
            *limits,
            y_names=["marked", *COLOURS],
            height=1,
        )

    summary = "Cigarettes in the first test sessions (the paper's Figure 8)"
    return Chart("cigarettes", summary, tiles=[*map(panel, judged[:MAX_DRAWN])])
