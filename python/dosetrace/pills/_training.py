"""Learning a gesture's score from its examples, daily life and the person's unmarked time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._background import Background, nearest_length_s, shipped
from dosetrace.pills._bins import Binned, binned_whole
from dosetrace.pills._daily_life import DailyLife, daily_life
from dosetrace.pills._features import described
from dosetrace.pills._score import THRESHOLD, Score, evidence
from dosetrace.pills._shapes import gesture_costs, shapes_of
from dosetrace.pills._templates import Templates, energy
from dosetrace.pills._unmarked import DAY_S, Unmarked
from dosetrace.pills._variations import varied
from dosetrace.pills._verifier import Verifier

VARIATIONS = 1500  # of all examples together
MAX_UNMARKED_WINDOWS = 2000
# Natural puffs have up to about this much evidence. A gesture with more is so distinctive that half
# of it, such as the drink without the pill, would pass too, so its loose matches are penalised.
DISTINCTIVE_EVIDENCE = 12.0
PENALTY_SLOPE = 3.0
MAX_OTHER_VARIATIONS = 600
# The background's tail is thinner than life's. So the false rate is extrapolated from the draws
# with up to `TAIL_EVIDENCE`: in real working days it falls by a factor of e with each further unit.
# The factor is fitted to ten models of real puffs, and is right to within about 2.5 times.
TAIL_EVIDENCE = 2.0
TAIL_FACTOR = 27.0
MIN_LOG_ODDS = -8.0  # draws with less add nothing to the rate


class Training:
    """Fits scores to a model's examples, with any of them left out.

    Parameters
    ----------
    unmarked : sequence of ndarray
        Stretches of the person's own recording, in g at `WORKING_HZ`.
    background : optional
        By default the shipped one.
    """

    def __init__(
        self,
        templates: Templates,
        unmarked: Sequence[Floats] = (),
        background: Background | None = None,
    ) -> None:
        self._templates, self._gesture = templates, templates.gesture
        mixture = (background or shipped())[nearest_length_s(templates.duration_s)]
        rng, examples = np.random.default_rng(0), self._gesture.examples
        self._gestures: dict[int, list[Floats]] = {}
        self._life: dict[int, DailyLife] = {}
        for wrist in self._gesture.active:
            own = (each[:, 3 * wrist : 3 * wrist + 3] for each in examples)
            count = max(1, VARIATIONS // len(examples))
            self._gestures[wrist] = [described(varied(each, count, rng)) for each in own]
            self._life[wrist] = daily_life(mixture, self._gesture, wrist, rng)
        self._others = {wrist: life.terms for wrist, life in self._life.items()}
        self._resting_z, self._all = self._gesture.resting_z, range(len(examples))
        # With two wrists, another gesture may well be the same as the pill on one of them.
        if templates.others and templates.channels == 3:
            count = max(1, MAX_OTHER_VARIATIONS // len(templates.others))
            for other in templates.others[:MAX_OTHER_VARIATIONS]:
                self._add_others(self._gesture.aligned(varied(other, count, rng)), rng)
        self._unmarked = Unmarked(unmarked, templates) if unmarked else None
        if self._unmarked:
            self._resting_z = self._unmarked.resting_z() or self._resting_z
            self._add_others(self._unmarked.without_pills(self._fit(self._all)), rng)

    def score(self) -> Score:
        score = self._fit(self._all)
        log_odds = score.log_odds(self._gesture, binned_whole(self._gesture.examples))
        usual = float(np.median(evidence(log_odds, self._templates.own_misfits)))
        score = replace(score, loose_penalty=PENALTY_SLOPE * max(0, usual - DISTINCTIVE_EVIDENCE))
        threshold = THRESHOLD + (self._unmarked.excess(score) if self._unmarked else 0)
        # Both wrists have to match, so the rarer match bounds the rate.
        rate = min(self._false_per_16h(*each, threshold) for each in score.verifiers.items())
        return replace(score, threshold=threshold, false_per_16h=rate)

    def left_out_log_odds(self, folds: int) -> Floats:
        """Score each example without it, and without the others of its fold."""
        windows = binned_whole(self._gesture.examples)
        fold_of, result = np.array(self._all) % folds, np.empty(len(self._all))
        for fold in np.unique(fold_of):
            score = self._fit(np.flatnonzero(fold_of != fold).tolist())
            result[fold_of == fold] = score.log_odds(self._gesture, windows.take(fold_of == fold))
        return result

    def _fit(self, examples: Sequence[int]) -> Score:
        verifiers = {
            wrist: Verifier.fit(np.concatenate([own[i] for i in examples]), self._others[wrist])
            for wrist, own in self._gestures.items()
        }
        return Score(verifiers, THRESHOLD, 0.0, 0.0, self._resting_z)

    def _add_others(self, windows: Binned, rng: np.random.Generator) -> None:
        for wrist, others in self._others.items():
            own = windows.wrist(wrist)
            near = np.flatnonzero(self._gesture.is_near(own.postures, wrist))
            chosen = own.take(rng.permutation(near)[:MAX_UNMARKED_WINDOWS])
            self._others[wrist] = np.concatenate([others, described(chosen)])

    def _false_per_16h(self, wrist: int, verifier: Verifier, threshold: float) -> float:
        """Estimate the clear matches in 16 h of the background that one wrist alone would give."""
        life, templates = self._life[wrist], self._templates
        log_odds = verifier.log_odds(life.terms)
        likely = (life.shares > 0) & (log_odds > MIN_LOG_ODDS)
        if not likely.any():
            return 0.0
        own = np.stack([shapes_of(x[:, 3 * wrist : 3 * wrist + 3]) for x in self._gesture.examples])
        costs = gesture_costs(shapes_of(life.terms[likely, :, :3]), own[templates.chosen], True)
        misfits = costs.min(axis=1) / np.median(energy(own))
        odds = np.exp(np.minimum(evidence(log_odds[likely], misfits), TAIL_EVIDENCE) - threshold)
        share = (odds * life.shares[likely])[misfits <= templates.loose_misfit].sum()
        return float(TAIL_FACTOR * share * DAY_S / templates.duration_s)
