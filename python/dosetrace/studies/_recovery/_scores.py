"""Each dose's score, and those of the windows on free days."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from dosetrace.cocaine import Params, Window, detect_from_timeline
from dosetrace.evaluate._internal import NO_CASES, Estimate, percent, rate
from dosetrace.studies._recovery._constants import name_of
from dosetrace.studies._recovery._labels import FREE
from dosetrace.studies._recovery._stays import Dose, Stay

DAY_S = 11.33 * 3600  # the paper's mean field day
# For each method, the two verdicts that differ only in whether the score passes the threshold.
BY_THRESHOLD = {"learned": ("cocaine", "too_small"), "paper": ("cocaine", "natural")}


@dataclass
class Scores:
    doses: list[tuple[str, float]] = field(default_factory=list)  # -inf if no window matches
    false: list[float] = field(default_factory=list)  # -inf for a window that is screened out
    free_s: float = 0.0

    @classmethod
    def pooled(cls, parts: Iterable["Scores"]) -> "Scores":
        total = cls()
        for part in parts:
            total.doses += part.doses
            total.false += part.false
            total.free_s += part.free_s
        return total

    def of_dose(self, name: str) -> "Scores":
        return Scores([each for each in self.doses if each[0] == name], self.false, self.free_s)

    def lowest(self) -> float:
        """Give the highest threshold that finds every detectable dose; NaN if there is none."""
        return min((score for _, score in self.doses if score > -math.inf), default=math.nan)

    def thresholds(self) -> list[float]:
        scores = {*self.false, *(score for _, score in self.doses)}
        return sorted(scores - {-math.inf}, reverse=True)

    def counts(self, threshold: float) -> tuple[int, int]:
        """Give the doses found and the false alarms."""
        found = sum(score >= threshold for _, score in self.doses)
        return found, int(np.count_nonzero(np.greater_equal(self.false, threshold)))

    def at(self, threshold: float) -> tuple[Estimate, Estimate]:
        """Give the false alarms a day, and the sensitivity."""
        if math.isnan(threshold):
            return NO_CASES, NO_CASES
        found, false = self.counts(threshold)
        return rate(false, self.free_s / DAY_S), percent(found, len(self.doses))


def scores_of(stay: Stay, method: str, params: Params) -> Scores:
    def score(window: Window) -> float:
        eligible = window.verdict in BY_THRESHOLD[method] and window.score is not None
        return window.score or 0.0 if eligible else -math.inf

    scores = Scores()
    for timeline, days, doses in stay.recordings:
        result = detect_from_timeline(timeline, profile=stay.profile, method=method, params=params)
        # The paper's windows that are too small to be fitted are not among its candidates.
        windows = [
            (w.start_s, score(w)) for w in result.windows if w.verdict != "too_small" or w.score
        ]
        names = [name_of(dose.mg) for dose in doses]
        scores.doses += zip(names, matched(windows, doses), strict=True)
        for day in (day for day in days if day.label == FREE):
            scores.free_s += day.usable_s
            scores.false += [own for at_s, own in windows if day.span_s[0] <= at_s < day.span_s[1]]
    return scores


def matched(windows: Sequence[tuple[float, float]], doses: Sequence[Dose]) -> list[float]:
    """Give each dose's score, matching windows to the nearest free dose in order of score."""
    scores = [-math.inf] * len(doses)
    for onset_s, score in sorted(windows, key=lambda window: -window[1]):
        free = [
            (abs(onset_s - dose.time_s), index)
            for index, dose in enumerate(doses)
            if scores[index] == -math.inf and abs(onset_s - dose.time_s) <= dose.tolerance_s
        ]
        if free:
            scores[min(free)[1]] = score
    return scores
