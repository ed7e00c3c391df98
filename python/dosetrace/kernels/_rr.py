"""Removal of artefacts from RR intervals."""

import numpy as np

from dosetrace import _core
from dosetrace._base.checks import Flags, Floats, blocks


class IntervalCleaner:
    """Says which intervals pass the criterion of Berntson et al. (1990), chunk by chunk."""

    def __init__(self) -> None:
        self._cleaner = _core.IntervalCleaner()

    def push(self, times_s: Floats, rr_s: Floats) -> Flags:
        pairs = zip(blocks(times_s), blocks(rr_s), strict=True)
        return np.concatenate([np.empty(0, bool), *(self._cleaner.push(*pair) for pair in pairs)])
