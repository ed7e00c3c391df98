"""Every set of features on every dose, within and between subjects."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from dosetrace._base.charts import Chart, Panel
from dosetrace._base.checks import Floats
from dosetrace.cocaine import MorphologyClassifier
from dosetrace.cocaine._internal import (
    FEATURE_SETS,
    USUAL_FEATURES,
    auc_of,
    between_subjects,
    within_subjects,
)
from dosetrace.evaluate._internal import mean_with_error, median_with_range
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._cohort import Cohort, require_distinct
from dosetrace.studies._comparison import (
    COLOURS,
    METHODS,
    PUBLISHED,
    Findings,
    grouped_bars,
    headline,
)
from dosetrace.studies._morphology._sessions import (
    BASELINE,
    COLUMNS,
    UNKNOWN_DOSE,
    Session,
    read_sessions,
    require_both_classes,
)

People = Mapping[str, Sequence[Session]]
# Each participant's AUC, by protocol, task, feature set and method.
Aucs = dict[tuple[str, str, str, str], Floats]

ALL = "any dose"
PROTOCOLS = {"within": within_subjects, "between": between_subjects}
CLASSIFIERS = {"default": "relative", "paper_method": "paper"}
# Table 1: each subject's cases.
PAPER_CASES = {
    BASELINE: (1224, 2232, 1916, 1362, 131, 647),
    "8 mg": (258, 1489, 1830, 731, 405, 317),
    "16 mg": (1024, 915, 999, 296, 1524, 98),
    "32 mg": (60, 1015, 1459, 299, 1454, 784),
    ALL: (7883, 11945, 13630, 7950, 21458, 16148),
}
# The paper plots its AUCs, and its text gives only these bounds.
PAPER_AUCS = {
    ("within", "32 mg", "W"): "nearly 1.0",
    **{(protocol, "32 mg", "AM+W"): "above 0.9" for protocol in PROTOCOLS},
    **{("between", task, "AM+W"): "above 0.8" for task in ("8 mg", "16 mg", ALL)},
}
ERRORS = "Areas under the ROC curve: the mean over the participants ± its standard error."


def run(cohort: Cohort) -> Findings:
    rows = cohort.recordings(COLUMNS, ["session"])
    require_distinct(rows)
    require_both_classes(rows)
    people = read_sessions(cohort, rows)
    fixed = {each.kind for own in people.values() for each in own} - {BASELINE, UNKNOWN_DOSE}
    tasks = [*sorted(fixed, key=lambda kind: float(kind.split()[0])), ALL]
    aucs: Aucs = {}
    for case in cohort.reading([*product(PROTOCOLS, tasks, CLASSIFIERS)], "Fitting"):
        aucs |= _aucs(people, *case)
    if len(people) < 2:
        cohort.notes.append("With one participant, nothing can be said between subjects.")
    summary = (
        f"{len(people)} participants' baselines against their sessions with cocaine. Within a "
        "subject, the first half of each session trains and the second is tested. Between "
        "subjects, each is tested after training on all the others. No threshold is chosen."
    )
    charts = [_chart(aucs, protocol, tasks) for protocol in PROTOCOLS]
    tables = [_table(aucs, protocol, tasks) for protocol in PROTOCOLS]
    return Findings(summary, [_headline(aucs, tasks), *charts, *tables, *_cases(people, tasks)])


def _in_task(sessions: Sequence[Session], task: str) -> list[Session]:
    return [x for x in sessions if x.kind == task or (task == ALL and x.kind != BASELINE)]


def _aucs(people: People, protocol: str, task: str, method: str) -> Aucs:
    chosen = [[own[0], *_in_task(own, task)] for own in people.values()]
    subjects = [[each.morphologies[method] for each in own] for own in chosen if len(own) > 1]
    splits = PROTOCOLS[protocol](subjects) if protocol == "within" or len(subjects) > 1 else []
    models = {
        name: MorphologyClassifier(CLASSIFIERS[method], features=name) for name in FEATURE_SETS
    }
    return {
        (protocol, task, name, method): np.array([auc_of(model, *each) for each in splits])
        for name, model in models.items()
    }


def _headline(aucs: Aucs, tasks: list[str]) -> Table:
    rows: list[list[Cell]] = []
    for protocol, task in product(PROTOCOLS, tasks):
        own = (aucs[protocol, task, USUAL_FEATURES[x], key] for key, x in CLASSIFIERS.items())
        published = PAPER_AUCS.get((protocol, task, "AM+W"))
        rows.append([f"AUC {protocol} subjects, {task}", *map(mean_with_error, own), published])
    return headline(
        rows,
        "The default with the features AM, and the paper's method with AM+W. The paper's features "
        "also carry the heart rate, which is informative while people sit still and misleads once "
        f"they move. {ERRORS}",
    )


def _table(aucs: Aucs, protocol: str, tasks: list[str]) -> Table:
    rows: list[list[Cell]] = []
    for task, name in product(tasks, FEATURE_SETS):
        own = [aucs[protocol, task, name, method] for method in METHODS]
        counts = ", ".join(str(np.isfinite(each).sum()) for each in own)
        published = PAPER_AUCS.get((protocol, task, name))
        rows.append([task, name, *map(mean_with_error, own), counts, published])
    headings = {"task": "Baseline against", "features": "Features", **METHODS}
    headings |= {"participants": "Participants, for each", **PUBLISHED}
    caption = (
        f"{ERRORS} The paper only plots most of its own. TH is the T wave's height, W the "
        "waveform, and AM all from QT to TH."
    )
    title = f"Each set of features, {protocol} subjects"
    return Table(f"{protocol}_subjects", title, headings, rows, caption)


def _chart(aucs: Aucs, protocol: str, tasks: list[str]) -> Chart:
    def panel(task: str) -> Panel:
        groups = {
            label: [mean_with_error(aucs[protocol, task, name, method]) for name in FEATURE_SETS]
            for method, label in METHODS.items()
        }
        marks, title = grouped_bars(groups, [*COLOURS.values()]), f"Baseline against {task}"
        return Panel(
            marks, "", "AUC", title, y_limits=(0, 1.03), x_names=[*FEATURE_SETS], height=1.7
        )

    figure = {"within": 6, "between": 7}[protocol]
    summary = f"AUC {protocol} subjects, with its standard error (the paper's Figure {figure})"
    return Chart(f"{protocol}_subjects", summary, tiles=[*map(panel, [*tasks[:-1][:8], ALL])])


def _cases(people: People, tasks: list[str]) -> list[Table]:
    def count(sessions: Sequence[Session], kind: str, method: str) -> int:
        return sum(x.cases(method) for x in _in_task(sessions, kind))

    kinds, totals = [BASELINE, *tasks], list[list[Cell]]()
    for kind in kinds:
        having = [own for own in people.values() if _in_task(own, kind)]
        counts = [[count(own, kind, method) for own in having] for method in METHODS]
        counts.append([*PAPER_CASES.get(kind, ())])
        totals.append([kind, *(median_with_range(each, digits=0) for each in counts)])
    each: list[list[Cell]] = [
        [name, label, *(count(own, kind, method) for kind in kinds)]
        for (name, own), (method, label) in product(people.items(), METHODS.items())
    ]
    caption = (
        "A case is a window of 30 s with features; one starts every 5 s. The median over the "
        "participants, and the range."
    )
    headings = {"participant": "Participant", "method": "Method"}
    headings |= {kind.replace(" ", "_"): kind for kind in kinds}
    title = "Each participant's cases (the paper's Table 1)"
    return [
        Table("cases", "Cases", {"session": "Session", **METHODS, **PUBLISHED}, totals, caption),
        Table("cases_by_participant", title, headings, each),
    ]
