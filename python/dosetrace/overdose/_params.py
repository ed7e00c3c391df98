"""The overdose detector's parameters."""

from dataclasses import dataclass, fields

from dosetrace._base.checks import number

METHODS = ("stillness", "paper")

# The lowest and highest values that the logic was built for.
LIMITS = {
    "max_range_m": (0.3, 5),
    "baseline_s": (10, 3600),
    "least_amplitude": (0.05, 1),
    "least_prominence": (0.05, 1),
    "apnea_s": (3, 120),
    "depression_bpm": (2, 20),
    "overdose_apnea_s": (3, 3600),
    "after_motion_s": (3, 3600),
    "shallow_share": (0.05, 1),
    "shallow_s": (10, 3600),
}


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of both methods. "The paper" is Nandakumar et al. (2019).

    Attributes
    ----------
    max_range_m : float
        Sonar looks for a person within this range. The paper's.
    baseline_s : float
        The first breaths, over this many seconds, set the baseline depth. The paper's.
    least_amplitude, least_prominence : float
        A breath rises, and then falls, by these shares of the reference depth. The paper's.
    apnea_s : float
        The shortest apnea. The paper's.
    depression_bpm : float
        The highest count of breaths a minute that is a respiratory depression. The paper's.
    overdose_apnea_s : float
        An apnea of this length is an overdose: where the paper's operating-room protocol stopped.
    after_motion_s : float
        Seconds without a breath after motion before an overdose is reported. The paper gives none.
    shallow_share, shallow_s : float
        An overdose is also reported after `shallow_s` without a breath that reaches this share of
        the baseline's ventilation: its rate times its depth. The paper gives neither.
    """

    max_range_m: float = 1.0
    baseline_s: float = 60.0
    least_amplitude: float = 0.5
    least_prominence: float = 0.3
    apnea_s: float = 10.0
    depression_bpm: float = 7.0
    overdose_apnea_s: float = 30.0
    after_motion_s: float = 20.0
    shallow_share: float = 0.3
    shallow_s: float = 45.0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = number(field.name, getattr(self, field.name), *LIMITS[field.name])
            object.__setattr__(self, field.name, value)
