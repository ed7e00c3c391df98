"""Search the configurations on some smokers, and count the puffs and cigarettes of others."""

from collections.abc import Sequence

import numpy as np

from dosetrace import smoking
from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._internal import Cell, Table
from dosetrace.smoking._internal import MIN_PUFFS, Piece, trial_of
from dosetrace.studies._cohort import DEVELOPMENT, TEST, Cohort, about, lines_of, require_distinct
from dosetrace.studies._comparison import Findings, split_table
from dosetrace.studies._smoking import _counts as counts
from dosetrace.studies._smoking import _timing as timing
from dosetrace.studies._smoking._counts import COLOURS, METHODS, Judged
from dosetrace.studies._smoking._sessions import COLUMNS, LABEL_FILES, Observed, read_session

# Of equally good ones the first is chosen, so these go outwards from the default.
DOUBTS = sorted(np.geomspace(0.25, 4, 17).round(2).tolist(), key=lambda doubt: abs(np.log(doubt)))


def run(cohort: Cohort) -> Findings:
    rows = cohort.recordings(COLUMNS, ["labels"], LABEL_FILES)
    require_distinct(rows)
    sessions = [*map(read_session, cohort.reading(rows))]
    for each in sessions:
        if each.session._sensors != (usual := sessions[0].session._sensors):
            raise each.row.error(
                f"every session needs the accelerometers and gyroscopes of line {rows[0].line}, "
                f"{usual}; it has {each.session._sensors}"
            )
    if patchy := [
        x
        for x in sessions
        if x.unseen_puffs or x.usable_s < 0.9 * len(x.session.accel) / x.session.fs
    ]:
        cohort.notes.append(
            f"In {lines_of([x.row for x in patchy])}, the watch is not usable throughout. That "
            f"time is left out, with {sum(x.unseen_puffs for x in patchy)} marked puffs."
        )
    _require_puffs(sessions, "these", 1)
    sides = cohort.split(
        rows, {each.row.participant: True for each in sessions if each.truth.puffs}
    )
    known, tested = (
        [x for x in sessions if sides[x.row.participant] == side] for side in (DEVELOPMENT, TEST)
    )
    _require_puffs(known, "the development participants'", MIN_PUFFS)
    _require_puffs(tested, "the test participants'", 1)

    try:
        model = smoking.train(each.session for each in known)
    except ValueError as error:
        raise about([each.row for each in known], f"one class only: {error}") from None
    trials = [*_posture_trials(known), *model.trials]
    chosen = {
        key: max((x for x in trials if x.method == key), key=lambda x: x.f1) for key in COLOURS
    }
    options: dict[str, dict[str, object]] = {
        "default": {"params": smoking.Params(**chosen["default"].settings)}
    }
    options |= {key: {"model": model, "method": key} for key in METHODS if key != "default"}
    judged = [
        Judged(x, {key: x.by(**own) for key, own in options.items()})
        for x in cohort.reading(tested, "Judging")
    ]
    if not any(each.second for each in sessions):
        cohort.notes.append("No row has second_labels, so the observers' agreement is unknown.")
    summary = (
        f"Configurations are chosen on {sum(len(x.truth.puffs) for x in known)} puffs, and tested "
        f"on {sum(len(x.truth.puffs) for x in tested)} of other people. The paper chose each "
        "person's own, on the data that it reports, which flatters its figures."
    )
    return Findings(
        summary,
        [
            counts.summary(judged),
            *_roc(trials, chosen, judged),
            *counts.by_participant(judged),
            counts.timeline(judged),
            *timing.durations(judged),
            timing.agreement(sessions, judged),
            split_table(sides),
        ],
    )


def _require_puffs(sessions: Sequence[Observed], whose: str, least: int) -> None:
    if (count := sum(len(each.truth.puffs) for each in sessions)) < least:
        problem = f"{whose} labels mark {count or 'no'} puffs, and it takes at least {least}"
        raise about([each.row for each in sessions], "one class only: " * (not count) + problem)


def _posture_trials(sessions: Sequence[Observed]) -> list[smoking.Trial]:
    pieces = [Piece(each.session, 0) for each in sessions]
    return [
        trial_of(
            "default",
            {"max_doubt": doubt},
            pieces,
            (x.by(params=smoking.Params(max_doubt=doubt)).puffs for x in sessions),
        )
        for doubt in DOUBTS
    ]


def _roc(
    trials: Sequence[smoking.Trial], chosen: dict[str, smoking.Trial], judged: Sequence[Judged]
) -> tuple[Chart, Table, Table]:
    def rates(some: Sequence[smoking.Trial]) -> tuple[list[float], list[float]]:
        return (
            [100 * x.false_positive_rate for x in some],
            [100 * x.true_positive_rate for x in some],
        )

    def row(trial: smoking.Trial) -> list[Cell]:
        settings = "; ".join(
            f"{key} {' '.join(map(str, np.ravel(x)))}" for key, x in trial.settings.items()
        )
        false, true = (Estimate(each[0]) for each in rates([trial]))
        return [METHODS[trial.method], settings, true, false, Estimate(trial.f1, digits=2)]

    pieces, panels = [Piece(each.observed.session, 0) for each in judged], []
    widest = 1.1 * max(5, *rates(trials)[0])
    for key, colour in COLOURS.items():
        tested = trial_of(key, {}, pieces, (each.found[key].puffs for each in judged))
        marks = [
            Mark("dots", *rates([each for each in trials if each.method == key]), colour, size=1.2),
            Mark("rings", *rates([chosen[key]]), "ink", "chosen on development"),
            Mark("dots", *rates([tested]), "red", "the same on the test participants", 3),
        ]
        panels.append(
            Panel(
                marks,
                "false puffs, % of other 10 s",
                "puffs found, %",
                METHODS[key],
                (-0.04 * widest, widest),
                (-3, 104),
            )
        )
    headings = {"method": "Method", "settings": "Settings", "true_positive_rate": "Puffs found, %"}
    headings |= {"false_positive_rate": "False puffs, % of other 10 s", "f1": "F1"}
    caption = (
        "Those with the highest F1 on the development participants. The paper's best found 60-95 "
        "% or more, at about 7-20 %."
    )
    return (
        Chart("roc", "ROC over the configurations (the paper's Figure 3)", tiles=panels),
        Table(
            "configurations",
            "The chosen configurations",
            headings,
            [*map(row, chosen.values())],
            caption,
        ),
        Table("roc", "Every configuration", headings, [*map(row, trials)], shown=False),
    )
