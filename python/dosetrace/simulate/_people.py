"""People as a sonar sees them: a few reflectors that breathe and move."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats, choice, number, positive

KINDS = ("fidget", "shift", "slump", "leave")
NEAREST_M = 0.15
WALKING_M_PER_S = (0.5, 1.2)
DOOR_M = 4.0


@dataclass(frozen=True)
class Move:
    """A change of posture. It does not change the breathing: for that, put a hold in the trace.

    Attributes
    ----------
    kind : {"fidget", "shift", "slump", "leave"}
        An arm moves in all of them. In a shift the body sways to a new distance; in a slump its
        echo also weakens, to 0.4-0.9 of what it was. One who leaves walks off at the move's end.
    start_s, duration_s : float
    by_m : float
        How much farther a shift or a slump takes the body; negative is nearer.
    """

    kind: str
    start_s: float
    duration_s: float = 3.0
    by_m: float = 0.12

    def __post_init__(self) -> None:
        choice("kind", self.kind, KINDS)
        number("start_s", self.start_s, 0)
        positive("duration_s", self.duration_s)
        number("by_m", self.by_m, -3, 3)


@dataclass(frozen=True)
class Reflector:
    """A range and an amplitude, for each of the times at which a scene is drawn."""

    range_m: Floats
    amplitude: Floats


def person(
    times_s: Floats,
    chest_mm: Floats,
    distance_m: float,
    moves: Sequence[Move],
    rng: np.random.Generator,
) -> list[Reflector]:
    """Give a chest, an abdomen and an arm. The chest starts with an amplitude of 1."""
    body_m, amplitude = np.full(len(times_s), distance_m), np.ones(len(times_s))
    arm_m, arm_amplitude = np.zeros(len(times_s)), np.zeros(len(times_s))
    for move in moves:
        phase = np.clip((times_s - move.start_s) / move.duration_s, 0, 1)
        progress = np.sin(np.pi / 2 * phase) ** 2
        envelope = np.sin(np.pi * phase).clip(0).round(9) ** 0.5
        arm_m += envelope * _wobble(times_s, 0.06, rng)
        arm_amplitude += envelope * rng.uniform(0.3, 0.8)
        if move.kind != "fidget":
            body_m += envelope**4 * _wobble(times_s, 0.01, rng)
        if move.kind in ("shift", "slump"):
            body_m += move.by_m * progress
        if move.kind == "slump":
            amplitude *= 1 - rng.uniform(0.1, 0.6) * progress
        if move.kind == "leave":
            walked_s = np.maximum(times_s - move.start_s - move.duration_s, 0)
            body_m += rng.uniform(*WALKING_M_PER_S) * (np.hypot(walked_s, 0.5) - 0.5)
            amplitude *= np.clip(DOOR_M - body_m, 0, 1)
    body_m = np.maximum(body_m, NEAREST_M)
    amplitude *= (distance_m / body_m) ** 2
    belly_mm = rng.uniform(0.4, 1.1) * np.interp(times_s + rng.uniform(0, 0.3), times_s, chest_mm)
    belly_m = body_m + rng.uniform(0.04, 0.15) - belly_mm / 1000
    belly = Reflector(belly_m, amplitude * rng.uniform(0.2, 0.5))
    arm_m = np.maximum(body_m - rng.uniform(0.05, 0.15) + arm_m, 0.05)
    chest = Reflector(body_m - chest_mm / 1000, amplitude)
    return [chest, belly, Reflector(arm_m, amplitude * arm_amplitude)]


def _wobble(times_s: Floats, size_m: float, rng: np.random.Generator) -> Floats:
    waves = (np.sin(2 * np.pi * (hz * times_s + rng.random())) for hz in rng.uniform(0.3, 1.5, 3))
    return size_m / 3 * sum(waves, np.zeros(len(times_s)))
