"""Each method on the days of `_heart_days`, as they are and with one dose at a time added."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._validation._cocaine_trials import FIELD_DAY_S, Draw
from dosetrace._validation._heart_days import Day
from dosetrace.cocaine import Params, Profile, Timeline
from dosetrace.cocaine._internal import DoseScore, judge_timeline
from dosetrace.events import Event

SENSITIVITIES = (0.7, 0.85, 1.0, 1.2, 1.5)
TOLERANCE_S = 600


@dataclass(frozen=True)
class Judge:
    """Gives the score of each event, such that it is one at sensitivity s if s * score >= 1.

    The learned method's candidates do not depend on its sensitivity, so it runs once, at the
    highest. The other methods run at 1 alone.
    """

    method: str
    score_for: Callable[[int], DoseScore] | None = None  # by the day's group; else the shipped one

    def events(self, day: Day, timeline: Timeline, profile: Profile | None) -> list[Event]:
        params = Params(sensitivity=self._sensitivity)
        score = self.score_for and self.score_for(day.group)
        return judge_timeline(timeline, profile, self.method, params, score).events

    def score_of(self, event: Event) -> float:
        return event.score / self._sensitivity if self.method == "learned" else 1.0

    @property
    def _sensitivity(self) -> float:
        return max(SENSITIVITIES) if self.method == "learned" else 1.0


def field_days(days: Sequence[Day]) -> float:
    return sum(day.worn_s for day in days) / FIELD_DAY_S


def false_scores(days: Sequence[Day], judge: Judge) -> Floats:
    events = (event for day in days for event in judge.events(day, day.timeline, day.profile))
    return np.array([judge.score_of(event) for event in events])


def dose_scores(
    days: Sequence[Day], judges: Sequence[Judge], draw: Draw, count: int, seed: int
) -> Floats:
    """Give a row of scores for each judge, with 0 where no event starts near the dose's onset.

    Every possible moment is as likely as another. A day without a profile gets one from itself,
    dose included.
    """
    rng = np.random.default_rng(seed)
    moments = np.array([len(day.moments_s) for day in days])
    if not moments.any():
        return np.empty((len(judges), 0))
    scores = np.zeros((len(judges), count))
    for trial, chosen in enumerate(rng.choice(len(days), count, p=moments / moments.sum())):
        day = days[chosen]
        dose = draw(float(rng.choice(day.moments_s)), rng)
        timeline = day.dosed(dose)
        profile = day.profile or Profile.fit(timeline)
        for row, judge in zip(scores, judges, strict=True):
            events = judge.events(day, timeline, profile)
            near = [each for each in events if abs(each.start_s - dose.onset_s) <= TOLERANCE_S]
            row[trial] = max(map(judge.score_of, near), default=0)
    return scores


def passing(scores: Floats, sensitivity: float = 1.0) -> int:
    return int((sensitivity * scores >= 1).sum())
