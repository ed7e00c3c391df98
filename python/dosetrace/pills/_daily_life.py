"""Windows drawn from the background, on the axes of a person's watch."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._axes import best_turns
from dosetrace.pills._background import Mixture
from dosetrace.pills._bins import BINS
from dosetrace.pills._features import TERMS
from dosetrace.pills._gesture import Gesture

DRAWS = 200  # from each component
# Components whose mean is this many times further off than a window may be are not drawn from.
COMPONENT_SLACK = 2.0


class DailyLife(NamedTuple):
    terms: Floats
    shares: Floats  # of all windows of a day, for which each of these stands


def daily_life(
    mixture: Mixture, gesture: Gesture, wrist: int, rng: np.random.Generator
) -> DailyLife:
    """Draw the windows that come near one wrist's gesture.

    Devices differ in the sign of z, so both are drawn. The shares count the one with which the
    watch faces up before and after the gesture.
    """
    mean = gesture.mean[:, 3 * wrist : 3 * wrist + 3]
    order = [1, 0, 2] if _forearm_is_x(mean) else [0, 1, 2]

    def on_own_axes(terms: Floats, z_sign: float) -> Floats:
        postures = terms[..., order] * [1, 1, z_sign]
        turned = best_turns(postures, mean, any_hand=True)[0].of_postures(postures)
        return np.concatenate([turned, terms[..., 3:]], axis=2)

    face_up, parts = np.copysign(1, gesture.resting_z[wrist]), []
    for z_sign in (face_up, -face_up):
        centres = on_own_axes(mixture.means.reshape(-1, BINS, TERMS), z_sign)
        components = np.flatnonzero(gesture.is_near(centres[..., :3], wrist, COMPONENT_SLACK))
        terms = on_own_axes(mixture.sample(components, DRAWS, rng), z_sign)
        shares = mixture.shares[components].repeat(DRAWS) / DRAWS
        near = gesture.is_near(terms[..., :3], wrist)
        parts.append((terms[near], shares[near] if z_sign == face_up else np.zeros(near.sum())))
    if sum(len(terms) for terms, _ in parts) < DRAWS:
        # Daily life hardly holds this posture, so the gesture is set against all of it.
        parts.append((centres, np.zeros(len(centres))))
    return DailyLife(*map(np.concatenate, zip(*parts, strict=True)))


def _forearm_is_x(mean: Floats) -> bool:
    """At the height of a gesture to the mouth, gravity lies more along the forearm than across."""
    apex = mean[np.linalg.norm(mean - mean[[0, -1]].mean(axis=0), axis=1).argmax()]
    return bool(abs(apex[0]) > abs(apex[1]))
