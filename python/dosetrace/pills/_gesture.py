"""A pill's examples on common axes, and which windows come near enough to them to be scored."""

import numpy as np

from dosetrace._base.checks import Flags, Floats
from dosetrace.pills._axes import best_turns
from dosetrace.pills._bins import Binned, binned_whole, variance
from dosetrace.pills._features import core_of

# A wrist takes part in the gesture if it has this share of the other's variance.
ACTIVE_SHARE = 0.25
# A window's middle posture may lie this much further from the examples' mean than their own do.
MAX_CORE_DISTANCE_G2 = 0.25


class Gesture:
    """Examples in g at `WORKING_HZ`, turned as if the same hand had made them all.

    Attributes
    ----------
    examples : list of ndarray
    mean : ndarray, shape (BINS, channels)
    active : list of int
        The wrists that take part.
    """

    def __init__(self, examples: list[Floats], any_hand: bool) -> None:
        self.any_hand = any_hand
        postures = binned_whole(examples).postures
        turns = best_turns(postures, postures[0], any_hand=any_hand)[0]
        turns = best_turns(postures, turns.of_postures(postures).mean(0), any_hand=any_hand)[0]
        self.examples = [
            x[:, columns] * signs for x, columns, signs in zip(examples, *turns, strict=True)
        ]
        postures = turns.of_postures(postures)
        self.mean: Floats = postures.mean(axis=0)
        wrists = np.dsplit(postures, postures.shape[2] // 3)
        sizes = np.array([np.median(variance(each)) for each in wrists])
        self.active: list[int] = np.flatnonzero(sizes >= ACTIVE_SHARE * sizes.max()).tolist()
        self._cores = core_of(self.mean[None]).reshape(-1, 3)
        own = (self.core_distances(each, wrist) for wrist, each in enumerate(wrists))
        self._limits = [MAX_CORE_DISTANCE_G2 + np.median(each) for each in own]

    def aligned(self, windows: Binned) -> Binned:
        return best_turns(windows.postures, self.mean, any_hand=self.any_hand)[0].of_binned(windows)

    def core_distances(self, postures: Floats, wrist: int) -> Floats:
        return np.asarray(((core_of(postures) - self._cores[wrist]) ** 2).sum(axis=1))

    def is_near(self, postures: Floats, wrist: int, slack: float = 1.0) -> Flags:
        """Say which aligned windows of one wrist hold about the examples' middle posture."""
        return np.asarray(self.core_distances(postures, wrist) < slack * self._limits[wrist])

    @property
    def resting_z(self) -> list[float]:
        """The mean z of each wrist at the gesture's start and end."""
        return list(self.mean[[0, -1], 2::3].mean(axis=0).tolist())
