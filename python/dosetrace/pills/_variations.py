"""Data augmentation: the ways in which a person's gesture differs from one time to the next."""

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._bins import BINS, Binned, step_sizes

# Standard deviations, chosen on real puffs. The posture at the mouth varies least, and the
# postures that the hand comes from and returns to vary most.
ROTATION_DEG = 10.0
END_POSTURE_G = 0.3
DRIFT_G = 0.04
TIMING_SHARE = 0.06
LOG_ROUGHNESS = 0.2
HARMONICS = 6


def varied(gesture: Floats, count: int, rng: np.random.Generator) -> Binned:
    """Vary one wrist's gesture in its angle, its first and last posture, its timing and vigour."""
    from scipy.spatial.transform import Rotation

    phase = (np.arange(len(gesture)) + 0.5) / len(gesture)
    smooth = np.cos(np.pi * np.outer(phase, np.arange(HARMONICS))) / np.sqrt(HARMONICS / 2)
    rows = gesture + _end_weights(gesture, phase) @ rng.normal(0, END_POSTURE_G, (count, 2, 3))
    rows += smooth @ rng.normal(0, DRIFT_G, (count, HARMONICS, 3))
    rows *= (np.linalg.norm(gesture, axis=1) / np.linalg.norm(rows, axis=2))[..., None]
    angles = rng.normal(0, np.radians(ROTATION_DEG), (count, 3))
    rows = rows @ Rotation.from_rotvec(angles).as_matrix()
    vigour = rng.normal(0, LOG_ROUGHNESS, (count, 1, 1))
    vigour = vigour + smooth @ rng.normal(0, LOG_ROUGHNESS, (count, HARMONICS, 1))
    means = _warped_bins(np.concatenate([rows, step_sizes(rows) * np.exp(vigour)], axis=2), rng)
    return Binned(means[..., :3], means[..., 3:].clip(0))


def _end_weights(gesture: Floats, phase: Floats) -> Floats:
    """Say how far each sample belongs to the first posture, and how far to the last."""
    middle = np.median(gesture[np.abs(phase - 0.5) <= max(0.2, 1 / len(phase))], axis=0)
    distances = np.linalg.norm(gesture - middle, axis=1)
    away = (distances / max(0.7 * distances.max(), 1e-3)).clip(0, 1)
    return np.column_stack([away * (2 - 4 * phase).clip(0, 1), away * (4 * phase - 2).clip(0, 1)])


def _warped_bins(rows: Floats, rng: np.random.Generator) -> Floats:
    """Bin each gesture with its start, its end and its middle moved. The end postures are held."""
    count, length = rows.shape[:2]
    even = np.linspace(0, 1, BINS + 1)
    shifts = np.array([1 - even, even, np.sin(np.pi * even) * 2 / 3])
    edges = np.sort(even + rng.normal(0, TIMING_SHARE, (count, 3)) @ shifts) * length
    index = edges.clip(0, length - 1).astype(np.int64)
    each = np.arange(count)[:, None]
    areas = rows.cumsum(axis=1)[each, index] + (edges - index - 1)[..., None] * rows[each, index]
    return np.asarray(np.diff(areas, axis=1) / np.diff(edges).clip(1e-9)[..., None])
