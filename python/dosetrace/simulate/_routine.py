"""What a simulated person does through the day."""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import choice, number
from dosetrace.errors import InputError

HOUR_S = 3600.0
KINDS = ("walk", "exercise", "stress", "meal", "sleep")


@dataclass(frozen=True)
class Episode:
    """Something other than a drug that moves the heart rate.

    Attributes
    ----------
    kind : {"walk", "exercise", "stress", "meal", "sleep"}
    start_s, end_s : float
    """

    kind: str
    start_s: float
    end_s: float

    def __post_init__(self) -> None:
        choice("kind", self.kind, KINDS)
        if number("end_s", self.end_s) <= number("start_s", self.start_s):
            raise InputError(f"end_s must be after {self.start_s:g}; received {self.end_s:g}")


def usual_routine(duration_s: float, rng: np.random.Generator) -> tuple[Episode, ...]:
    """Draw days that start at 08:00, each with three meals, exercise, stress, walks and sleep."""
    episodes: list[Episode] = []

    def add(kind: str, from_h: float, to_h: float, minutes: tuple[float, float]) -> None:
        start_s = rng.uniform(from_h, to_h) * HOUR_S
        end_s = start_s + 60 * rng.uniform(*minutes)
        if all(end_s + 600 < other.start_s or start_s > other.end_s + 600 for other in episodes):
            episodes.append(Episode(kind, start_s, end_s))

    for morning_h in range(0, int(np.ceil(duration_s / HOUR_S)), 24):
        add("sleep", morning_h + 15, morning_h + 16, (400, 460))
        add("exercise", morning_h + 1.5, morning_h + 10, (20, 50))
        for meal_h in (0.2, 4.5, 11):
            add("meal", morning_h + meal_h, morning_h + meal_h + 1, (15, 30))
        for _ in range(3):
            add("stress", morning_h + 1, morning_h + 14, (4, 20))
        for _ in range(14):
            add("walk", morning_h, morning_h + 15, (2, 15))
    within = (episode for episode in episodes if episode.start_s < duration_s)
    return tuple(sorted(within, key=lambda episode: episode.start_s))
