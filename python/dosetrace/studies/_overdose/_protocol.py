"""Choose a threshold on some people, and compare sonar with a reference trace on others."""

from collections.abc import Sequence
from itertools import product

from dosetrace.overdose import Params
from dosetrace.studies._cohort import (
    DEVELOPMENT,
    Cohort,
    Row,
    development_and_test,
    require_distinct,
    rows_error,
)
from dosetrace.studies._comparison import METHODS, Findings, split_table
from dosetrace.studies._overdose import _detection as detection
from dosetrace.studies._overdose import _rates as rates
from dosetrace.studies._overdose._sessions import COLUMNS, Session

# Ties go to the first value, so these are ordered by their distance from the paper's.
AMPLITUDES = (0.5, 0.4, 0.6, 0.3, 0.7)


def run(cohort: Cohort) -> Findings:
    rows = cohort.recordings(COLUMNS, ["reference"], ["reference"])
    require_distinct(rows)
    swept = {row for row in rows if rates.sweep_of(row)}
    sessions = _with_a_reference(cohort, [Session.read(row) for row in cohort.reading(rows)])
    monitored = [each for each in sessions if each.row not in swept]
    if sessions and not monitored:
        return _sweeps_alone(cohort, sessions)
    _require_both_classes(monitored, "the", rows)
    strata: dict[str, tuple[bool, ...]] = {}
    for each in monitored:
        name, own = each.row.participant, [bool(each.truth.spans(kind)) for kind in detection.KINDS]
        strata[name] = tuple(map(max, own, strata.get(name, own)))
    sides = cohort.split([each.row for each in monitored], strata)
    development, tested = development_and_test(monitored, sides)
    _require_both_classes(tested, "the test participants'", rows)

    chosen = _tune(cohort, development)
    sweeps = [x for x in sessions if x.row in swept and sides.get(x.row.participant) != DEVELOPMENT]
    trials = {key: (key, Params(least_amplitude=x)) for key, x in chosen.items()}
    for each in cohort.reading([*tested, *sweeps], "Detecting"):
        each.found = each.by_sonar(trials)
    listed = ", ".join(f"{share} for {METHODS[key].lower()}" for key, share in chosen.items())
    cohort.notes.append(
        f"Chosen on development, a breath's minimum depth as a share of the usual depth: {listed}."
    )
    if not sweeps:
        cohort.notes.append("No row outside development has a sweep, so there are no sweeps.")
    summary = (
        f"Sonar against a reference trace in {len(tested)} test sessions, and in {len(sweeps)} of "
        "the sweeps."
    )
    return Findings(
        summary,
        [
            detection.summary(tested, rates.summary_rows(tested)),
            *detection.apneas(tested),
            rates.agreement(tested),
            *detection.delays(tested),
            *rates.sweeps(sweeps),
            detection.each_session(tested),
            split_table(sides),
        ],
    )


def _sweeps_alone(cohort: Cohort, sweeps: Sequence[Session]) -> Findings:
    for each in cohort.reading(sweeps, "Detecting"):
        each.found = each.by_sonar({key: (key, Params()) for key in METHODS})
    summary = (
        f"Sonar against a reference trace in {len(sweeps)} sessions of the sweeps, at the usual "
        "thresholds."
    )
    return Findings(summary, rates.sweeps(sweeps))


def _with_a_reference(cohort: Cohort, sessions: Sequence[Session]) -> list[Session]:
    if unusable := [each.row for each in sessions if not each.truth.is_observed]:
        cohort.notes.append(
            f"Left out: {rows_error(unusable, 'most spans the reference is flat or missing')}."
        )
    return [each for each in sessions if each.truth.is_observed]


def _require_both_classes(sessions: Sequence[Session], whose: str, rows: Sequence[Row]) -> None:
    if not sessions:
        raise rows_error(rows, "no session has a usable reference")
    classes = [{bool(each.truth.spans(kind)) for each in sessions} for kind in detection.PRECURSORS]
    if all(len(each) < 2 for each in classes):
        found = [
            f"{'all' if True in x else 'none'} have {name}"
            for x, name in zip(classes, detection.PRECURSORS.values(), strict=True)
        ]
        problem = f"one class only: of {whose} references, {' and '.join(found)}"
        raise rows_error([each.row for each in sessions], problem)


def _tune(cohort: Cohort, sessions: Sequence[Session]) -> dict[str, float]:
    """Choose each method's amplitude threshold that classifies the most precursors correctly."""
    trials = {(key, x): (key, Params(least_amplitude=x)) for key, x in product(METHODS, AMPLITUDES)}
    correct = dict.fromkeys(trials, 0)
    for each in cohort.reading(sessions, "Tuning"):
        for trial, found in each.by_sonar(trials).items():
            correct[trial] += sum(
                bool(found.spans(x)) == bool(each.truth.spans(x)) for x in detection.PRECURSORS
            )
    return {key: max(AMPLITUDES, key=lambda share: correct[key, share]) for key in METHODS}
