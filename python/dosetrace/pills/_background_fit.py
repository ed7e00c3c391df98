"""Fitting the mixtures of daily life to recordings."""

from collections.abc import Sequence

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace.pills._background import LENGTHS_S, Background, Mixture
from dosetrace.pills._bins import BINS, WORKING_HZ, RunningSums, variance
from dosetrace.pills._features import DISTANCE, EDGE_BINS, core_of, described

MIN_VARIANCE_G2 = 0.01
FACTORS = 6
# Gestures are rare, and they are what a pill is confused with. So they get most of the components.
GESTURE_COMPONENTS, OTHER_COMPONENTS = 96, 32
# A gesture enters and leaves its middle posture from this far, and strays under half as far in it.
MIN_REACH_G = 0.4
# No component may describe fewer windows, so that none is a copy of someone's recording.
MIN_WINDOWS = 50
MAX_WINDOWS = 60_000


def fit_background(days: Sequence[Floats], lengths_s: Sequence[float] = LENGTHS_S) -> Background:
    """Fit a mixture for each length to recordings of one wrist, in g at `WORKING_HZ`."""
    return {length_s: _mixture(days, round(length_s * WORKING_HZ)) for length_s in lengths_s}


def _mixture(days: Sequence[Floats], length: int) -> Mixture:
    rng, total, parts = np.random.default_rng(0), 0, []
    for day in days:
        sums = RunningSums(day, WORKING_HZ)
        starts = sums.whole(np.arange(0, len(day) - length, max(length // BINS, 4)), length)
        windows = sums.binned(starts, length)
        moving = windows.take(variance(windows.postures) > MIN_VARIANCE_G2)
        parts.append(described(moving).astype(np.float32))
        total += len(starts)
    terms: Reals = np.concatenate(parts)
    terms[..., :2] *= np.where(core_of(terms)[:, None, :2] < 0, -1, 1)
    distances = terms[..., DISTANCE] ** 2
    reach = np.minimum(distances[:, :EDGE_BINS].max(axis=1), distances[:, -EDGE_BINS:].max(axis=1))
    gestures = (reach > MIN_REACH_G) & (core_of(terms)[:, DISTANCE] ** 2 < reach / 4)
    components = []
    for chosen, count in ((gestures, GESTURE_COMPONENTS), (~gestures, OTHER_COMPONENTS)):
        drawn = terms[rng.permutation(np.flatnonzero(chosen))[:MAX_WINDOWS]].astype(np.float64)
        components += _components(drawn.reshape(len(drawn), -1), count, chosen.sum() / total)
    return Mixture(*map(np.array, zip(*components, strict=True)))


def _components(
    windows: Floats, count: int, share: float
) -> list[tuple[float, Floats, Floats, Floats]]:
    from sklearn.cluster import KMeans
    from sklearn.decomposition import PCA

    count = max(1, min(count, len(windows) // (2 * MIN_WINDOWS)))
    labels = KMeans(count, n_init=1, max_iter=30, random_state=0).fit_predict(windows)
    components = []
    for members in (windows[labels == label] for label in range(count)):
        if len(members) >= MIN_WINDOWS:
            pca = PCA(FACTORS, svd_solver="full").fit(members)
            factors = pca.components_ * np.sqrt(pca.explained_variance_)[:, None]
            spreads = (members - pca.inverse_transform(pca.transform(members))).std(axis=0)
            components.append((share * len(members) / len(windows), pca.mean_, factors, spreads))
    return components
