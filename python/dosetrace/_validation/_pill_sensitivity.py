"""What the pill detector finds, true and false, at each sensitivity."""

from collections.abc import Sequence

import numpy as np

from dosetrace import pills
from dosetrace._base.checks import Floats
from dosetrace._validation import _pill_puffs as puffs
from dosetrace._validation import _pill_trials as trials
from dosetrace._validation._wrist_recordings import NURSES_HZ, Smoker
from dosetrace.evaluate import Score
from dosetrace.events import Event
from dosetrace.pills._internal import WEAK_MARGIN, Match, Series, threshold_drop

SENSITIVITIES = (0.7, 0.85, 1.0, 1.2, 1.5)


class _MatchKeeper(pills.Monitor):
    """Keeps the matches before the threshold is applied to them."""

    def matches(self, accel: Floats) -> list[Match]:
        self._kept: list[Match] = []
        self.push(accel)
        self.flush()
        return self._kept

    def _pills(self, matches: list[Match]) -> list[Event]:
        self._kept += matches
        return []


def events_at_each(accel: Floats, fs: float, model: "pills.PillClassifier") -> list[list[Event]]:
    """Give the events of `pills.detect` at each of `SENSITIVITIES`.

    Where overlapping windows are ranked by their evidence, one that a higher threshold removes has
    suppressed none that remains. One search at the lowest threshold then serves for all.
    """
    highest = max(SENSITIVITIES)
    keeper = _MatchKeeper(fs, model=model, params=pills.Params(sensitivity=highest))
    if not keeper._spotter.ranks_by_evidence:
        every = (pills.Params(sensitivity=each) for each in SENSITIVITIES)
        return [puffs.events_of(accel, fs, model, params) for params in every]
    matches, found = keeper.matches(accel), []
    for sensitivity in SENSITIVITIES:
        rise = threshold_drop(highest) - threshold_drop(sensitivity)
        lowered = (each._replace(margin=each.margin - rise) for each in matches)
        passed = Series().push([each for each in lowered if each.margin >= -WEAK_MARGIN])
        found.append([each.event for each in passed])
    return found


def puff_outcomes(
    smoker: Smoker, model: "pills.PillClassifier", shifts: Sequence[Floats]
) -> Floats:
    """Give a row for each sensitivity: `other_puffs`, and the false pills and doses in 16 h."""
    days = sum(map(len, shifts)) / NURSES_HZ / puffs.WORKING_DAY_S
    by_shift = [events_at_each(each * puffs.AXES["matched"], NURSES_HZ, model) for each in shifts]
    rows = []
    for sensitivity, *false in zip(SENSITIVITIES, *by_shift, strict=True):
        found = puffs.other_puffs(smoker, model, pills.Params(sensitivity=sensitivity))
        rows.append([*found, sum(map(len, false)) / days, sum(map(puffs.doses, false)) / days])
    return np.array(rows)


def drink_scores(accel: Floats, drinks_s: Floats) -> list[Score]:
    """Enrol the first five drinks, and score the others at each sensitivity."""
    enrolled_s, others_s = (each.tolist() for each in np.split(drinks_s, [trials.ENROLLED]))
    model = pills.enrol(accel, trials.ACTRECTUT_HZ, enrolled_s)
    found = events_at_each(accel, trials.ACTRECTUT_HZ, model)
    return [trials.spotting_score(events, others_s, enrolled_s) for events in found]
