"""The cocaine detector's parameters."""

from dataclasses import dataclass, fields

from dosetrace._base.checks import number, positive
from dosetrace._base.defaults import DefaultFloat, is_set
from dosetrace.errors import InputError

METHODS = ("learned", "rise", "paper")


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of the three methods. "The paper" is Hossain et al. (2014).

    Attributes
    ----------
    lasting_bpm, brief_bpm, gradual_bpm : float
        ``method="rise"``: the evidence at which a rise of each time course is an event. Set just
        above nearly all that free-living days without cocaine give (MMASH). Unless a method is
        named, setting one selects this method.
    smoothing_s : float
        ``method="paper"``, as are the next seven: the mean that the MACD runs on (IV-C1).
    fast_s, slow_s, signal_s : float
        The MACD's spans (IV-C1). `fit_spans` learns them.
    least_width_s : float
        The shortest window. The paper leaves it unstated.
    least_depth : float
        The shallowest window, as a share of the person's 5th-95th percentile RR spread. Unstated.
    least_recovery_s : float
        The shortest recovery that is fitted. Unstated; a little over one recovery constant.
    most_loss_ratio : float
        The drug model's loss over the natural one's, at or below which a window is an event.
        Unstated.
    sigma_s : float
        The RR noise that sets Huber's knee in both fits. Unstated.
    drug_tau_s : float
        The drug drive's time constant: Table III, 40 mg. `fit_drug_tau` learns it.
    recovery_tau_s : float
        The recovery constant of a person whose profile has none: Table III, field median.
    sensitivity : float
        For every method, from 0.25 to 4. Higher finds more, true and false.
    """

    lasting_bpm: float = DefaultFloat(15.0)
    brief_bpm: float = DefaultFloat(24.0)
    gradual_bpm: float = DefaultFloat(18.5)
    smoothing_s: float = 600.0
    fast_s: float = 240.0
    slow_s: float = 2100.0
    signal_s: float = 220.0
    least_width_s: float = 1200.0
    least_depth: float = 1 / 3
    least_recovery_s: float = 300.0
    most_loss_ratio: float = 0.52
    sigma_s: float = 0.035
    drug_tau_s: float = 51.02 * 60
    recovery_tau_s: float = 4.06 * 60
    sensitivity: float = 1.0

    def __post_init__(self) -> None:
        for field in fields(self):
            positive(field.name, getattr(self, field.name))
        number("smoothing_s", self.smoothing_s, 1, 3600)
        number("sensitivity", self.sensitivity, 0.25, 4)
        number("signal_s", self.signal_s, 1)
        if number("fast_s", self.fast_s, 1) >= self.slow_s:
            raise InputError(
                f"fast_s must be under slow_s ({self.slow_s:g}); received {self.fast_s:g}"
            )


def default_method(params: Params) -> str:
    """Choose the method of a call that names none, so that no threshold is set in vain."""
    thresholds = (params.lasting_bpm, params.brief_bpm, params.gradual_bpm)
    return "rise" if any(map(is_set, thresholds)) else "learned"
