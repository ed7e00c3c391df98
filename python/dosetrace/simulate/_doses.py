"""What a dose of cocaine adds to the heart rate."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, choice, float_array, float_pair, number, positive
from dosetrace.errors import InputError

# Table I of Hossain et al. (2014): ranges in minutes from intake to the onset of action, to the
# peak, and to the end of action. For the oral route it gives upper limits; the lower ones are ours.
ROUTES = {
    "smoked": ((3 / 60, 5 / 60), (1, 3), (5, 15)),
    "intravenous": ((10 / 60, 1), (3, 5), (20, 60)),
    "intranasal": ((1, 5), (15, 20), (60, 90)),
    "oral": ((10, 20), (50, 90), (120, 180)),
}
# Mean rises in the laboratory. Smoking 25 mg gave 22 bpm (PMID 16616034), and intranasal doses
# 10 bpm at rest and 19 during a task (PMID 3244716). We had no figure for the other routes, so
# injection takes that of smoking, and the oral route the lowest intranasal one.
MEAN_PEAK_BPM = {"smoked": 22.0, "intravenous": 22.0, "intranasal": 14.5, "oral": 10.0}
PEAK_LOG_SD = 0.3  # between doses; ours
LEFT_AT_END = 0.2  # the share of the peak that we take as the end of action

# The share of the effect left after a number of half-times. No curve is an exponential decay.
FADES = {
    "linear": lambda half_times: np.maximum(1 - half_times / 2, 0),
    "hyperbolic": lambda half_times: 1 / (1 + half_times),
    "sigmoid": lambda half_times: 1 / (1 + half_times**2),
    "weibull": lambda half_times: 2 ** -(half_times**1.5),
}


@dataclass(frozen=True)
class Dose:
    """A rise in heart rate, with a time course that no detector assumes, and an ECG change.

    Attributes
    ----------
    onset_s : float
        When the heart rate starts to rise.
    peak_bpm : float
        How much it rises.
    rise_s : float
        From the onset to the peak.
    half_s : float
        From the peak until half of it is gone.
    fade : {"sigmoid", "linear", "weibull", "hyperbolic"}
        The time course of the fall.
    mg : float
        Sets how far QT lengthens and T flattens, on the same course. With 0 only the rate changes.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.simulate.Dose(600, peak_bpm=30, rise_s=120, half_s=1800).effect_bpm([0, 720, 2520])
    array([ 0., 30., 15.])
    """

    onset_s: float
    peak_bpm: float = 35.0
    rise_s: float = 180.0
    half_s: float = 2100.0
    fade: str = "sigmoid"
    mg: float = 32.0

    def __post_init__(self) -> None:
        number("onset_s", self.onset_s)
        number("peak_bpm", self.peak_bpm, 0, 150)
        positive("rise_s", self.rise_s)
        positive("half_s", self.half_s)
        number("mg", self.mg, 0, 1000)
        choice("fade", self.fade, FADES)

    @classmethod
    def by_route(
        cls, route: str, onset_s: float, *, seed: int = 0, peak_bpm: ArrayLike | None = None
    ) -> "Dose":
        """Draw a laboratory dose, timed as in Table I of Hossain et al. (2014).

        Parameters
        ----------
        route : {"smoked", "intravenous", "intranasal", "oral"}
        onset_s : float
            The onset of action, which follows the intake by seconds or, for the last two, minutes.
        seed : int
        peak_bpm : float or (float, float), optional
            The peak, or the range to draw it from. By default it is drawn around the route's mean
            in laboratory studies, which is 10-22 bpm. Street doses may be larger.

        Examples
        --------
        >>> import dosetrace as dt
        >>> dt.simulate.Dose.by_route("smoked", 3600).rise_s < 180
        True
        """
        rng = np.random.default_rng(seed)
        ranges = ROUTES[choice("route", route, ROUTES)]
        acts_s, peaks_s, ends_s = (60 * rng.uniform(*minutes) for minutes in ranges)
        fade = str(rng.choice(list(FADES)))
        half_s = (ends_s - peaks_s) / _half_times_to_end(fade)
        return cls(onset_s, _draw_peak_bpm(route, peak_bpm, rng), peaks_s - acts_s, half_s, fade)

    @property
    def end_s(self) -> float:
        """When a fifth of the effect is left."""
        return self.onset_s + self.rise_s + self.half_s * _half_times_to_end(self.fade)

    def effect_bpm(self, times_s: ArrayLike) -> Floats:
        """Give the rise in heart rate at each time."""
        return self.peak_bpm * self._time_course(times_s)

    def _time_course(self, times_s: ArrayLike) -> Floats:
        since_s = float_array("times_s", times_s) - self.onset_s
        risen = np.clip(since_s / self.rise_s, 0, 1)
        left = FADES[self.fade](np.maximum(since_s - self.rise_s, 0) / self.half_s)
        return np.asarray(risen**2 * (3 - 2 * risen) * left)


def add_doses(times_s: ArrayLike, rr_s: ArrayLike, doses: Iterable[Dose]) -> Floats:
    """Lay doses over real RR intervals, for a semi-synthetic recording.

    Each interval is shortened so that its heart rate rises by the doses' effect. The times stay as
    they are, and with them the gaps and the link to the recording's movement.

    Returns
    -------
    ndarray
        The new `rr_s`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.simulate.add_doses([0, 180], [1.0, 1.0], [dt.simulate.Dose(0, peak_bpm=40)])
    array([1. , 0.6])
    """
    times, rr = float_pair(("times_s", times_s), ("rr_s", rr_s))
    return rr / (1 + rr * total_effect_bpm(times, doses) / 60)


def total_effect_bpm(times_s: Floats, doses: Iterable[Dose]) -> Floats:
    total = np.zeros(len(times_s))
    for dose in doses:
        if not isinstance(dose, Dose):
            raise InputError(f"doses must hold dosetrace.simulate.Dose objects; received {dose!r}")
        total += dose.effect_bpm(times_s)
    return total


def _draw_peak_bpm(route: str, given: ArrayLike | None, rng: np.random.Generator) -> float:
    if given is None:
        return MEAN_PEAK_BPM[route] * rng.lognormal(-(PEAK_LOG_SD**2) / 2, PEAK_LOG_SD)
    limits = float_array("peak_bpm", np.atleast_1d(given))
    if len(limits) not in (1, 2) or not -np.inf < limits[0] <= limits[-1] < np.inf:
        raise InputError(
            f"peak_bpm must be a number, or a lowest and a highest; received {given!r}"
        )
    return float(rng.uniform(limits[0], limits[-1]))


def _half_times_to_end(fade: str) -> float:
    half_times = np.linspace(1, 5, 401)
    return float(half_times[np.argmax(FADES[fade](half_times) <= LEFT_AT_END + 1e-9)])
