"""Gestures resampled to one length ("shapes"), and their DTW cost whichever hand made them."""

from collections.abc import Callable

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.kernels import dtw_matrix

POINTS = 32
BAND = 6
# The other wrist mirrors x or y, and a watch worn the other way round negates both.
AXIS_FLIPS = np.array([[1, 1, 1], [-1, 1, 1], [1, -1, 1], [-1, -1, 1]])
# A shape's ends are at rest while they change by under this share of its quickest change.
REST_SHARE = 0.1


def shapes_of(series: Floats) -> Floats:
    """Resample (..., samples, channels) to `POINTS` samples, each the mean of an equal part."""
    length = series.shape[-2]
    places = np.linspace(0, length, POINTS + 1)
    index = np.minimum(places.astype(np.int64), length - 1)
    beyond = (1 - (places - index))[:, None]
    areas = series.cumsum(axis=-2)[..., index, :] - beyond * series[..., index, :]
    return np.asarray(np.diff(areas, axis=-2) * (POINTS / length))


def moving_part(shape: Floats) -> Floats:
    """Give the movement's start and end as shares of the shape, with one point to spare."""
    changes = np.linalg.norm(np.diff(shape, axis=0), axis=1)
    moving = np.flatnonzero(changes >= REST_SHARE * changes.max())
    return np.array([max(moving[0] - 1, 0) / POINTS, min(moving[-1] + 3, POINTS) / POINTS])


def wrist_count(channels: int) -> int:
    """Give the number of wrists, or 0 if the channels are not the axes of one wrist or two."""
    return {3: 1, 6: 2}.get(channels, 0)


def costs(queries: Floats, references: Floats, signs: Floats, band: int | None = BAND) -> Floats:
    """Give the squared DTW distance to each reference, minimised over the axis flips in `signs`."""
    variants = np.concatenate([references * each for each in signs])
    squares = dtw_matrix(queries, variants, band=band, threads=1) ** 2
    return np.asarray(squares.reshape(len(queries), len(signs), len(references)).min(axis=1))


def either_hand(
    queries: Floats, references: Floats, compare: Callable[[Floats, Floats], Floats]
) -> Floats:
    """Pair two wrists with the references' in whichever way fits better.

    `compare` takes one wrist of each, and gives (terms, queries, references) with the cost first.
    The result has the terms of the references' first wrist, and then those of their second.
    """
    (a, b), (left, right) = np.split(queries, 2, axis=2), np.split(references, 2, axis=2)
    straight = np.stack([compare(a, left), compare(b, right)])
    crossed = np.stack([compare(b, left), compare(a, right)])
    better = np.where(crossed[:, 0].sum(axis=0) < straight[:, 0].sum(axis=0), crossed, straight)
    return np.concatenate(better)


def gesture_costs(
    queries: Floats, references: Floats, any_hand: bool, band: int | None = BAND
) -> Floats:
    """Give squared distances, with each wrist's three axes on one warping path."""

    def compare(one: Floats, other: Floats) -> Floats:
        return costs(one, other, AXIS_FLIPS if any_hand else AXIS_FLIPS[:1], band)[None]

    wrists = wrist_count(queries.shape[2])
    if any_hand and wrists == 2:
        return np.asarray(either_hand(queries, references, compare).sum(axis=0))
    pairs = zip(np.dsplit(queries, wrists), np.dsplit(references, wrists), strict=True)
    return np.asarray(np.sum([compare(*pair)[0] for pair in pairs], axis=0))
