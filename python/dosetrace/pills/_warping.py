"""The DTW alignment of a detected pill with its nearest template."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.kernels import dtw_path
from dosetrace.pills._shapes import AXIS_FLIPS, BAND, gesture_costs, wrist_count


class Warping(NamedTuple):
    """The alignment of one wrist."""

    cost: float
    found: Floats
    example: Floats  # as if worn the same way
    pairs: Indices


class Matches(NamedTuple):
    templates: Floats
    any_hand: bool
    shapes: list[Floats]  # of each event

    def warpings(self, event: int) -> list[Warping]:
        """Give each wrist's path behind the lowest cost that `gesture_costs` finds."""
        shape = self.shapes[event]
        nearest = self.templates[gesture_costs(shape[None], self.templates, self.any_hand).argmin()]
        own, examples = (np.hsplit(each, wrist_count(shape.shape[1])) for each in (shape, nearest))
        flips = AXIS_FLIPS if self.any_hand else AXIS_FLIPS[:1]

        def best(found: Floats, example: Floats) -> Warping:
            paths = [(dtw_path(found, example * flip, band=BAND), flip) for flip in flips]
            path, flip = min(paths, key=lambda each: each[0].distance)
            return Warping(path.distance**2, found, example * flip, path.pairs)

        orders = [examples, examples[::-1]] if self.any_hand else [examples]
        pairings = ([*map(best, own, order)] for order in orders)
        return min(pairings, key=lambda wrists: sum(each.cost for each in wrists))
