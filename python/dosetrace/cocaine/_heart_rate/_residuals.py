"""The series that the learned method reads: the heart rate against the person's profile."""

from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.cocaine._heart_rate._correction import VALUE_COUNT, CellStream
from dosetrace.cocaine._heart_rate._epochs import Epochs
from dosetrace.cocaine._heart_rate._expected_rate import TermStream, level_of
from dosetrace.cocaine._heart_rate._profile import Profile


class Residuals(NamedTuple):
    """One value for each epoch. The last three are NaN where movement is unknown."""

    heart_rate_bpm: Floats
    raw_bpm: Floats  # above the person's median
    excess_bpm: Floats  # above the expected heart rate
    effort_bpm: Floats  # what movement adds to the resting rate
    level: Floats  # the movement, in units of the activity threshold


class ResidualStream:
    def __init__(self, profile: Profile) -> None:
        self._model, self._median_bpm = profile._expected_rate, profile.median_bpm
        self._terms = TermStream(self._model.active_above) if self._model else None
        self._cells = CellStream()
        self._correction_bpm = np.array(profile._correction_bpm or np.zeros(VALUE_COUNT))

    def push(self, epochs: Epochs) -> Residuals:
        heart_rate_bpm = epochs.heart_rate_bpm
        raw_bpm = heart_rate_bpm - self._median_bpm
        if not (self._model and self._terms):
            unknown = np.full_like(raw_bpm, np.nan)
            return Residuals(heart_rate_bpm, raw_bpm, unknown, unknown, unknown)
        level = level_of(epochs.movement, self._model.active_above)
        expected_bpm = self._model.expected_bpm(self._terms.push(epochs.movement))
        correction_bpm = self._cells.correction_bpm(level, self._correction_bpm)
        excess_bpm = heart_rate_bpm - expected_bpm - correction_bpm
        effort_bpm = expected_bpm - self._model.rest_bpm
        return Residuals(heart_rate_bpm, raw_bpm, excess_bpm, effort_bpm, level)
