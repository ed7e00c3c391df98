"""The SVM detector of Raiff et al. (2014), section 2.4.1."""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices
from dosetrace.kernels._internal import FEATURES, WindowStream

WINDOW_S = 10.0
# Of more training windows than this in a class, a random choice is used.
MAX_PER_CLASS = 600
WINDOWS_AT_ONCE = 2048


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
        """Give None unless both classes have a whole window."""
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
        """Give the decision function, which is NaN for a window that is."""
        from scipy.spatial.distance import cdist

        columns = (self.settings.columns(windows) - self.centre) / self.scale
        gamma = self.settings.sharpness / len(self.centre)
        sums = [
            (np.exp(-gamma * cdist(some, self.vectors, "sqeuclidean")) * self.weights).sum(axis=1)
            for some in np.split(columns, range(WINDOWS_AT_ONCE, len(columns), WINDOWS_AT_ONCE))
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
    """Give the windows above the threshold and the two that overlap them, bar the outermost."""
    before, own, after = confidences[:-2], confidences[1:-1], confidences[2:]
    return 1 + np.flatnonzero((own > threshold) & ~(before >= own) & ~(after > own))
