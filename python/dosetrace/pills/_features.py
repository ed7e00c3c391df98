"""What the learned score sees of one wrist's window."""

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._bins import BINS, CORE, Binned

# Steps under this are a sensor's noise, or its resolution of 1/64 g.
STEP_FLOOR_G = 0.03
# Brings the logarithm of the steps to the spread of a posture in g.
ROUGHNESS_SCALE = 0.25
EDGE_BINS = BINS // 4
# For each bin: x, y, z, the roughness and the distance from the posture in the window's middle.
TERMS = 5
DISTANCE = 4
FEATURES = (BINS + 1) * TERMS + 14


def described(windows: Binned) -> Floats:
    """Give (windows, `BINS`, `TERMS`). The last two terms do not depend on the axes."""
    offsets = windows.postures - core_of(windows.postures)[:, None]
    distances = np.sqrt(np.sqrt(np.einsum("nbc,nbc->nb", offsets, offsets)))
    roughness = ROUGHNESS_SCALE * np.log(windows.steps + STEP_FLOOR_G)
    return np.concatenate([windows.postures, roughness, distances[..., None]], axis=2)


def core_of(windows: Floats) -> Floats:
    """Average the middle third of each window."""
    middle = windows[:, CORE]
    return np.asarray(np.einsum("nbc->nc", middle) / middle.shape[1])


def features(terms: Floats) -> Floats:
    """Flatten `described` windows, and add how the middle is held, entered and left."""
    core = core_of(terms)
    ends = terms[:, [0, -1], :3] - core[:, None, :3]
    entry, leaving = terms[:, :EDGE_BINS, 3:].max(axis=1), terms[:, -EDGE_BINS:, 3:].max(axis=1)
    parts = [terms.reshape(-1, BINS * TERMS), core, ends.reshape(-1, 6), entry, leaving]
    return np.hstack([*parts, np.minimum(entry, leaving), entry + leaving - 2 * core[:, 3:]])
