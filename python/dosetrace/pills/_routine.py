"""Motif discovery: the gesture that several marked routines share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.pills._bins import BINS, WORKING_HZ, RunningSums, variance
from dosetrace.pills._shapes import gesture_costs, shapes_of

# Marks that are shorter than this are taken to be the gesture itself.
MIN_ROUTINE_S = 15.0
LENGTHS_S = (3.0, 4.0, 5.5, 7.5, 10.0, 13.5, 18.0)
STRETCHES = (0.8, 1.0, 1.25)
# A gesture leaves the line from its first posture to its last. Any two changes of posture are alike.
MIN_EXCURSION_G = 0.2
MAX_SEEDS = 1500  # of each length
FINALISTS = 6  # of each length, which are compared by DTW
MAX_MISFIT = 0.25
MISFIT_FLOOR = 0.03
# The share of the routines that must hold the gesture.
MIN_SHARE = 2 / 3


class Windows(NamedTuple):
    spans: Indices  # the first row and the row after the last
    postures: Floats  # flattened
    excursions: Floats


class Motif(NamedTuple):
    merit: float
    spans: list[tuple[int, int] | None]


def shared_gesture(
    routines: Sequence[Floats], elsewhere: Floats
) -> list[tuple[int, int] | None] | None:
    """Find the rows of the shared gesture in each routine that has it, or None if there is none.

    All are in g at `WORKING_HZ`. Of several shared gestures, that one wins which is long and large,
    is repeated most exactly, and is least like anything `elsewhere`.
    """
    motifs = [
        motif
        for length_s in LENGTHS_S
        for motif in _motifs(routines, elsewhere, round(length_s * WORKING_HZ))
    ]
    return max(motifs, key=lambda motif: motif.merit).spans if motifs else None


def _motifs(routines: Sequence[Floats], elsewhere: Floats, length: int) -> list[Motif]:
    lengths = [round(length * stretch) for stretch in STRETCHES]
    windows = [_windows(each, lengths) for each in routines]
    seeds = np.concatenate([x.postures[np.diff(x.spans)[:, 0] == length] for x in windows])
    seeds = seeds[:: 1 + len(seeds) // MAX_SEEDS]
    needed = max(2, int(np.ceil(MIN_SHARE * len(routines))))
    holding = [index for index, each in enumerate(windows) if len(each.spans)]
    if not len(seeds) or len(holding) < needed:
        return []
    nearest, misfits = map(
        np.array, zip(*(_nearest(seeds, windows[i]) for i in holding), strict=True)
    )
    others = _windows(elsewhere, lengths)
    motifs = []
    for seed in _finalists(misfits, nearest):
        spans = {i: windows[i].spans[at] for i, at in zip(holding, nearest[:, seed], strict=True)}
        shapes = np.stack([shapes_of(routines[i][slice(*span)]) for i, span in spans.items()])
        own = _misfits(shapes, shapes)
        own = own[np.median(own, axis=1).argmin()]  # to the medoid
        if (own <= MAX_MISFIT).sum() < needed:
            continue
        kept = {
            i: span
            for (i, span), fit in zip(spans.items(), own, strict=True)
            if fit <= 2 * MAX_MISFIT
        }
        size = np.median(
            [windows[i].excursions[at] for i, at in zip(holding, nearest[:, seed], strict=True)]
        )
        rarity = _rarity(seeds[seed], shapes, others, elsewhere, len(routines))
        misfit = (own.clip(0, 1).sum() + len(routines) - len(own)) / (len(routines) - 1)
        merit = size * np.sqrt(length) * rarity / (misfit + MISFIT_FLOOR)
        rows = [
            (int(kept[i][0]), int(kept[i][1])) if i in kept else None for i in range(len(routines))
        ]
        motifs.append(Motif(float(merit), rows))
    return motifs


def _windows(rows: Floats, lengths: list[int]) -> Windows:
    sums, parts = RunningSums(rows, WORKING_HZ), []
    for length in lengths:
        starts = sums.whole(np.arange(0, len(rows) - length + 1, length // BINS), length)
        postures = sums.postures(starts, length)
        excursions = _excursions(postures)
        large = excursions > MIN_EXCURSION_G
        flat = postures[large].reshape(-1, BINS * rows.shape[1])
        parts.append((starts[large, None] + [0, length], flat, excursions[large]))
    return Windows(*map(np.concatenate, zip(*parts, strict=True)))


def _excursions(postures: Floats) -> Floats:
    """Give the RMS distance from the line between each window's first posture and its last."""
    offsets = postures - postures[:, :1]
    line = offsets[:, -1:]
    along = (offsets * line).sum(axis=2) / ((line**2).sum(axis=2) + 1e-12)
    return np.asarray(np.sqrt(((offsets - along.clip(0, 1)[..., None] * line) ** 2).sum(2).mean(1)))


def _nearest(seeds: Floats, windows: Windows) -> tuple[Indices, Floats]:
    """Give each seed's nearest window, and its misfit without warping."""
    from sklearn.metrics import pairwise_distances_argmin_min

    nearest, distances = pairwise_distances_argmin_min(seeds, windows.postures)
    return nearest, distances**2 / (BINS * variance(seeds.reshape(len(seeds), BINS, -1)))


def _finalists(misfits: Floats, nearest: Indices) -> list[int]:
    """Choose the seeds that are matched best, each for other places than those before it."""
    chosen: list[int] = []
    for seed in np.argsort(misfits.clip(0, 1).mean(axis=0), kind="stable").tolist():
        if all(np.mean(abs(nearest[:, seed] - nearest[:, x]) < BINS // 4) < 0.5 for x in chosen):
            chosen.append(seed)
            if len(chosen) == FINALISTS:
                break
    return chosen


def _misfits(shapes: Floats, references: Floats) -> Floats:
    energy = shapes.shape[1] * np.median(variance(references))
    return np.asarray(gesture_costs(shapes, references, any_hand=False) / energy)


def _rarity(seed: Floats, shapes: Floats, others: Windows, elsewhere: Floats, count: int) -> float:
    """Give the mean misfit of the `count` best matches elsewhere, of which some may be pills."""
    distances, misfits = ((others.postures - seed) ** 2).sum(axis=1), np.full(count, 2 * MAX_MISFIT)
    for rank in range(count):
        if not np.isfinite(distances).any():
            break
        start, stop = others.spans[distances.argmin()]
        misfits[rank] = _misfits(shapes_of(elsewhere[start:stop])[None], shapes).mean()
        distances[(others.spans[:, 0] < stop) & (start < others.spans[:, 1])] = np.inf
    return float(misfits.clip(0, 2 * MAX_MISFIT).mean())
