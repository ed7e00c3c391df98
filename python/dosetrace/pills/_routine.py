"""Motif discovery: the gesture that several marked routines share."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.pills._bins import BINS, WORKING_HZ, RunningSums, variance
from dosetrace.pills._shapes import gesture_costs, shapes_of

# Marks that are shorter than this are taken to be the gesture itself.
MIN_ROUTINE_S = 15.0
LENGTHS_S = (3.0, 4.0, 5.5, 7.5, 10.0, 13.5, 18.0)
STRETCHES = (0.8, 1.0, 1.25)
# A gesture leaves the line from its first posture to its last. Mere changes of posture look alike.
MIN_EXCURSION_G = 0.2
MAX_SEEDS = 1500  # of each length
FINALISTS = 6  # of each length, which are compared by DTW
# A gesture is shared if this share of the routines hold it. The more routines that is, the looser
# the fit may be: random stretches of nurses' work do not agree this well.
MIN_SHARE = 2 / 3
SHARING, MAX_MISFITS = (2, 4), (0.2, 0.45)
USUAL_ROUTINE_S = 60.0  # longer ones hold closer matches by chance, so their fit must be closer
MISFIT_FLOOR = 0.03
UNLIKE_MISFIT = 0.6  # from here on, two windows are simply different

Rows = tuple[int, int]


class Windows(NamedTuple):
    spans: Indices  # the first row and the row after the last
    postures: Floats  # flattened
    excursions: Floats


class Motif(NamedTuple):
    merit: float
    rows: dict[int, Rows]  # in each routine that holds it


def shared_gesture(routines: Sequence[Floats], elsewhere: Floats) -> dict[int, Rows]:
    """Find the rows of the shared gesture in each routine that holds it; none if there is none.

    All are in g at `WORKING_HZ`. Of several shared gestures, that one wins which is long and large,
    is repeated most exactly, and is least like anything `elsewhere`.
    """
    motifs = [
        motif
        for length_s in LENGTHS_S
        for motif in _motifs(routines, elsewhere, round(length_s * WORKING_HZ))
    ]
    return max(motifs, key=lambda motif: motif.merit).rows if motifs else {}


def _motifs(routines: Sequence[Floats], elsewhere: Floats, length: int) -> Iterator[Motif]:
    lengths = [round(length * stretch) for stretch in STRETCHES]
    windows, others = [_windows(each, lengths) for each in routines], _windows(elsewhere, lengths)
    needed = max(2, math.ceil(MIN_SHARE * len(routines)))
    usual_s = max(float(np.median([*map(len, routines)])) / WORKING_HZ, USUAL_ROUTINE_S)
    max_misfit = np.interp(needed, SHARING, MAX_MISFITS) * math.sqrt(USUAL_ROUTINE_S / usual_s)
    for places in _finalists(windows, length, needed):
        spans = {index: windows[index].spans[at] for index, at in places.items()}
        shapes = np.stack([shapes_of(routines[i][slice(*span)]) for i, span in spans.items()])
        between = _misfits(shapes, shapes)
        medoid = int(between.clip(0, 1).sum(axis=1).argmin())
        misfits = between[medoid]
        if (misfits <= max_misfit).sum() < needed:
            continue
        size = np.median([windows[index].excursions[at] for index, at in places.items()])
        typical = [windows[index].postures[at] for index, at in places.items()][medoid]
        rarity = _rarity(typical, shapes, others, elsewhere)
        misfit = (misfits.clip(0, 1).sum() + len(routines) - len(misfits)) / (len(routines) - 1)
        rows = {
            index: (int(start), int(stop))
            for (index, (start, stop)), own in zip(spans.items(), misfits, strict=True)
            if own <= UNLIKE_MISFIT
        }
        yield Motif(float(size * math.sqrt(length) * rarity / (misfit + MISFIT_FLOOR)), rows)


def _windows(rows: Floats, lengths: list[int]) -> Windows:
    sums, parts = RunningSums(rows, WORKING_HZ), []
    for length in lengths:
        starts = sums.whole(np.arange(0, len(rows) - length + 1, length // BINS), length)
        postures = sums.postures(starts, length)
        excursions = _excursions(postures)
        large = excursions > MIN_EXCURSION_G
        flat = postures[large].reshape(-1, BINS * rows.shape[1])
        parts.append((np.add.outer(starts[large], [0, length]), flat, excursions[large]))
    return Windows(*map(np.concatenate, zip(*parts, strict=True)))


def _excursions(postures: Floats) -> Floats:
    """Give the RMS distance from the line between each window's first posture and its last."""
    offsets = postures - postures[:, :1]
    line = offsets[:, -1:]
    along = (offsets * line).sum(axis=2) / ((line**2).sum(axis=2) + 1e-12)
    return np.asarray(np.sqrt(((offsets - along.clip(0, 1)[..., None] * line) ** 2).sum(2).mean(1)))


def _finalists(windows: list[Windows], length: int, needed: int) -> list[dict[int, int]]:
    """Try every window as a seed, and give the nearest window in each routine for the best seeds.

    The distance has no warping. A seed is passed over if a better one leads to the same places.
    """
    from sklearn.metrics import pairwise_distances_argmin_min

    seeds = np.concatenate([x.postures[np.diff(x.spans)[:, 0] == length] for x in windows])
    seeds = seeds[:: 1 + len(seeds) // MAX_SEEDS]
    holding = [index for index, each in enumerate(windows) if len(each.spans)]
    if not len(seeds) or len(holding) < needed:
        return []
    pairs = [pairwise_distances_argmin_min(seeds, windows[index].postures) for index in holding]
    nearest, distances = (np.array(each).T for each in zip(*pairs, strict=True))
    misfits = distances**2 / (BINS * variance(seeds.reshape(len(seeds), BINS, -1)))[:, None]
    starts = np.array([windows[x].spans[nearest[:, i], 0] for i, x in enumerate(holding)]).T
    chosen: list[int] = []
    for seed in np.argsort(misfits.clip(0, 1).mean(axis=1), kind="stable").tolist():
        if all(np.mean(abs(starts[seed] - starts[each]) < length / 4) < 0.5 for each in chosen):
            chosen.append(seed)
            if len(chosen) == FINALISTS:
                break
    return [dict(zip(holding, nearest[seed].tolist(), strict=True)) for seed in chosen]


def _misfits(shapes: Floats, references: Floats) -> Floats:
    energy = shapes.shape[1] * np.median(variance(references))
    return np.asarray(gesture_costs(shapes, references, any_hand=False) / energy)


def _rarity(typical: Floats, shapes: Floats, others: Windows, elsewhere: Floats) -> float:
    """Average the misfits of as many matches elsewhere as there are shapes. Some may be pills."""
    distances = ((others.postures - typical) ** 2).sum(axis=1)
    misfits = np.full(len(shapes), UNLIKE_MISFIT)
    for rank in range(len(shapes)):
        if not np.isfinite(distances).any():
            break
        start, stop = others.spans[distances.argmin()]
        misfits[rank] = _misfits(shapes_of(elsewhere[start:stop])[None], shapes).mean()
        distances[(others.spans[:, 0] < stop) & (start < others.spans[:, 1])] = np.inf
    return float(misfits.clip(0, UNLIKE_MISFIT).mean())
