"""Daily life at the wrist, as a mixture of factor analysers for each length of window.

The shipped mixtures were fitted to nurses at work (Hosseini et al. 2022,
doi:10.5061/dryad.5hqbzkh6f) by `scripts/fit_pill_background.py`. Their y runs along the forearm,
their z points out of the watch's face, and x and y are made positive in each window's middle.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace._base.files import PathLike
from dosetrace._base.npz import Arrays, Header, ModelFormat
from dosetrace.pills._bins import BINS
from dosetrace.pills._features import TERMS

FORMAT = ModelFormat("dosetrace.pills.background", 1, "scripts/fit_pill_background.py")
SHIPPED = Path(__file__).with_name("background.npz")
LENGTHS_S = (2.5, 5.0, 10.0, 20.0)


class Mixture(NamedTuple):
    """Components over the flattened terms of `described` windows."""

    shares: Floats  # of all windows; those without movement make up the rest
    means: Floats
    factors: Floats  # (components, factors, terms)
    spreads: Floats  # the standard deviation that the factors leave

    def sample(self, components: Indices, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` windows from each of some components."""
        common = rng.normal(size=(len(components), count, self.factors.shape[1]))
        windows = self.means[components, None] + common @ self.factors[components]
        windows += self.spreads[components, None] * rng.normal(size=windows.shape)
        return np.asarray(windows.reshape(-1, BINS, TERMS))


Background = Mapping[float, Mixture]


def nearest_length_s(duration_s: float) -> float:
    return min(LENGTHS_S, key=lambda length_s: abs(np.log(length_s / duration_s)))


def save_background(background: Background, path: PathLike) -> None:
    arrays = {
        f"{name}_{length_s:g}": values.astype(np.float32 if name == "shares" else np.float16)
        for length_s, mixture in background.items()
        for name, values in mixture._asdict().items()
    }
    FORMAT.write(path, {"lengths_s": list(background)}, arrays)


@cache
def shipped() -> Background:
    def mixtures(header: Header, arrays: Arrays) -> Background:
        return {
            length_s: Mixture(*(arrays[f"{name}_{length_s:g}"] for name in Mixture._fields))
            for length_s in header["lengths_s"]
        }

    return FORMAT.read(SHIPPED, mixtures)
