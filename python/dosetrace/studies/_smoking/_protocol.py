"""Tune the configurations on some smokers, and count the puffs and cigarettes of others."""

from collections.abc import Sequence

import numpy as np

from dosetrace import smoking
from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._internal import Cell, Table
from dosetrace.smoking._internal import MIN_PUFFS, Piece, trial_of
from dosetrace.studies._cohort import (
    Cohort,
    development_and_test,
    lines_of,
    require_distinct,
    rows_error,
)
from dosetrace.studies._comparison import Findings, split_table
from dosetrace.studies._smoking import _counts as counts
from dosetrace.studies._smoking import _timing as timing
from dosetrace.studies._smoking._counts import COLOURS, METHODS, Detections
from dosetrace.studies._smoking._sessions import COLUMNS, LABEL_FILES, LabelledSession, read_session

# Ties go to the first value, so these are ordered by their distance from the default.
SENSITIVITIES = sorted(np.geomspace(0.25, 4, 17).round(2).tolist(), key=lambda x: abs(np.log(x)))


def run(cohort: Cohort) -> Findings:
    rows = cohort.recordings(COLUMNS, ["labels"], LABEL_FILES)
    require_distinct(rows)
    sessions = [*map(read_session, cohort.reading(rows))]
    for each in sessions:
        if each.session._sensors != (sensors := sessions[0].session._sensors):
            raise each.row.error(
                f"every session needs the accelerometers and gyroscopes of line {rows[0].line}, "
                f"{sensors}; it has {each.session._sensors}"
            )
    if with_gaps := [each for each in sessions if each.has_gaps]:
        cohort.notes.append(
            f"In {lines_of([x.row for x in with_gaps])}, the watch is not usable throughout. That "
            f"time is left out, with {sum(x.unseen_puffs for x in with_gaps)} marked puffs."
        )
    _require_puffs(sessions, "these", 1)
    smokers = {each.row.participant: True for each in sessions if each.truth.puffs}
    sides = cohort.split(rows, smokers)
    development, tested = development_and_test(sessions, sides)
    _require_puffs(development, "the development participants'", MIN_PUFFS)
    _require_puffs(tested, "the test participants'", 1)

    try:
        model = smoking.train(each.session for each in development)
    except ValueError as error:
        raise rows_error([each.row for each in development], f"one class only: {error}") from None
    trials = [*_default_trials(development), *model.trials]
    chosen = {
        key: max((x for x in trials if x.method == key), key=lambda x: x.f1) for key in COLOURS
    }
    params = smoking.Params(**chosen["default"].settings)
    options: dict[str, dict[str, object]] = {"default": {"params": params}}
    options["ensemble"] = {"model": model}  # the stored tables' key for our trained method
    options |= {key: {"model": model, "method": key} for key in ("edges", "svm")}
    detections = [
        Detections(x, {key: x.detect(**own) for key, own in options.items()})
        for x in cohort.reading(tested, "Detecting")
    ]
    if not any(each.second for each in sessions):
        cohort.notes.append("No row has second_labels, so the observers' agreement is unknown.")
    summary = (
        f"Configurations are chosen on {sum(len(x.truth.puffs) for x in development)} puffs, and "
        f"tested on {sum(len(x.truth.puffs) for x in tested)} of other people. The paper chose "
        "each person's own, on the data that it reports, which flatters its figures."
    )
    return Findings(
        summary,
        [
            counts.summary(detections),
            *_roc(trials, chosen, detections),
            *counts.by_participant(detections),
            counts.timeline(detections),
            *timing.durations(detections),
            timing.agreement(sessions, detections),
            split_table(sides),
        ],
    )


def _require_puffs(sessions: Sequence[LabelledSession], whose: str, min_puffs: int) -> None:
    if (count := sum(len(each.truth.puffs) for each in sessions)) < min_puffs:
        found = f"{whose} labels mark {count or 'no'} puffs, and it takes at least {min_puffs}"
        problem = found if count else f"one class only: {found}"
        raise rows_error([each.row for each in sessions], problem)


def _default_trials(sessions: Sequence[LabelledSession]) -> list[smoking.Trial]:
    pieces, trials = [Piece(each.session, 0) for each in sessions], []
    for value in SENSITIVITIES:
        puffs = (each.detect(params=smoking.Params(sensitivity=value)).puffs for each in sessions)
        trials.append(trial_of("default", {"sensitivity": value}, pieces, puffs))
    return trials


def _roc(
    trials: Sequence[smoking.Trial],
    chosen: dict[str, smoking.Trial],
    detections: Sequence[Detections],
) -> tuple[Chart, Table, Table]:
    def rates(some: Sequence[smoking.Trial]) -> tuple[list[float], list[float]]:
        false = [100 * each.false_positive_rate for each in some]
        return false, [100 * each.true_positive_rate for each in some]

    def row(trial: smoking.Trial) -> list[Cell]:
        settings = "; ".join(
            f"{key} {' '.join(map(str, np.ravel(x)))}" for key, x in trial.settings.items()
        )
        false, true = (Estimate(each[0]) for each in rates([trial]))
        return [METHODS[trial.method], settings, true, false, Estimate(trial.f1, digits=2)]

    pieces, panels = [Piece(each.labelled.session, 0) for each in detections], []
    widest = 1.1 * max(5, *rates(trials)[0])
    labels = "false puffs, % of other 10 s", "puffs found, %"
    for key, colour in COLOURS.items():
        tested = trial_of(key, {}, pieces, (each.found[key].puffs for each in detections))
        marks = [
            Mark("dots", *rates([each for each in trials if each.method == key]), colour, size=1.2),
            Mark("rings", *rates([chosen[key]]), "ink", "chosen on development"),
            Mark("dots", *rates([tested]), "red", "the same on the test participants", 3),
        ]
        panels.append(Panel(marks, *labels, METHODS[key], (-0.04 * widest, widest), (-3, 104)))
    headings = {"method": "Method", "settings": "Settings", "true_positive_rate": "Puffs found, %"}
    headings |= {"false_positive_rate": "False puffs, % of other 10 s", "f1": "F1"}
    caption = (
        "Those with the highest F1 on the development participants. The paper's best found 60-95 "
        "% or more, at about 7-20 %."
    )
    best = [row(each) for each in chosen.values()]
    return (
        Chart("roc", "ROC over the configurations (the paper's Figure 3)", tiles=panels),
        Table("configurations", "The chosen configurations", headings, best, caption),
        Table("roc", "Every configuration", headings, [*map(row, trials)], shown=False),
    )
