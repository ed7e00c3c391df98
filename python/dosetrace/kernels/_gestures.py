"""The streams of cpp/wrist. Their records have the fields of the structs there."""

import numpy as np
from numpy.typing import NDArray

from dosetrace._base.checks import Records
from dosetrace._core import CandidateFinder, Forearm, GestureFinder

NO_GESTURES = GestureFinder(10, 3).flush()
NO_CANDIDATES = CandidateFinder(10, Forearm.x).flush()
PUFF_FEATURES: tuple[str, ...] = NO_CANDIDATES["features"].dtype.names or ()


def features_of(candidates: Records) -> NDArray[np.float32]:
    """Give a row for each candidate, with a column for each of `PUFF_FEATURES`."""
    row = np.dtype((np.float32, len(PUFF_FEATURES)))
    offset = candidates.dtype.fields["features"][1]  # type: ignore[index]
    return np.asarray(candidates.getfield(row, offset))
