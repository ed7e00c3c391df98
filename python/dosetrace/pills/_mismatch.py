"""Signs that a recording's axes or rate are not those of the model, so that pills go unseen."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.events import Event
from dosetrace.pills._axes import Turns, best_turns
from dosetrace.pills._bins import QUANTUM_G, variance
from dosetrace.pills._result import Doubt
from dosetrace.pills._templates import Templates
from dosetrace.pills._windows import Stretch

# The gesture's length as a multiple of the examples', beyond what a person varies by.
OTHER_PACES = (0.2, 0.28, 0.38, 0.5, 2.0, 2.65, 3.6, 5.0)
OWN_PACES = (0.8, 1.0, 1.25)
STEPS_PER_WINDOW = 10
MIN_LENGTH = 8
# DTW is worth computing if the distance without it, in units of the variance, is under this.
MAX_RIGID_MISFIT = 0.45
# A mean z under this has no clear sign. Those of nurses at work are 0.22-0.56 g.
MIN_MEAN_Z_G = 0.15
MAX_MISFIT = 0.25

NEGATED = (
    "the watch's z has the opposite sign to the model's, as iOS has to Android; negate the "
    "acceleration, or enrol with this watch"
)


class Lookalike(NamedTuple):
    """A window that would be a pill with other axes, or at another rate."""

    misfit: float
    start_s: float
    end_s: float
    reason: str


class Mismatch:
    """Searches for the gesture with any order and signs of the axes, and at other paces."""

    def __init__(
        self, templates: Templates, resting_z: list[float], rate_hz: float, method: str
    ) -> None:
        self._templates, self._rate_hz, self._method = templates, rate_hz, method
        self._resting_z = np.array(resting_z)
        usual = templates.duration_s * rate_hz
        self._lengths = {pace: max(2, round(usual * pace)) for pace in OWN_PACES} | {
            pace: round(usual * pace) for pace in OTHER_PACES if usual * pace >= MIN_LENGTH
        }
        self.max_length = max(self._lengths.values())
        self._max_misfit = min(templates.max_misfit, MAX_MISFIT)
        self._lookalikes: list[Lookalike] = []
        self._z_sums, self._z_count = np.zeros(len(resting_z)), 0

    def push(self, stretch: Stretch) -> None:
        for pace, length in self._lengths.items():
            starts = stretch.starts(length, max(1, length // STEPS_PER_WINDOW))
            postures = stretch.sums.postures(starts, length)
            spreads = variance(postures) / self._templates.variance
            if pace == 1:
                self._add_z(postures[spreads > 0.1])
            moving = (spreads > 0.3) & (spreads < 2.5)
            if moving.any():
                self._search(stretch, starts[moving], postures[moving], pace)

    def doubts(self, pills: list[Event], duration_s: float) -> list[Doubt]:
        """Doubt the whole recording if the signs outweigh the pills found, or else each sign."""
        misfits = np.array([pill.details["misfit"] for pill in pills])
        close = misfits[misfits <= self._max_misfit]
        found = self._distinct(pills, float(np.median(close)) if len(close) else np.inf)
        for reason, count in Counter(each.reason for each in found).most_common(1):
            if count >= 2 and count > len(pills):
                return [Doubt(0.0, duration_s, reason)]
        doubts = [Doubt(*each[1:]) for each in sorted(found, key=lambda each: each.start_s)]
        if self._z_is_negated() and len(close) <= len(found):
            return [Doubt(0.0, duration_s, NEGATED)]
        return doubts

    def _add_z(self, postures: Floats) -> None:
        """Count only time with movement, as a wrist lies in any way in sleep."""
        self._z_sums += np.rint(postures[..., 2::3] / QUANTUM_G).sum(axis=(0, 1))
        self._z_count += postures.shape[0] * postures.shape[1]

    def _z_is_negated(self) -> bool:
        means = self._z_sums * QUANTUM_G / max(self._z_count, 1)
        clear = np.minimum(abs(means), abs(self._resting_z)) > MIN_MEAN_Z_G
        return bool((clear & (means * self._resting_z < 0)).any())

    def _search(self, stretch: Stretch, starts: Indices, postures: Floats, pace: float) -> None:
        templates, length, any_axes = self._templates, self._lengths[pace], pace in OWN_PACES
        gesture = templates.gesture
        turns, distances = best_turns(
            postures, gesture.mean, any_hand=gesture.any_hand, any_axes=any_axes
        )
        near = distances < MAX_RIGID_MISFIT * templates.variance
        if any_axes:
            near &= self._are_foreign(turns)
        if not near.any():
            return
        turns, starts = turns.take(near), starts[near]
        shapes = turns.of_postures(stretch.shapes(starts, length))
        misfits = templates.misfits(shapes)
        for i in np.flatnonzero(misfits <= self._max_misfit):
            if templates.are_pills(shapes[i, None], self._method)[0]:
                start_s = (stretch.origin + int(starts[i])) / self._rate_hz
                reason = self._axes_reason(turns.take(i)) if any_axes else _rate_reason(pace)
                end_s = start_s + length / self._rate_hz
                self._lookalikes.append(Lookalike(float(misfits[i]), start_s, end_s, reason))

    def _are_foreign(self, turns: Turns) -> np.ndarray:
        """Say which turns the spotter does not try."""
        axes = np.arange(turns.columns.shape[1]) % 3
        fixed = (axes == 2) | (not self._templates.gesture.any_hand)
        return np.asarray(((turns.columns % 3 != axes) | (fixed & (turns.signs < 0))).any(axis=1))

    def _axes_reason(self, turn: Turns) -> str:
        swapped = (turn.columns % 3 != np.arange(len(turn.columns)) % 3).any()
        return (
            f"a gesture fits the pill only with the axes {'swapped' if swapped else 'negated'}; "
            "give them as in the model's examples, or enrol with this watch"
        )

    def _distinct(self, pills: list[Event], max_misfit: float) -> list[Lookalike]:
        """Keep the best of those that overlap, unless a pill that was found overlaps it."""
        taken = np.array([(pill.start_s, pill.end_s) for pill in pills]).reshape(-1, 2)
        kept = []
        for each in sorted(self._lookalikes):
            overlaps = (taken[:, 0] < each.end_s) & (each.start_s < taken[:, 1])
            if each.misfit <= max_misfit and not overlaps.any():
                kept.append(each)
                taken = np.vstack([taken, (each.start_s, each.end_s)])
        return kept


def _rate_reason(pace: float) -> str:
    speed, error = ("quicker", "high") if pace < 1 else ("slower", "low")
    return (
        f"a gesture fits the pill but is far {speed} than the model's examples; the recording's "
        f"sampling rate may be given too {error}"
    )
