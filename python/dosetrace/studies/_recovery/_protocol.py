"""Learn the drug's constants and the thresholds on some people, and count alarms on others."""

from collections.abc import Mapping, Sequence

import numpy as np

from dosetrace.cocaine import Params
from dosetrace.studies._cohort import DEVELOPMENT, TEST, Cohort, require_distinct, rows_error
from dosetrace.studies._comparison import Findings, split_table
from dosetrace.studies._recovery import _constants as constants
from dosetrace.studies._recovery import _exhibits as exhibits
from dosetrace.studies._recovery._labels import FREE, URINE, USES, read_tests, read_uses
from dosetrace.studies._recovery._scores import Scores, scores_of
from dosetrace.studies._recovery._stays import COLUMNS, FIELD, LAB, Stay, read_stays, setting_of


def run(cohort: Cohort) -> Findings:
    rows = cohort.recordings(COLUMNS)
    require_distinct(rows)
    settings = {row.participant: setting_of(row) for row in rows}
    uses = read_uses(cohort, settings)
    tests = read_tests(cohort, settings) if FIELD in map(setting_of, rows) else {}
    if not uses:
        raise rows_error(rows, f"one class only: {USES} lists no use of cocaine")
    stays = read_stays(cohort, rows, uses, tests)
    strata = {x.participant: (x.setting, bool(x.doses), _has_a_free_day(x)) for x in stays}
    sides = cohort.split(rows, strata)
    for side in (DEVELOPMENT, TEST):
        own = [stay for stay in stays if sides[stay.participant] == side]
        if lacking := _lacking(own, side):
            outcomes = " ".join(note for note in cohort.notes if USES in note)
            problem = f"one class only: the {side} participants have {lacking}. {outcomes}"
            raise rows_error([row for row in rows if sides[row.participant] == side], problem)

    drug = constants.drug_constants(stays)
    models = _models(drug, sides, cohort.notes)
    trials = {exhibits.DEFAULT: ("learned", Params())}
    trials |= {name: ("paper", Params(drug_tau_s=60 * each)) for name, each in models.items()}
    scored = [
        {key: scores_of(x, *trial) for key, trial in trials.items()}
        for x in cohort.reading(stays, "Detecting")
    ]
    pools = {
        (key, setting, side): Scores.pooled(
            own[key]
            for stay, own in zip(stays, scored, strict=True)
            if (stay.setting, sides[stay.participant]) == (setting, side)
        )
        for key in trials
        for setting in (LAB, FIELD)
        for side in (DEVELOPMENT, TEST)
    }
    figures = exhibits.Figures(pools, [*models])
    if any(np.isnan(x.lowest()) for key, x in pools.items() if key[2] == DEVELOPMENT and x.doses):
        cohort.notes.append("A dash at full sensitivity: no threshold finds any development dose.")
    hours = sum(each.timeline.usable_s for stay in stays for each in stay.recordings) / 3600
    summary = (
        f"{len(sides)} participants, with {hours:,.0f} usable hours and "
        f"{sum(len(x.doses) for x in stays)} doses to find."
    )
    return Findings(
        summary,
        [
            figures.headline(),
            *figures.roc(),
            *figures.full_sensitivity(),
            *constants.tables(stays, drug),
            *exhibits.day_tables(stays),
            split_table(sides),
        ],
    )


def _has_a_free_day(stay: Stay) -> bool:
    return any(day.label == FREE and day.usable_s for each in stay.recordings for day in each.days)


def _lacking(stays: Sequence[Stay], side: str) -> str | None:
    if not any(stay.doses for stay in stays):
        confirmed = "(and in the field, a positive test after it)"
        return f"no use in {USES} with usable ECG around it {confirmed}"
    if side == TEST and not any(map(_has_a_free_day, stays)):
        return f"no recorded day that is free of cocaine (in the field, by {URINE})"
    return None


def _models(
    drug: constants.Constants, sides: Mapping[str, str], notes: list[str]
) -> dict[str, float]:
    """Give the development participants' median constant for each dose, or else the paper's."""
    fitted = {
        dose: [minutes for name, minutes in own.items() if sides[name] == DEVELOPMENT]
        for dose, own in drug.items()
    }
    if models := {dose: float(np.median(own)) for dose, own in fitted.items() if own}:
        return models
    notes.append(
        "No development participant had a dose at rest in the lab, so the drug's constants are "
        "the paper's."
    )
    return {dose: minutes[0] for dose, minutes in constants.PAPER_DRUG.items()}
