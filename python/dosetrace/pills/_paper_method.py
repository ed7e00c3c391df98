"""The classifier of Wang et al. (2014), section II-C."""

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.kernels import dtw_matrix


def class_distances(samples: list[Floats], examples: list[Floats], classes: Indices) -> Floats:
    """Give each sample's mean distance to each class on each axis (steps 1-3).

    All are padded to the longest example, or to the sample if that is longer. So a sample's result
    does not depend on the others that it comes with.
    """
    lengths = np.maximum([*map(len, samples)], max(map(len, examples)))
    out = np.empty((len(samples), classes.max() + 1, examples[0].shape[1]))
    for length in np.unique(lengths):
        rows = np.flatnonzero(lengths == length)
        queries = _centred_and_padded([samples[i] for i in rows], length)
        references = _centred_and_padded(examples, length)
        for axis in range(out.shape[2]):
            distances = dtw_matrix(queries[:, :, axis], references[:, :, axis])
            for each in range(out.shape[1]):
                out[rows, each, axis] = distances.compress(classes == each, axis=1).mean(axis=1)
    return out


def _centred_and_padded(samples: list[Floats], length: int) -> Floats:
    return np.stack([np.pad(x - x.mean(axis=0), ((0, length - len(x)), (0, 0))) for x in samples])
