"""The time constants of recovery and of the drug (the paper's Table III)."""

import contextlib
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from dosetrace._base.checks import Span
from dosetrace.cocaine import fit_drug_tau
from dosetrace.cocaine._internal import in_bout
from dosetrace.errors import InputError
from dosetrace.evaluate._internal import Estimate, median_with_range
from dosetrace.motion._internal import WINDOW_S
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._comparison import PUBLISHED
from dosetrace.studies._recovery._stays import FIELD, LAB, Dose, Recorded, Stay

ALL = "all doses"
# A fit runs from a dose until activity or the next dose, within these lengths.
MIN_FIT_S, MAX_FIT_S = 900, 5400
# In minutes: the median, and the range.
PAPER_RECOVERY = {LAB: (3.18, 2.41, 6.75), FIELD: (4.06, 2.00, 9.82)}
PAPER_DRUG = {
    "20 mg": (30.30, 27.55, 75.75),
    "25 mg": (45.23, 35.09, 81.97),
    "40 mg": (51.02, 40.16, 61.35),
    ALL: (43.29, 35.09, 81.97),
}
UNPUBLISHED = (np.nan, np.nan, np.nan)

Constants = Mapping[str, Mapping[str, float]]  # in minutes, by the dose and the participant


def name_of(mg: float | None) -> str:
    return ALL if mg is None else f"{mg:g} mg"


def drug_constants(stays: Sequence[Stay]) -> Constants:
    """Fit the laboratory's doses, whose times are known. The entry for all doses comes last."""
    found: dict[float | None, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for stay in (stay for stay in stays if stay.setting == LAB):
        for recording, dose in ((each, dose) for each in stay.recordings for dose in each.doses):
            window = _at_rest(stay, recording, dose)
            if window[1] - window[0] < MIN_FIT_S:
                continue
            with contextlib.suppress(InputError):  # as when the heart rate peaks at the very end
                fit = fit_drug_tau([(recording.timeline, [window])], stay.profile)
                for mg in {dose.mg, None}:
                    found[mg][stay.participant].append(fit.drug_tau_s / 60)
    return {
        name_of(mg): {name: float(np.median(own)) for name, own in found[mg].items()}
        for mg in sorted(found, key=lambda mg: np.inf if mg is None else mg)
    }


def tables(stays: Sequence[Stay], drug: Constants) -> list[Table]:
    def row(name: str, minutes: list[float], published: tuple[float, float, float]) -> list[Cell]:
        count = int(np.isfinite(minutes).sum())
        return [name, count, median_with_range(minutes, 2), Estimate(*published, digits=2)]

    rows = []
    for setting, paper in PAPER_RECOVERY.items():
        minutes = [_recovery_min(stay) for stay in stays if stay.setting == setting]
        rows.append(row(f"Recovery, {setting}", minutes, paper))
    rows += [
        row(f"Drug, {name}", [*drug.get(name, {}).values()], PAPER_DRUG.get(name, UNPUBLISHED))
        for name in drug or PAPER_DRUG
    ]
    each: list[list[Cell]] = []
    for stay in stays:
        name, recovery = stay.participant, Estimate(_recovery_min(stay), digits=2)
        in_lab = stay.setting == LAB
        taus = [Estimate(x.get(name, np.nan)) if in_lab else None for x in drug.values()]
        each.append([name, stay.setting, recovery, stay.profile.recoveries, *taus])
    headings = {"constant": "Constant", "participants": "Participants", "minutes": "In this cohort"}
    caption = (
        "Time constants in minutes: the median over all participants, and the range. They are "
        "those of the paper's model. The default method's verdicts do not rest on them."
    )
    own = {"participant": "Participant", "setting": "Setting", "recovery_min": "Recovery, min"}
    own |= {"recoveries": "Recoveries fitted"}
    own |= {f"drug_min_{name.replace(' ', '_')}": f"Drug, {name}, min" for name in drug}
    title = "Time constants (the paper's Table III)"
    return [
        Table("constants", title, headings | PUBLISHED, rows, caption),
        Table("constants_by_participant", "Each participant's constants", own, each),
    ]


def _recovery_min(stay: Stay) -> float:
    return (stay.profile.recovery_tau_s or np.nan) / 60


def _at_rest(stay: Stay, recording: Recorded, dose: Dose) -> Span:
    timeline, model = recording.timeline, stay.profile._expected_rate
    active = in_bout(timeline.movement, model.active_above if model else np.inf)
    ends_s = [*WINDOW_S * np.flatnonzero(active), *(other.time_s for other in recording.doses)]
    later_s = [end_s for end_s in ends_s if end_s > dose.time_s]
    return dose.time_s, min(dose.time_s + MAX_FIT_S, len(timeline.rr_s), *later_s)
