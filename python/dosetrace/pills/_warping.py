"""How a pill that was found lies along the example that it is most like."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.kernels import dtw_path
from dosetrace.pills._shapes import BAND, WAYS_OF_WEARING, gesture_costs, wrist_count


class Warping(NamedTuple):
    """One wrist's."""

    cost: float
    found: Floats
    example: Floats  # as if worn the same way
    pairs: Indices


class Matches(NamedTuple):
    templates: Floats
    any_hand: bool
    shapes: list[Floats]  # of each event

    def warpings(self, event: int) -> list[Warping]:
        return _warpings(self.shapes[event], self.templates, self.any_hand)


def _warpings(shape: Floats, templates: Floats, any_hand: bool) -> list[Warping]:
    """Give the paths behind the cost that `gesture_costs` finds least."""
    nearest = templates[gesture_costs(shape[None], templates, any_hand).argmin()]
    own, examples = (np.hsplit(each, wrist_count(shape.shape[1])) for each in (shape, nearest))
    ways = WAYS_OF_WEARING if any_hand else WAYS_OF_WEARING[:1]

    def best(found: Floats, example: Floats) -> Warping:
        paths = [(dtw_path(found, example * way, band=BAND), way) for way in ways]
        path, way = min(paths, key=lambda each: each[0].distance)
        return Warping(path.distance**2, found, example * way, path.pairs)

    pairings = ([*map(best, own, order)] for order in (examples, examples[::-1])[: 1 + any_hand])
    return min(pairings, key=lambda wrists: sum(each.cost for each in wrists))
