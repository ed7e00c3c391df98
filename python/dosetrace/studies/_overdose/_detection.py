"""Which sessions and apneas the sonar finds, and how soon."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import Estimate, match_spans, paired_spans, percent, resampled
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._comparison import (
    COLOURS,
    INTERVALS,
    METHODS,
    PUBLISHED,
    grouped_bars,
    headline,
)
from dosetrace.studies._overdose._sessions import Heard, Session

PRECURSORS = {"apnea": "an apnea", "respiratory_depression": "a depression"}
KINDS = {"apnea": "Apnea", "respiratory_depression": "Depression", "overdose": "Overdose"}
# Sensitivity and specificity by the session, in %.
PAPER = {
    "apnea": ("95.9 (86.0-99.5)", "97.7 (88.2-99.9)"),
    "respiratory_depression": ("87.2 (74.2-95.1)", "89.3 (76.9-96.4)"),
    "overdose": ("19 of 20", None),
}
# Each column's method, and by whose rules the reference is judged.
COLUMNS = {
    "default": ("default", "default"),
    "paper_method": ("paper_method", "default"),
    "paper_rules": ("paper_method", "paper_method"),
}
HEADINGS = {**METHODS, "paper_rules": "The paper's method, and its rules on the reference"}
COUNTS = ("0", "1", "2", "3", "4", "5+")
LENGTHS_S = (15, 20, 25, 30, 40, 60)

Pairs = Sequence[tuple[Heard, Heard]]  # what sonar found, and the reference


def summary(sessions: Sequence[Session], of_rates: Sequence[Sequence[Cell]]) -> Table:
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
        sum((match_spans(a.of("apnea"), b.of("apnea")) for a, b in x), Score()) for x in columns
    ]
    rows.append(
        ["Single apneas found, %", *(percent(x.hits, x.hits + x.misses) for x in scores), None]
    )
    rows.append(
        [
            "Single apneas that are true, %",
            *(percent(x.hits, x.hits + x.false_alarms) for x in scores),
            None,
        ]
    )
    rows.append(
        [
            "Sessions mostly unseen",
            *(sum(not found.is_seen for found, _ in x) for x in columns),
            None,
        ]
    )
    caption = (
        "By the session, on the test participants. In the reference an apnea is 10 s without "
        "movement, or by the paper's rules 10 s between peaks. A session that sonar mostly cannot "
        f"see may be a miss, but is never a true negative. {INTERVALS}"
    )
    return headline([*rows, *of_rates], caption, HEADINGS)


def _by_session(pairs: Pairs, kind: str) -> tuple[Estimate, Estimate]:
    positives = [bool(found.of(kind)) for found, truth in pairs if truth.of(kind)]
    negatives = [
        not x.of(kind) for x, truth in pairs if not truth.of(kind) and (x.is_seen or x.of(kind))
    ]
    return percent(sum(positives), len(positives)), percent(sum(negatives), len(negatives))


def apneas(sessions: Sequence[Session]) -> tuple[Chart, Table]:
    heard = {"Reference": [each.truth for each in sessions]}
    heard |= {label: [each.found[key] for each in sessions] for key, label in METHODS.items()}
    counts = {label: [len(x.of("apnea")) for x in own] for label, own in heard.items()}
    lengths_s = {
        label: [b - a for x in own for a, b in x.of("apnea")] for label, own in heard.items()
    }

    def histogram(bins: dict[str, Sequence[int]], names: Sequence[str], x: str, y: str) -> Panel:
        heights = {
            k: np.bincount(np.array(x, int), minlength=len(names)).tolist() for k, x in bins.items()
        }
        groups = {label: [*map(Estimate, own)] for label, own in heights.items()}
        return Panel(grouped_bars(groups, ["ink", *COLOURS.values()]), x, y, x_names=names)

    bounds = [*(f"≤{each}" for each in LENGTHS_S), f">{LENGTHS_S[-1]}"]
    panels = [
        histogram(
            {k: np.minimum(x, len(COUNTS) - 1).tolist() for k, x in counts.items()},
            COUNTS,
            "apneas in a session",
            "sessions",
        ),
        histogram(
            {k: np.searchsorted(LENGTHS_S, x).tolist() for k, x in lengths_s.items()},
            bounds,
            "length, s",
            "apneas",
        ),
    ]

    def share(flags: Sequence[bool]) -> Estimate:
        return percent(sum(flags), len(flags))

    rows: list[list[Cell]] = [
        ["Sessions without any, %", *(share([n == 0 for n in x]) for x in counts.values()), "48"],
        [
            "Of the others, with one or two, %",
            *(share([n <= 2 for n in x if n]) for x in counts.values()),
            "71",
        ],
        [
            "Apneas of up to 20 s, %",
            *(share([s <= 20 for s in x]) for x in lengths_s.values()),
            "66",
        ],
    ]
    headings = {"measure": "Measure", "reference": "Reference", **METHODS, **PUBLISHED}
    chart = Chart(
        "apneas", "Apneas, by their number and their length (the paper's Figure 5)", tiles=panels
    )
    return chart, Table("apneas", "Apneas", headings, rows, INTERVALS)


def _alerts(session: Session, method: str, kind: str) -> Iterator[tuple[float, float]]:
    """Give the seconds from each event's onset in the reference to its alert, and to sonar's."""
    found, truth = session.found[method], session.truth
    for i, j in paired_spans(found.of(kind), truth.of(kind)):
        own_s, onset_s = found.of(kind)[i][0], truth.of(kind)[j][0]
        raised_s = (
            truth.raised_s.get((kind, onset_s), np.nan),
            found.raised_s.get((kind, own_s), np.nan),
        )
        yield raised_s[0] - onset_s, raised_s[1] - onset_s


def delays(sessions: Sequence[Session]) -> tuple[Chart, Table]:
    rows, panels = list[list[Cell]](), []
    for kind in ("apnea", "overdose"):
        people: dict[str, dict[str, list[tuple[float, float]]]] = {
            key: defaultdict(list) for key in METHODS
        }
        for key, each in ((key, each) for key in METHODS for each in sessions):
            people[key][each.row.participant] += _alerts(each, key, kind)
        times_s = {
            key: [np.reshape(x, (-1, 2)) for x in own.values()] for key, own in people.items()
        }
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
    chart = Chart(
        "time_to_detection",
        "Sonar's alerts against the reference's (the paper's Figure 6B)",
        tiles=panels,
    )
    return chart, Table("time_to_detection", "Time to detection", headings, rows, caption)


def each_session(sessions: Sequence[Session]) -> Table:
    sources = {"reference": "Reference", **METHODS}
    headings = {"participant": "Participant", "files": "Files"}
    headings |= {
        f"{key}_{kind}": f"{label}: {name.lower()}s"
        for kind, name in KINDS.items()
        for key, label in sources.items()
    }
    rows: list[list[Cell]] = [
        [
            each.row.participant,
            each.row.text("files"),
            *(
                len(heard.of(kind))
                for kind in KINDS
                for heard in (each.truth, *each.found.values())
            ),
        ]
        for each in sessions
    ]
    return Table("sessions", "Each test session's events", headings, rows, shown=False)
