"""The tables of real smoking and real days, each person judged by trees fitted without them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dosetrace import smoking
from dosetrace._base.checks import Floats
from dosetrace._validation import _smoker_trials as trials
from dosetrace._validation._events import spans_of
from dosetrace._validation._figures import Data, Figures, fixed
from dosetrace._validation._puff_score_fit import THIRDS, HeldOut, third_of
from dosetrace._validation._smoking_trials import WISDM_HZ, detect, wisdm, wisdm_meals
from dosetrace._validation._wrist_recordings import NURSES_HZ, Smoker, nurses, smokers
from dosetrace.evaluate import Score
from dosetrace.kernels._internal import Trees
from dosetrace.report._internal import Cell
from dosetrace.smoking._internal import fit_personal_score

DAY_S = 16 * 3600
SENSITIVITIES = (0.7, 0.85, 1.0, 1.2, 1.5)
TRAINED_SHARE = 0.4

Options = Mapping[str, Any]


class Smoked(NamedTuple):
    episodes: int
    from_one_wrist: int
    with_work: int
    with_meals: int
    from_both_wrists: int
    puffs_of_one_wrist: Score  # all puffs, from the wrist that has most of them
    puffs: Score


class Worked(NamedTuple):
    """What was falsely found in the days without smoking."""

    cigarettes_a_day: float
    puffs_an_hour: float
    first_puffs_an_hour: float
    cigarettes_in_wisdm: int


class RealSmoking:
    def __init__(self, data: Path, held_out: HeldOut) -> None:
        self._held_out = held_out
        self.smokers, self.nurses = smokers(data), [*nurses(data).values()]
        self._wisdm, self._meals = wisdm(data), wisdm_meals(data)

    def trees_for(self, smoker: int) -> Trees:
        """Also leave out the third of the others whose work and meals are spliced in."""
        return self._held_out.without(self.smokers[smoker].name, third_of(smoker))

    def smoked(self, **options: Any) -> Smoked:
        parts = [self._smoked(number, options) for number in range(len(self.smokers))]
        return Smoked(*(sum(each[1:], each[0]) for each in zip(*parts, strict=True)))

    def worked(self, **options: Any) -> Worked:
        def result_of(number: int, accel: Floats, fs: float, forearm: str) -> smoking.Result:
            trees = self._held_out.without(third_of(number))
            return detect(accel, fs, trees=trees, **_with_axis(options, forearm))

        days = [result_of(i, x, NURSES_HZ, "y") for i, own in enumerate(self.nurses) for x in own]
        others = [result_of(i, x, WISDM_HZ, "x") for i, x in enumerate(self._wisdm)]
        puffs, hours = (
            [x for day in days for x in day.puffs],
            sum(x.duration_s for x in days) / 3600,
        )
        return Worked(
            _cigarettes_a_day(days),
            len(puffs) / hours,
            sum(puff.details["gap_s"] is None for puff in puffs) / hours,
            sum(len(each.cigarettes) for each in others),
        )

    def two_nurses_as_two_wrists(self) -> float:
        """Give the false cigarettes a day when another stretch of work is the other wrist."""
        results = []
        for number, shifts in enumerate(self.nurses):
            accel, trees = np.concatenate(shifts), self._held_out.without(third_of(number))
            other = np.roll(accel, len(accel) // 2, axis=0)
            results.append(detect(accel, NURSES_HZ, other_wrist=other, trees=trees))
        return _cigarettes_a_day(results)

    def trained(self, personal: bool) -> tuple[Score, float]:
        """Learn from each part of each session, and score the other part and some of the nurses."""
        total, days = Score(), []
        for number, smoker in enumerate(self.smokers):
            trees, parts = self.trees_for(number), trials.split(smoker, TRAINED_SHARE)
            for marked, tested in (parts, parts[::-1]):
                model = _model(marked, trees) if personal else None
                options: Options = {"trees": trees, "model": model}
                found = trials.both_wrists(tested, **options)
                total += trials.puff_score(spans_of(found, "puff"), tested.puffs_s)
                days += [detect(x, NURSES_HZ, **options) for x in self._work_beside(number)]
        return total, _cigarettes_a_day(days)

    def _work_beside(self, smoker: int) -> list[Floats]:
        return [shift for own in self.nurses[smoker % THIRDS :: THIRDS] for shift in own]

    def _smoked(self, number: int, given: Options) -> Smoked:
        smoker, third = self.smokers[number], slice(number % THIRDS, None, THIRDS)
        options = {"trees": self.trees_for(number), **_with_axis(given, "y")}
        work = np.concatenate(self._work_beside(number))
        meals = np.concatenate(
            [*map(lambda x, eats: x[eats], self._wisdm[third], self._meals[third])]
        )
        spliced = [
            trials.spliced(smoker, work, NURSES_HZ),
            trials.spliced(smoker, meals[:, [1, 0, 2]], WISDM_HZ),
        ]
        alone, *among_others = (trials.each_wrist(x, **options) for x in (smoker, *spliced))
        both = _merged(alone) if "method" in given else trials.both_wrists(smoker, **options)
        with_work, with_meals = (trials.episodes_found(smoker, x) for x in among_others)
        return Smoked(
            len(trials.episodes(smoker)),
            trials.episodes_found(smoker, alone),
            with_work,
            with_meals,
            trials.episodes_found(smoker, [both, both]),
            trials.puff_score(spans_of(alone[smoker.main_hand], "puff"), smoker.puffs_s),
            trials.puff_score(spans_of(both, "puff"), smoker.puffs_s),
        )


def real_smoking_tables(data: Path, held_out: HeldOut) -> Iterator[Figures]:
    real = RealSmoking(data, held_out)
    yield _methods(real)
    yield _sensitivities(real)
    yield _training(real)


def _methods(real: RealSmoking) -> Figures:
    def cells(**options: Any) -> dict[str, Cell]:
        smoked, worked = real.smoked(**options), real.worked(**options)
        paired = None if options else fixed(real.two_nurses_as_two_wrists(), 2)
        return {
            f"Of {smoked.episodes} episodes, found from one wrist": smoked.from_one_wrist,
            "With work spliced between the clips": smoked.with_work,
            "With meals spliced between the clips": smoked.with_meals,
            "From both wrists": smoked.from_both_wrists,
            "Puffs from both wrists: recall": fixed(smoked.puffs.sensitivity, 2),
            "Precision": fixed(smoked.puffs.precision, 2),
            "F1": fixed(smoked.puffs.f1, 2),
            "Puffs from the main wrist alone: recall": fixed(
                smoked.puffs_of_one_wrist.sensitivity, 2
            ),
            "False cigarettes in 16 h of work": fixed(worked.cigarettes_a_day, 2),
            "The same with other work as a second wrist": paired,
            "False puffs an hour of work": fixed(worked.puffs_an_hour, 1),
            "Of those, first puffs": fixed(worked.first_puffs_an_hour, 1),
            "False cigarettes in all of WISDM": worked.cigarettes_in_wisdm,
        }

    default, posture = cells(), cells(method="posture")
    headings = {"figure": "Figure", "default": "Default", "posture": "Posture, given the axis"}
    caption = (
        f"{len(real.smokers)} smokers of Tang et al. (2014) and {len(real.nurses)} nurses. Each is "
        "judged by trees fitted without them, but the chain's constants were chosen on all."
    )
    rows = ([name, default[name], posture[name]] for name in default)
    return Data.REAL.table("real_smoking", "Smoking", headings, rows, caption)


def _sensitivities(real: RealSmoking) -> Figures:
    def row(sensitivity: float) -> list[Cell]:
        params = smoking.Params(sensitivity=sensitivity)
        smoked, worked = real.smoked(params=params), real.worked(params=params)
        puffs = [fixed(smoked.puffs.sensitivity, 2), fixed(smoked.puffs.precision, 2)]
        false: list[Cell] = [fixed(worked.cigarettes_a_day, 2), worked.cigarettes_in_wisdm]
        return [fixed(sensitivity, 2), smoked.from_one_wrist, *puffs, *false]

    headings = {"sensitivity": "Sensitivity", "episodes": "Episodes from one wrist"}
    headings |= {"recall": "Puffs: recall", "precision": "Precision"}
    headings |= {"false": "False cigarettes in 16 h", "wisdm": "In WISDM"}
    caption = "The people and the method are those of the table before."
    rows = map(row, SENSITIVITIES)
    return Data.REAL.table("smoking_sensitivity", "Smoking by sensitivity", headings, rows, caption)


def _training(real: RealSmoking) -> Figures:
    def row(name: str, personal: bool) -> list[Cell]:
        score, false = real.trained(personal)
        return [name, *(fixed(x, 2) for x in (score.sensitivity, score.precision, score.f1, false))]

    headings = {"method": "Method", "recall": "Puffs: recall", "precision": "Precision", "f1": "F1"}
    headings |= {"false": "False cigarettes in 16 h"}
    caption = "Each session is cut in two, and each part is judged after training on the other."
    rows = [row("Untrained", False), row("With the smoker's own marks", True)]
    return Data.REAL.table("trained_smokers", "Smokers after training", headings, rows, caption)


def _with_axis(options: Options, forearm: str) -> Options:
    """Tell a method other than the default the forearm's axis, which it cannot find."""
    return {**options, "forearm": forearm} if "method" in options else options


def _merged(results: list[smoking.Result]) -> smoking.Result:
    events = sorted((x for each in results for x in each.events), key=lambda x: x.start_s)
    return replace(results[0], events=events)


def _model(marked: Smoker, trees: Trees) -> smoking.Model:
    """Train as users do, but correct these trees rather than those that have seen the smoker."""
    session = trials.session_of(marked)
    learned = smoking.train(session)._learned
    return smoking.Model(learned._replace(personal=fit_personal_score([session], trees)), [])


def _cigarettes_a_day(results: list[smoking.Result]) -> float:
    return DAY_S * sum(len(x.cigarettes) for x in results) / sum(x.duration_s for x in results)
