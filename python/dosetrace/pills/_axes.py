"""Turning a window's axes so that it fits a reference best."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.pills._bins import Binned

ORDERS = np.array([*permutations(range(3))])


class Turns(NamedTuple):
    """For each window, the column and the sign that stand for each of the reference's axes."""

    columns: Indices
    signs: Floats

    def take(self, which: Indices | Flags) -> "Turns":
        return Turns(self.columns[which], self.signs[which])

    def of_postures(self, postures: Floats) -> Floats:
        chosen = np.take_along_axis(postures, self.columns[:, None], axis=2)
        return np.asarray(chosen * self.signs[:, None])

    def of_binned(self, windows: Binned) -> Binned:
        steps = np.take_along_axis(windows.steps, self.columns[:, None, ::3] // 3, axis=2)
        return Binned(self.of_postures(windows.postures), steps)


def best_turns(
    postures: Floats, reference: Floats, *, any_hand: bool, any_axes: bool = False
) -> tuple[Turns, Floats]:
    """Give the turn that brings each window nearest to the reference, and its squared distance.

    With `any_hand` the wrists may be swapped, and x and y negated. With `any_axes` each watch's
    axes may have any order and any signs.
    """
    count, bins, channels = postures.shape
    products = _products(postures, reference)
    free = np.array([any_hand or any_axes] * 2 + [any_axes])
    orders, axes = ORDERS if any_axes else ORDERS[:1], np.arange(3)
    wrists = list(range(0, channels, 3))
    best, columns = np.full(count, -np.inf), np.zeros((count, channels), np.int64)
    for pairing in [wrists, wrists[::-1]] if any_hand and channels > 3 else [wrists]:
        total, chosen = np.zeros(count), []
        for own, theirs in zip(pairing, wrists, strict=True):
            terms = products[own + orders, theirs + axes]
            terms = np.where(free[:, None], np.abs(terms), terms)
            fits = terms[:, 0] + terms[:, 1] + terms[:, 2]
            total += fits.max(axis=0)
            chosen.append(own + orders[fits.argmax(axis=0)])
        columns = np.where((total > best)[:, None], np.hstack(chosen), columns)
        best = np.maximum(best, total)
    opposed = products[columns, np.arange(channels), np.arange(count)[:, None]] < 0
    signs = np.where(opposed & np.tile(free, len(wrists)), -1.0, 1.0)
    squares = np.einsum("nbc,nbc->n", postures, postures) + (reference**2).sum()
    return Turns(columns, signs), (squares - 2 * best) / bins


def _products(postures: Floats, reference: Floats) -> Floats:
    """Give (own axis, reference's axis, window), exactly, whatever the number of windows."""
    # Whole numbers add up without rounding, in whatever order the matrix product takes them.
    scale = 2.0**12
    own = np.rint(postures.transpose(2, 1, 0) * scale, order="C")
    return np.asarray(np.rint(reference.T * scale) @ own / scale**2)
