"""The score of a dose's onset in an epoch, from the shipped trees."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Indices
from dosetrace.cocaine._heart_rate._course_features import as_rows, course_features
from dosetrace.cocaine._heart_rate._epochs import BEATS, READINGS
from dosetrace.cocaine._heart_rate._residuals import Residuals
from dosetrace.kernels._internal import Trees

SHIPPED = Path(__file__).with_name("dose_score.json")


class Setting(NamedTuple):
    # Trees level off for large doses, so a share of the evidence in bpm is added to their log odds.
    # The share is greater where they had fewer days to go by.
    log_odds_per_bpm: float
    threshold: float  # the log odds of an event at a sensitivity of 1


# For people who were left out of the fit, these give about 0.1 false events in 11.33 h from beats,
# 0.25 from readings, and 0.55 without movement.
SCREENED = {BEATS: Setting(0.1, 4.15), READINGS: Setting(0.05, 3.2)}
UNSCREENED = Setting(0.05, 2.1)
# Daily life hardly ever matches a time course with a t value over 10, so the trees have had no
# reason to tell those apart.
CLEAR_T, MAX_T, LOG_ODDS_PER_T = 10.0, 16.0, 0.5
LOG_ODDS_PER_E_FOLD = 5.2  # of the score: a sensitivity of 1.5 gives a watch the paper's false rate


@dataclass(frozen=True)
class DoseScore:
    """One set of trees for where movement is known, and one for where it is not."""

    screened: Trees
    unscreened: Trees

    def scores(self, residuals: Residuals, onsets: Indices, screened: bool, source: str) -> Floats:
        """Score each onset, so that 1 is the threshold at a sensitivity of 1."""
        if not len(onsets):
            return np.empty(0)
        features = course_features(residuals, onsets, screened)
        evidence_bpm = np.fmax(features["evidence"], 0)
        trees = self.screened if screened else self.unscreened
        setting = SCREENED[source] if screened else UNSCREENED
        log_odds = trees.scores(as_rows(features)) + setting.log_odds_per_bpm * evidence_bpm
        best_t = features["lasting_t"] + features["best_t_over_lasting"]
        log_odds += LOG_ODDS_PER_T * (best_t.clip(CLEAR_T, MAX_T) - CLEAR_T)
        return np.asarray(np.exp((log_odds - setting.threshold) / LOG_ODDS_PER_E_FOLD))


@cache
def shipped_score() -> DoseScore:
    document = json.loads(SHIPPED.read_bytes())
    return DoseScore(*(Trees.from_document(document[key]) for key in ("screened", "unscreened")))
