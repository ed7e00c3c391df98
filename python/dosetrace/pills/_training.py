"""Learning a gesture's score from its examples, daily life and the person's unmarked time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.pills._background import Background, nearest_length_s, shipped
from dosetrace.pills._bins import BINS, WORKING_HZ, Binned, RunningSums, binned_whole, variance
from dosetrace.pills._daily_life import DailyLife, daily_life
from dosetrace.pills._features import described
from dosetrace.pills._score import Score, evidence
from dosetrace.pills._shapes import gesture_costs, shapes_of
from dosetrace.pills._templates import Templates, energy
from dosetrace.pills._variations import varied
from dosetrace.pills._verifier import Verifier

VARIATIONS = 1500  # of all examples together
MAX_UNMARKED_WINDOWS = 2000
# The unmarked time may hold pills. Windows beside one with this much evidence are not learned from.
SUSPECT_EVIDENCE = 2.0
MIN_UNMARKED_S = 120.0

# The threshold is where the background gives this many false pills, within `THRESHOLDS`.
FALSE_PER_16H = 3.0
THRESHOLDS = (3.0, 6.0)
# The false pills that a score gives in the background's draws, against those in real working days.
FALSE_PER_WINDOW = 4.0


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
        self._resting_z = self._gesture.resting_z
        if unmarked:
            self._learn_from(unmarked, rng)

    def score(self) -> Score:
        score = self._fit(range(len(self._gesture.examples)))
        levels = np.linspace(*THRESHOLDS, 31)
        # Both wrists have to match, so that the rarer match bounds the rate.
        rates = np.min([self._false_rates(*x, levels) for x in score.verifiers.items()], axis=0)
        chosen = min(int((rates > FALSE_PER_16H).sum()), len(levels) - 1)
        return replace(score, threshold=float(levels[chosen]), false_per_16h=float(rates[chosen]))

    def left_out_log_odds(self, folds: int) -> Floats:
        """Score each example without it, and without the others of its fold."""
        windows = binned_whole(self._gesture.examples)
        fold_of, result = np.arange(len(windows.postures)) % folds, np.empty(len(windows.postures))
        for fold in np.unique(fold_of):
            score = self._fit(np.flatnonzero(fold_of != fold).tolist())
            result[fold_of == fold] = score.log_odds(self._gesture, windows.take(fold_of == fold))
        return result

    def _fit(self, examples: Sequence[int]) -> Score:
        verifiers = {
            wrist: Verifier.fit(np.concatenate([own[i] for i in examples]), self._others[wrist])
            for wrist, own in self._gestures.items()
        }
        return Score(verifiers, THRESHOLDS[0], 0.0, self._resting_z)

    def _learn_from(self, unmarked: Sequence[Floats], rng: np.random.Generator) -> None:
        gap = np.full((1, self._templates.channels), np.nan)
        rows = np.concatenate([part for each in unmarked for part in (each, gap)])
        if np.isfinite(rows).all(axis=1).sum() >= MIN_UNMARKED_S * WORKING_HZ:
            self._resting_z = np.nanmean(rows[:, 2::3], axis=0).tolist()
        windows = self._gesture.aligned(self._without_pills(rows))
        for wrist, others in self._others.items():
            own = windows.wrist(wrist)
            near = np.flatnonzero(self._gesture.is_near(own.postures, wrist))
            chosen = own.take(rng.permutation(near)[:MAX_UNMARKED_WINDOWS])
            self._others[wrist] = np.concatenate([others, described(chosen)])

    def _without_pills(self, rows: Floats) -> Binned:
        """Give the moving windows that overlap none that might be a pill."""
        templates, sums = self._templates, RunningSums(rows, WORKING_HZ)
        length = max(2, round(templates.duration_s * WORKING_HZ))
        starts = sums.whole(np.arange(0, len(rows) - length, max(1, length // BINS)), length)
        starts = starts[variance(sums.postures(starts, length)) > templates.min_variance]
        windows = sums.binned(starts, length)
        log_odds = self._fit(range(len(self._gesture.examples))).log_odds(self._gesture, windows)
        likely = evidence(log_odds, np.zeros(1)) > SUSPECT_EVIDENCE
        misfits = templates.misfits(shapes_of(rows[starts[likely, None] + np.arange(length)]))
        fits = misfits <= templates.loose_misfit
        suspects = starts[likely][fits & (evidence(log_odds[likely], misfits) > SUSPECT_EVIDENCE)]
        before, after = (np.searchsorted(suspects, starts + by) for by in (-length, length))
        return windows.take(before == after)

    def _false_rates(self, wrist: int, verifier: Verifier, thresholds: Floats) -> Floats:
        """Estimate the false pills in 16 h of the background that one wrist alone would give."""
        life, templates = self._life[wrist], self._templates
        log_odds = verifier.log_odds(life.terms)
        likely = (life.shares > 0) & (evidence(log_odds, np.zeros(1)) >= thresholds[0])
        if not likely.any():
            return np.zeros(len(thresholds))
        own = np.stack([shapes_of(x[:, 3 * wrist : 3 * wrist + 3]) for x in self._gesture.examples])
        costs = gesture_costs(shapes_of(life.terms[likely, :, :3]), own[templates.chosen], True)
        misfits = costs.min(axis=1) / np.median(energy(own))
        found = evidence(log_odds[likely], misfits) >= thresholds[:, None]
        shares = (found & (misfits <= templates.loose_misfit)) @ life.shares[likely]
        return np.asarray(shares * FALSE_PER_WINDOW * 16 * 3600 / templates.duration_s)
