"""Choose a threshold on some people, and hold sonar against a reference trace on others."""

from collections.abc import Sequence
from itertools import product

from dosetrace.overdose import Params
from dosetrace.studies._cohort import DEVELOPMENT, TEST, Cohort, Row, about, require_distinct
from dosetrace.studies._comparison import METHODS, Findings, split_table
from dosetrace.studies._overdose import _detection as detection
from dosetrace.studies._overdose import _rates as rates
from dosetrace.studies._overdose._sessions import COLUMNS, Session

# Of equally good ones the first is chosen, so these go outwards from the paper's.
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
        name, own = each.row.participant, [bool(each.truth.of(kind)) for kind in detection.KINDS]
        strata[name] = tuple(map(max, own, strata.get(name, own)))
    sides = cohort.split([each.row for each in monitored], strata)
    known, tested = (
        [x for x in monitored if sides[x.row.participant] == side] for side in (DEVELOPMENT, TEST)
    )
    _require_both_classes(tested, "the test participants'", rows)

    chosen = _choose(cohort, known)
    bench = [x for x in sessions if x.row in swept and sides.get(x.row.participant) != DEVELOPMENT]
    for each in cohort.reading([*tested, *bench], "Listening"):
        each.found = each.by_sonar(
            {key: (key, Params(least_amplitude=x)) for key, x in chosen.items()}
        )
    cohort.notes.append(
        "Chosen on development, a breath's least depth as a share of the usual: "
        + ", ".join(f"{share} for {METHODS[key].lower()}" for key, share in chosen.items())
        + "."
    )
    if not bench:
        cohort.notes.append("No row outside development has a sweep, so there are no sweeps.")
    summary = (
        f"Sonar against a reference trace in {len(tested)} test sessions, and in {len(bench)} of "
        "the sweeps."
    )
    return Findings(
        summary,
        [
            detection.summary(tested, rates.summary_rows(tested)),
            *detection.apneas(tested),
            rates.agreement(tested),
            *detection.delays(tested),
            *rates.sweeps(bench),
            detection.each_session(tested),
            split_table(sides),
        ],
    )


def _sweeps_alone(cohort: Cohort, bench: Sequence[Session]) -> Findings:
    for each in cohort.reading(bench, "Listening"):
        each.found = each.by_sonar({key: (key, Params()) for key in METHODS})
    summary = (
        f"Sonar against a reference trace in {len(bench)} sessions of the sweeps, at the usual "
        "thresholds."
    )
    return Findings(summary, rates.sweeps(bench))


def _with_a_reference(cohort: Cohort, sessions: Sequence[Session]) -> list[Session]:
    if blind := [each.row for each in sessions if not each.truth.is_seen]:
        cohort.notes.append(
            f"Left out: {about(blind, 'most of the reference is flat or missing')}."
        )
    return [each for each in sessions if each.truth.is_seen]


def _require_both_classes(sessions: Sequence[Session], whose: str, rows: Sequence[Row]) -> None:
    if not sessions:
        raise about(rows, "no session has a usable reference")
    classes = [{bool(each.truth.of(kind)) for each in sessions} for kind in detection.PRECURSORS]
    if all(len(each) < 2 for each in classes):
        found = [
            f"{'all' if True in x else 'none'} have {name}"
            for x, name in zip(classes, detection.PRECURSORS.values(), strict=True)
        ]
        raise about(
            [x.row for x in sessions],
            f"one class only: of {whose} references, {' and '.join(found)}",
        )


def _choose(cohort: Cohort, sessions: Sequence[Session]) -> dict[str, float]:
    """Take the threshold that is right about most precursors in most sessions."""
    trials = {(key, x): (key, Params(least_amplitude=x)) for key, x in product(METHODS, AMPLITUDES)}
    right = dict.fromkeys(trials, 0)
    for each in cohort.reading(sessions, "Tuning"):
        for trial, heard in each.by_sonar(trials).items():
            right[trial] += sum(
                bool(heard.of(x)) == bool(each.truth.of(x)) for x in detection.PRECURSORS
            )
    return {key: max(AMPLITUDES, key=lambda share: right[key, share]) for key in METHODS}
