"""The runs of ticks in which one sensor's signs of wear show a fault."""

import numpy as np

from dosetrace._base.checks import Flags, Indices
from dosetrace.kernels._internal import WearSign

# An axis that shows only noise is dead after so many movements of the others, and as many ticks
# in which part of gravity is missing.
NOISY_DEAD_AXIS_JUMPS = 8
# A wrist shows gravity in most ticks of a minute, even in sport, and a gyroscope in few.
GRAVITY_TICKS = 60  # on each side
MIN_PRESENT_TICKS = 20


def long_runs(flags: Flags, min_ticks: int) -> Indices:
    if np.count_nonzero(flags) < min_ticks:
        return np.empty((0, 2), np.int64)
    padded = np.concatenate([[False], flags, [False]])
    spans = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    return np.asarray(spans[spans[:, 1] - spans[:, 0] >= min_ticks])


def all_constant(signs: Flags) -> Flags:
    return np.asarray(
        signs[WearSign.x_constant] & signs[WearSign.y_constant] & signs[WearSign.z_constant]
    )


def constant_runs(repeats: Flags, min_ticks: int) -> Indices:
    """Add to each long run of repeats the tick that it repeats."""
    return np.asarray((long_runs(repeats, max(min_ticks - 1, 1)) - [1, 0]).clip(0))


def noisy_dead_runs(signs: Flags, axis: int, min_ticks: int) -> Indices:
    """Find where an axis shows only noise while the others move, and part of gravity is missing."""
    spans = constant_runs(signs[WearSign.x_quiet + axis], min_ticks)
    if not len(spans):
        return spans
    flags = np.zeros((3, signs.shape[1] + 1), np.uint8)
    flags[:, :-1] = signs[[WearSign.jumped, WearSign.off_one_g, axis]]
    # Each run's sum comes first, and then that of the stretch after it.
    jumps, off, repeats = np.add.reduceat(flags, spans.ravel(), axis=1, dtype=np.int32)[:, ::2]
    is_noisy = repeats < 0.5 * (spans[:, 1] - spans[:, 0])  # or else its ends are known exactly
    return np.asarray(spans[is_noisy & (np.minimum(jumps, off) >= NOISY_DEAD_AXIS_JUMPS)])


def runs_without_gravity(signs: Flags) -> Indices:
    """Find the ticks around which under half of those with a changing signal show gravity."""
    present = ~signs[WearSign.absent] & ~all_constant(signs)
    lacking = present & ~signs[WearSign.gravity]
    if 2 * np.count_nonzero(lacking) <= MIN_PRESENT_TICKS:
        return np.empty((0, 2), np.int64)
    width = 2 * GRAVITY_TICKS + 1
    sums = np.zeros((2, len(present) + width), np.int32)
    sums[:, GRAVITY_TICKS + 1 : -GRAVITY_TICKS] = present, lacking
    sums = sums.cumsum(axis=1, dtype=np.int32)
    around, without = sums[:, width:] - sums[:, :-width]
    return long_runs((2 * without > around) & (around >= MIN_PRESENT_TICKS), 1)
