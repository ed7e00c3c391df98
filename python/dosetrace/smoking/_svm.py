"""The SVM detector of Raiff et al. (2014), section 2.4.1."""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.kernels._internal import FEATURES, WindowStream

WINDOW_S = 10.0
# A class with more training windows than this is subsampled at random.
MAX_PER_CLASS = 600
BATCH_SIZE = 2048


@dataclass(frozen=True)
class SvmSettings:
    sensors: tuple[int, ...]  # counted through the accelerometers and then the gyroscopes
    features: tuple[str, ...]
    strength: float = 10.0  # C
    sharpness: float = 1.0  # gamma, times the number of columns

    def columns(self, windows: Floats) -> Floats:
        chosen = windows[:, self.sensors][:, :, [*map(FEATURES.index, self.features)]]
        return chosen.reshape(len(windows), 3 * len(self.sensors) * len(self.features))


@dataclass(frozen=True, eq=False)
class Svm:
    settings: SvmSettings
    centre: Floats
    scale: Floats
    vectors: Floats
    weights: Floats
    intercept: float

    @classmethod
    def fit(cls, settings: SvmSettings, windows: Floats, hold_a_puff: Flags) -> "Svm | None":
        """Train the SVM; None unless both classes have a window without NaN."""
        from sklearn.svm import SVC

        columns, rng = settings.columns(windows), np.random.default_rng(0)
        whole = np.isfinite(columns).all(axis=1)
        classes = [np.flatnonzero(whole & (hold_a_puff == each)) for each in (False, True)]
        if not all(map(len, classes)):
            return None
        chosen = np.concatenate([rng.permutation(rows)[:MAX_PER_CLASS] for rows in classes])
        columns = columns[chosen]
        centre, scale = columns.mean(axis=0), np.maximum(columns.std(axis=0), 1e-6)
        gamma = settings.sharpness / len(centre)
        machine = SVC(C=settings.strength, gamma=gamma, class_weight="balanced")
        machine.fit((columns - centre) / scale, hold_a_puff[chosen])
        weights, intercept = machine.dual_coef_[0], float(machine.intercept_[0])
        return cls(settings, centre, scale, machine.support_vectors_, weights, intercept)

    def confidences(self, windows: Floats) -> Floats:
        """Give the decision function of each window; NaN if its features have NaN."""
        from scipy.spatial.distance import cdist

        columns = (self.settings.columns(windows) - self.centre) / self.scale
        gamma = self.settings.sharpness / len(self.centre)
        sums = [
            (np.exp(-gamma * cdist(batch, self.vectors, "sqeuclidean")) * self.weights).sum(axis=1)
            for batch in np.split(columns, range(BATCH_SIZE, len(columns), BATCH_SIZE))
        ]
        return np.asarray(np.concatenate(sums) + self.intercept)


class ConfidenceStream:
    def __init__(self, fs: float, svm: Svm, sensors: int) -> None:
        self._svm, self._windows = svm, WindowStream(fs, WINDOW_S, sensors)
        self.shift_s = self._windows.shift_s

    def push(self, rows: Floats) -> Floats:
        windows = self._windows.push(rows)
        return self._svm.confidences(windows) if len(windows) else np.empty(0)


def winners(confidences: Floats, threshold: float) -> Indices:
    """Index the local maxima above the threshold. The first and last values are only neighbours."""
    before, own, after = confidences[:-2], confidences[1:-1], confidences[2:]
    return 1 + np.flatnonzero((own > threshold) & ~(before >= own) & ~(after > own))
