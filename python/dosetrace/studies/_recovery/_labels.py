"""Days labelled from urine tests and self-reports, as in the paper's section III."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from dosetrace.studies._cohort import LIST, Cohort, Row

USES, URINE = "uses.csv", "urine.csv"
USE_COLUMNS = {
    "time": ("time", "datetime", "onset"),
    "dose_mg": ("dose_mg", "mg", "dose"),
    **{name: (name,) for name in ("drug", "tolerance_min")},
}
URINE_COLUMNS = {"date": ("date", "time"), "result": ("result", "cocaine")}
RESULTS = {"positive": True, "pos": True, "1": True, "negative": False, "neg": False, "0": False}
DRUGS = {
    **dict.fromkeys(("cocaine", "crack"), True),
    **dict.fromkeys(
        ("heroin", "methamphetamine", "opiates", "thc", "benzodiazepine", "other"), False
    ),
}
POTENTIAL, FREE, UNKNOWN = "potential use", "free", "unknown"
DETECTABLE_DAYS = 4

Tests = Mapping[date, bool]  # whether the urine was positive


class Use(NamedTuple):
    row: Row
    time: datetime
    dose_mg: float | None
    tolerance_min: float | None


def read_uses(cohort: Cohort, participants: Collection[str]) -> dict[str, list[Use]]:
    uses, others = defaultdict(list), Counter[str]()
    for row in _require_listed(participants, cohort.table(USES, USE_COLUMNS, ["time"])):
        use = Use(
            row, row.clock_time("time"), row.number("dose_mg"), row.number("tolerance_min", 1)
        )
        if row.label("drug", DRUGS, "cocaine"):
            uses[row.participant].append(use)
        else:
            others[row.text("drug").lower()] += 1
    if others:
        listed = ", ".join(f"{count} of {drug}" for drug, count in others.items())
        cohort.notes.append(f"Uses of other drugs are left out: {listed}.")
    return uses


def read_tests(cohort: Cohort, participants: Collection[str]) -> dict[str, dict[date, bool]]:
    tests: dict[str, dict[date, bool]] = defaultdict(dict)
    rows = cohort.table(URINE, URINE_COLUMNS, ["date", "result"])
    for row in _require_listed(participants, rows):
        own, day = tests[row.participant], row.timestamp("date").date()
        own[day] = row.label("result", RESULTS) or own.get(day, False)
    return tests


def label_days(tests: Tests, reported: Collection[date]) -> dict[date, str]:
    """Where the rules disagree, a day is one of potential use. Days not listed are unknown."""
    free = {day - timedelta(1) for day, positive in tests.items() if not positive}
    for first, second in pairwise(sorted(tests)):
        between = _days_up_to(second, (second - first).days)
        # Tests further apart would miss a use between them.
        close = (second - first).days <= DETECTABLE_DAYS
        if close and not (tests[first] or tests[second] or between & set(reported)):
            free |= between - {second}
    positives = (_days_up_to(day, DETECTABLE_DAYS) for day, positive in tests.items() if positive)
    return dict.fromkeys(free, FREE) | dict.fromkeys(set(reported).union(*positives), POTENTIAL)


def is_confirmed(day: date, tests: Tests) -> bool:
    return any(
        positive and 0 <= (tested - day).days <= DETECTABLE_DAYS
        for tested, positive in tests.items()
    )


def _days_up_to(last: date, before: int) -> set[date]:
    return {last - timedelta(days) for days in range(before + 1)}


def _require_listed(participants: Collection[str], rows: Sequence[Row]) -> Sequence[Row]:
    for row in rows:
        if row.participant not in participants:
            raise row.error(
                f"unknown participant {row.participant!r}: {LIST} has no recording of theirs"
            )
    return rows
