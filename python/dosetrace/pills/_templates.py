"""The templates that are searched for in a continuous recording."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dosetrace._base.checks import Flags, Floats, Reals
from dosetrace.errors import InputError
from dosetrace.motion._internal import MAX_MEDIAN_G, magnitudes
from dosetrace.pills._bins import at_working_rate
from dosetrace.pills._gesture import Gesture
from dosetrace.pills._paper_method import class_distances
from dosetrace.pills._params import Params
from dosetrace.pills._shapes import BAND, POINTS, gesture_costs, moving_part, shapes_of, wrist_count
from dosetrace.pills._warping import Matches

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier

DURATIONS_S = (0.5, 120.0)
MIN_MOVEMENT_G = 0.02
# Gravity keeps the magnitude of acceleration up, and steady.
MIN_GRAVITY_G = 0.5
STEADY_SHARE = 0.4
UNIT_TOLERANCE = 1.25
MAX_G = 1000.0

# The misfit threshold is interpolated from the examples' own misfit, and is higher, as people are
# less exact in life than while they enrol. Beyond 0.25, other gestures towards the face match.
OWN_MISFITS = (0.01, 0.03, 0.065, 0.1)
MAX_MISFITS = (0.06, 0.15, 0.17, 0.25)
# Natural gestures differ far more than that. From the first of these mean misfits among the
# examples to the second, the limit rises to 1, and the learned score alone is left to decide.
NATURAL_MISFITS = (0.09, 0.15)
# A stretch with under this share of the examples' energy is not worth comparing.
MIN_ENERGY_SHARE = 0.1
MAX_CANDIDATES = 1000
# An example with under this share of the median length or energy holds only part of a gesture, as
# when the sensor stalled or the cut missed. Far too much would match it.
WHOLE_SHARE = 0.5


def energy(shapes: Floats) -> Floats:
    """Give each shape's squared distance to its mean posture."""
    return np.asarray(POINTS * shapes.var(axis=1).sum(axis=1))


class Templates:
    """A model's examples, as shapes in g.

    Attributes
    ----------
    per_g : float
        The examples' unit, which has to be the recording's too.
    gravity : bool
        Whether the examples include gravity.
    max_misfit, loose_misfit : float
        The limit of the misfit when it decides alone, and beside a learned score.
    whole : list of int
        Which of the `pill_count` examples of a pill are used. `gesture` has these.
    own_misfits : ndarray
        The misfit of each of them to the nearest other.
    chosen : list of int
        Which of them are searched for.
    notes : list of str
    """

    def __init__(
        self,
        model: "PillClassifier",
        fs: float,
        params: Params,
        max_duration_s: float = DURATIONS_S[1],
    ) -> None:
        from dosetrace.pills._classifier import PillClassifier

        if not isinstance(model, PillClassifier):
            raise InputError(f"model must be a fitted pills.PillClassifier; received {model!r}")
        model._require_fit()
        self.channels = model.n_channels_
        if not wrist_count(self.channels):
            raise InputError(f"the model must have 3 channels or 6; it has {self.channels}")
        sizes = magnitudes(np.concatenate(model._examples))
        min_size, usual, max_size = np.percentile(sizes if len(sizes) else 0, [5, 50, 95]).tolist()
        self.gravity = min_size > STEADY_SHARE * usual > STEADY_SHARE * MIN_GRAVITY_G
        self.per_g = usual if self.gravity and usual > MAX_MEDIAN_G else 1.0
        self._magnitudes = (
            min_size / UNIT_TOLERANCE if self.gravity else 0.0,
            usual,
            max_size * UNIT_TOLERANCE,
        )
        self._any_hand = bool(model.either_hand)
        self._codes, self._pill = model._codes, model._pill_code()
        examples = [_without_rest(each / self.per_g) for each in model._examples]
        self._shapes = np.stack([*map(shapes_of, examples)])
        self._is_pill = self._codes == self._pill

        lengths = np.array([*map(len, examples)])[self._is_pill]
        self.duration_s = float(np.median(lengths)) / (model.fs or fs)
        energies = energy(self._shapes[self._is_pill])
        self._energy = float(np.median(energies))
        self._require_a_gesture(max_duration_s)
        self.variance = self._energy / POINTS
        self.min_variance = MIN_ENERGY_SHARE * self.variance
        whole = np.minimum(lengths / np.median(lengths), energies / self._energy) >= WHOLE_SHARE
        whole |= not whole.any()
        numbers = ", ".join(map(str, np.flatnonzero(~whole) + 1))
        note = "These examples of a pill hold only part of the gesture, and are left out"
        self.notes = [f"{note}: {numbers}."] if numbers else []
        self.pill_count = len(whole)
        self.whole: list[int] = np.flatnonzero(whole)[:MAX_CANDIDATES].tolist()
        used = np.flatnonzero(self._is_pill)[self.whole]
        self._examples, self._fs = [examples[index] for index in used], model.fs or fs
        self._others = [examples[index] for index in np.flatnonzero(~self._is_pill)]
        pills = self._shapes[used]
        misfits = gesture_costs(pills, pills, self._any_hand) / self._energy
        self.chosen = _representatives(misfits, int(params.max_templates))
        self._templates = pills[self.chosen]
        np.fill_diagonal(misfits, np.inf)
        self.own_misfits: Floats = misfits.min(axis=1)
        own = min(np.median(misfits[:, self.chosen].min(axis=1)), 1)
        self.max_misfit = params.max_misfit or float(np.interp(own, OWN_MISFITS, MAX_MISFITS))
        variety = self.own_misfits.mean() if len(pills) > 1 else 0
        self.loose_misfit = float(np.interp(variety, NATURAL_MISFITS, (self.max_misfit, 1)))

    @cached_property
    def gesture(self) -> Gesture:
        return Gesture([at_working_rate(each, self._fs) for each in self._examples], self._any_hand)

    @cached_property
    def others(self) -> list[Floats]:
        """The examples of other gestures, at `WORKING_HZ`."""
        return [at_working_rate(each, self._fs) for each in self._others]

    def require_unit(self, magnitude: float) -> None:
        min_size, usual, max_size = self._magnitudes
        if not min_size <= magnitude <= max_size:
            raise InputError(
                "accel must have the unit of the model's examples, and gravity if they do: its "
                f"usual magnitude is {magnitude:.3g}, and theirs {usual:.3g}. A gyroscope cannot "
                "stand in for it"
            )

    def misfits(self, shapes: Floats) -> Floats:
        """Give each shape's lowest DTW cost over the energy; infinite if still or with a gap."""
        result = np.full(len(shapes), np.inf)
        moving = energy(shapes) > MIN_ENERGY_SHARE * self._energy
        if moving.any():
            costs = gesture_costs(shapes[moving], self._templates, self._any_hand)
            result[moving] = costs.min(axis=1) / self._energy
        return result

    def matches(self, shapes: list[Floats]) -> Matches:
        return Matches(self._templates, self._any_hand, shapes)

    def are_pills(self, shapes: Floats, method: str) -> Flags:
        """Say which shapes are not more like another of the model's gestures."""
        if self._is_pill.all():
            return np.ones(len(shapes), bool)
        if method == "paper":
            fused = class_distances(list(shapes), list(self._shapes), self._codes).mean(axis=2)
            return np.asarray(fused.argmin(axis=1) == self._pill)
        # The other gesture may fill only part of the window, which needs DTW without a band. But
        # two wrists have a path each, and only the band keeps the order in which they moved.
        band = BAND if wrist_count(self.channels) == 2 else None
        costs = gesture_costs(shapes, self._shapes, self._any_hand, band)
        return np.asarray(self._is_pill[costs.argmin(axis=1)])

    def _require_a_gesture(self, max_duration_s: float) -> None:
        if not DURATIONS_S[0] <= self.duration_s <= max_duration_s:
            raise InputError(
                f"the model's pills must last {DURATIONS_S[0]:g}-{DURATIONS_S[1]:g} s; they last "
                f"{self.duration_s:.3g} s. Check their cuts and the model's fs"
            )
        if self._energy < POINTS * MIN_MOVEMENT_G**2:
            raise InputError("the model's pills hold no movement; check where they were cut")


def in_g(rows: Reals, templates: Templates) -> Floats:
    """Convert from the examples' unit, with NaN for impossible values and for filler zeros."""
    accel = np.asarray(rows / templates.per_g, np.float64, order="C")
    accel[~(np.abs(accel) < MAX_G)] = np.nan
    if templates.gravity:
        sensors = accel.reshape(-1, 3)
        sensors[(sensors[:, 0] == 0) & (sensors[:, 1] == 0) & (sensors[:, 2] == 0)] = np.nan
    return accel


def _without_rest(example: Floats) -> Floats:
    start, stop = moving_part(shapes_of(example)) * len(example)
    return example[int(start) : int(np.ceil(stop))]


def _representatives(misfits: Floats, count: int) -> list[int]:
    """Choose medoids greedily: add the example that most reduces the total misfit each time."""
    chosen: list[int] = []
    nearest = np.full(len(misfits), np.inf)
    for _ in range(min(count, len(misfits))):
        totals = np.minimum(misfits, nearest).sum(axis=1)
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        nearest = np.minimum(nearest, misfits[chosen[-1]])
    return chosen
