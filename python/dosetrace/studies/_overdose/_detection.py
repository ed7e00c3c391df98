"""Which sessions and apneas the sonar finds, and how soon."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace._base.checks import Floats
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import (
    Estimate,
    match_spans,
    paired_spans,
    percent_true,
    precision_percent,
    resampled,
    sensitivity_percent,
)
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._cohort import group_by
from dosetrace.studies._comparison import (
    COLOURS,
    INTERVALS,
    METHODS,
    PUBLISHED,
    by_method,
    comparison,
    grouped_bars,
    headline,
)
from dosetrace.studies._overdose._sessions import Observation, Session

PRECURSORS = {"apnea": "an apnea", "respiratory_depression": "a depression"}
KINDS = {"apnea": "Apnea", "respiratory_depression": "Depression", "overdose": "Overdose"}
# Sensitivity and specificity by the session, in %.
PAPER = {
    "apnea": ("95.9 (86.0-99.5)", "97.7 (88.2-99.9)"),
    "respiratory_depression": ("87.2 (74.2-95.1)", "89.3 (76.9-96.4)"),
    "overdose": ("19 of 20", None),
}
# For each column, the sonar's method and the method whose rules score the reference.
COLUMNS = {
    "default": ("default", "default"),
    "paper_method": ("paper_method", "default"),
    "paper_rules": ("paper_method", "paper_method"),
}
HEADINGS = {**METHODS, "paper_rules": "The paper's method, and its rules on the reference"}
SOURCES = {"reference": "Reference", **METHODS}
COUNTS = ("0", "1", "2", "3", "4", "5+")
LENGTHS_S = (15, 20, 25, 30, 40, 60)

Pairs = Sequence[tuple[Observation, Observation]]  # what sonar found, and the reference


def summary(sessions: Sequence[Session], rate_rows: Sequence[Sequence[Cell]]) -> Table:
    columns = [
        [(x.found[method], x.references[rules]) for x in sessions]
        for method, rules in COLUMNS.values()
    ]
    rows: list[Sequence[Cell]] = []
    for kind, name in KINDS.items():
        for index, measure in enumerate(("sensitivity", "specificity")):
            figures = (_by_session(pairs, kind)[index] for pairs in columns)
            rows.append([f"{name}: {measure}, %", *figures, PAPER[kind][index]])
    scores = [
        sum((match_spans(a.spans("apnea"), b.spans("apnea")) for a, b in x), Score())
        for x in columns
    ]
    unobserved = (sum(not found.is_observed for found, _ in pairs) for pairs in columns)
    rows += [
        ["Single apneas found, %", *map(sensitivity_percent, scores), None],
        ["Single apneas that are true, %", *map(precision_percent, scores), None],
        ["Sessions mostly unseen", *unobserved, None],
    ]
    caption = (
        "By the session, on the test participants. In the reference an apnea is 10 s without "
        "movement, or by the paper's rules 10 s between peaks. A session that sonar mostly cannot "
        f"see may be a miss, but is never a true negative. {INTERVALS}"
    )
    return headline([*rows, *rate_rows], caption, HEADINGS)


def _by_session(pairs: Pairs, kind: str) -> tuple[Estimate, Estimate]:
    positives = [bool(found.spans(kind)) for found, truth in pairs if truth.spans(kind)]
    negatives = [
        not x.spans(kind)
        for x, truth in pairs
        if not truth.spans(kind) and (x.is_observed or x.spans(kind))
    ]
    return percent_true(positives), percent_true(negatives)


def apneas(sessions: Sequence[Session]) -> tuple[Chart, Table]:
    sources = {"Reference": [each.truth for each in sessions]}
    sources |= {label: [each.found[key] for each in sessions] for key, label in METHODS.items()}
    counts = [[len(x.spans("apnea")) for x in own] for own in sources.values()]
    lengths_s = [[b - a for x in own for a, b in x.spans("apnea")] for own in sources.values()]

    def histogram(bins: Iterable[ArrayLike], names: Sequence[str], x: str, y: str) -> Panel:
        heights = (np.bincount(np.array(b, int), minlength=len(names)).tolist() for b in bins)
        groups = {key: [*map(Estimate, own)] for key, own in zip(sources, heights, strict=True)}
        return Panel(grouped_bars(groups, ["ink", *COLOURS.values()]), x, y, x_names=names)

    bounds = [*(f"≤{each}" for each in LENGTHS_S), f">{LENGTHS_S[-1]}"]
    count_bins = (np.minimum(each, len(COUNTS) - 1) for each in counts)
    length_bins = (np.searchsorted(LENGTHS_S, each) for each in lengths_s)
    panels = [
        histogram(count_bins, COUNTS, "apneas in a session", "sessions"),
        histogram(length_bins, bounds, "length, s", "apneas"),
    ]
    without = (percent_true([n == 0 for n in each]) for each in counts)
    with_few = (percent_true([n <= 2 for n in each if n]) for each in counts)
    short = (percent_true([s <= 20 for s in each]) for each in lengths_s)
    rows: list[list[Cell]] = [
        ["Sessions without any, %", *without, "48"],
        ["Of the others, with one or two, %", *with_few, "71"],
        ["Apneas of up to 20 s, %", *short, "66"],
    ]
    title = "Apneas, by their number and their length (the paper's Figure 5)"
    table = comparison("apneas", "Apneas", rows, INTERVALS, SOURCES)
    return Chart("apneas", title, tiles=panels), table


def _latencies_s(sessions: Sequence[Session], method: str, kind: str) -> Floats:
    """Give the reference's and the sonar's alert latency, from each event's true onset."""
    rows = []
    for found, truth in ((each.found[method], each.truth) for each in sessions):
        for i, j in paired_spans(found.spans(kind), truth.spans(kind)):
            start_s, onset_s = found.spans(kind)[i][0], truth.spans(kind)[j][0]
            reference_s = truth.raised_s.get((kind, onset_s), np.nan)
            sonar_s = found.raised_s.get((kind, start_s), np.nan)
            rows.append((reference_s - onset_s, sonar_s - onset_s))
    return np.reshape(rows, (-1, 2))


def delays(sessions: Sequence[Session]) -> tuple[Chart, Table]:
    rows, panels = list[list[Cell]](), []
    people = group_by(sessions, lambda each: each.row.participant).values()
    for kind in ("apnea", "overdose"):
        times_s = {key: [_latencies_s(own, key, kind) for own in people] for key in METHODS}
        for measure, weights in (("its onset", (0, 1)), ("the reference's alert", (-1, 1))):
            medians = (resampled([x @ weights for x in own], np.median) for own in times_s.values())
            paper = "similar" if kind == "overdose" and weights[0] else None
            rows.append([f"{KINDS[kind]}: after {measure}, s", *medians, paper])
        pooled = {key: np.concatenate(own) for key, own in times_s.items()}
        ends = (0, 1.2 * np.nanmax([10, *np.concatenate([*pooled.values()]).ravel()]))
        marks = [
            Mark("dots", x[:, 0], x[:, 1], COLOURS[key], METHODS[key], 3.5 - 1.5 * i)
            for i, (key, x) in enumerate(pooled.items())
        ]
        marks.insert(0, Mark("dashes", ends, ends, "grey"))
        panels.append(
            Panel(marks, "reference, s", "sonar, s", f"{KINDS[kind]}: from the onset to the alert")
        )
    caption = f"Medians, of the events that match the reference's one to one. {INTERVALS}"
    headings = {"measure": "Alert", **METHODS, **PUBLISHED}
    title = "Sonar's alerts against the reference's (the paper's Figure 6B)"
    chart = Chart("time_to_detection", title, tiles=panels)
    return chart, Table("time_to_detection", "Time to detection", headings, rows, caption)


def each_session(sessions: Sequence[Session]) -> Table:
    measures = {kind: f"{name.lower()}s" for kind, name in KINDS.items()}
    headings = {"participant": "Participant", "files": "Files", **by_method(measures, SOURCES)}
    rows: list[list[Cell]] = []
    for each in sessions:
        counts = (len(x.spans(kind)) for kind in KINDS for x in (each.truth, *each.found.values()))
        rows.append([each.row.participant, each.row.text("files"), *counts])
    return Table("sessions", "Each test session's events", headings, rows, shown=False)
