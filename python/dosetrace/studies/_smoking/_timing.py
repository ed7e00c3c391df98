"""Durations and gaps, and how far observers and methods agree on them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace._base.checks import Span
from dosetrace.evaluate._internal import paired_spans, resampled
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._comparison import INTERVALS, PUBLISHED, comparison
from dosetrace.studies._smoking._counts import COLOURS, METHODS, Detections
from dosetrace.studies._smoking._sessions import Annotation, LabelledSession

PUFFS, LENGTH = "Puffs in a cigarette", "A cigarette's length, s"
# Each measure's function of a cigarette and its puffs, and the paper's figure from video.
MEASURES: Mapping[str, tuple[Callable[[Span, list[Span]], list[float]], str]] = {
    "A puff's length, s": (lambda _, puffs: [end - start for start, end in puffs], "3-6"),
    "The gap between puffs, s": (
        lambda _, puffs: [b[0] - a[1] for a, b in pairwise(puffs)],
        "42.7",
    ),
    PUFFS: (lambda _, puffs: [len(puffs)], "9.2"),
    LENGTH: (lambda whole, _: [whole[1] - whole[0]], "367.2"),
}
PAPER_AGREEMENT = {PUFFS: "92.8", LENGTH: "94.3"}


def _values(annotation: Annotation, measure: str, cigarettes: Iterable[Span]) -> list[float]:
    return [x for each in cigarettes for x in MEASURES[measure][0](each, annotation.puffs_of(each))]


def _by_person(values: Iterable[tuple[LabelledSession, list[float]]]) -> list[list[float]]:
    people: dict[str, list[float]] = defaultdict(list)
    for labelled, own in values:
        people[labelled.row.participant] += own
    return [*people.values()]


def durations(detections: Sequence[Detections]) -> tuple[Chart, Table]:
    sources = {"marked": [each.labelled.truth for each in detections]}
    sources |= {key: [each.found[key] for each in detections] for key in METHODS}
    labels, rows, panels = {"marked": "Marked", **METHODS}, list[list[Cell]](), []
    for measure, (_, published) in MEASURES.items():
        people = {
            key: _by_person(
                (x.labelled, _values(s, measure, s.cigarettes))
                for x, s in zip(detections, own, strict=True)
            )
            for key, own in sources.items()
        }
        rows.append([measure, *map(resampled, people.values()), published])
        marks = []
        for key, colour in {"marked": "ink", **COLOURS}.items():
            ordered = np.sort(np.concatenate(people[key]))
            shares = np.linspace(0, 100, len(ordered) + 1).repeat(2)[1:-1]
            marks.append(Mark("line", ordered.repeat(2), shares, colour, labels[key], 2))
        panels.append(Panel(marks, measure, "at most this, %", height=1.6))
    caption = (
        "Means within the cigarettes that each finds. The paper's are those marked on its videos. "
        f"{INTERVALS}"
    )
    title = "Durations and gaps"
    chart = Chart("durations", f"{title} (the paper's Figures 5 and 7)", tiles=panels)
    return chart, comparison("durations", f"{title} (the paper's Table 2)", rows, caption, labels)


def agreements(first: Annotation, second: Annotation, measure: str) -> list[float]:
    """Give the smaller value as a percentage of the larger, for each cigarette that both have."""
    pairs = [
        _values(first, measure, [first.cigarettes[i]])
        + _values(second, measure, [second.cigarettes[j]])
        for i, j in paired_spans(first.cigarettes, second.cigarettes)
    ]
    return [100 * min(pair) / max(pair) if max(pair) else 100 for pair in pairs]


def agreement(sessions: Sequence[LabelledSession], detections: Sequence[Detections]) -> Table:
    others = [[(each, each.second) for each in sessions if each.second]]
    others += [[(each.labelled, each.found[key]) for each in detections] for key in METHODS]
    rows: list[list[Cell]] = []
    for measure, published in PAPER_AGREEMENT.items():
        values = ([(x, agreements(x.truth, s, measure)) for x, s in own] for own in others)
        rows.append([measure, *(resampled(_by_person(each)) for each in values), published])
    headings = {"measure": "Agreement, %", "second_observer": "Second observer", **METHODS}
    headings["published"] = f"{PUBLISHED['published']}: two observers"
    caption = (
        "With the first observer: the smaller figure over the larger, as a mean over the "
        f"cigarettes that both have. The observers are compared on all participants. {INTERVALS}"
    )
    return Table("agreement", "Observer agreement", headings, rows, caption)
