"""The within-subject and between-subject validation of Natarajan et al. (2013)."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, listed
from dosetrace.cocaine._morphology._features import Baseline, checked, table_of
from dosetrace.ecg import Morphology
from dosetrace.errors import InputError

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier

# A session without cocaine, and then those with it.
Subject = Sequence[Morphology]


class Cases(NamedTuple):
    table: Floats
    dosed: Flags


Split = tuple[list[Cases], Cases]  # those to train on, and those to test on


def within_subject_auc(model: "MorphologyClassifier", subjects: Iterable[Subject]) -> Floats:
    """Train on the first half of each of a person's sessions, and test on the second.

    No window crosses the middle. The first half without cocaine is also the baseline.

    Parameters
    ----------
    model : MorphologyClassifier
        It is cloned, and stays as it is.
    subjects : iterable of sequences of Morphology
        For each person, a session without cocaine and then one or more with it.

    Returns
    -------
    ndarray
        Each person's area under the ROC curve, over the windows that have the model's features;
        NaN if a class has none.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(1, doses=[dt.simulate.Dose(1800)], episodes=[])
    >>> shape = dt.ecg.morphology(day.ecg, day.fs)
    >>> sessions = shape.between(0, 1800), shape.between(1800, 3000)
    >>> dt.cocaine.within_subject_auc(dt.cocaine.MorphologyClassifier(), [sessions]).round(1)
    array([1.])
    """
    return np.array([auc_of(model, *each) for each in within_subjects(subjects)])


def between_subject_auc(model: "MorphologyClassifier", subjects: Iterable[Subject]) -> Floats:
    """Give each person's area under the ROC curve after training on all the others.

    The first half of the session without cocaine is the baseline, so only the second is used.
    The arguments and the result are those of `within_subject_auc`.
    """
    return np.array([auc_of(model, *each) for each in between_subjects(subjects)])


def within_subjects(subjects: Iterable[Subject]) -> list[Split]:
    splits = []
    for sessions in _subjects(subjects, 1):
        firsts, seconds = zip(*map(_halves, sessions), strict=True)
        baseline = Baseline.fit(firsts[0])
        splits.append(([_cases(firsts, baseline)], _cases(seconds, baseline)))
    return splits


def between_subjects(subjects: Iterable[Subject]) -> list[Split]:
    cases = []
    for drug_free, *dosed in _subjects(subjects, 2):
        first, second = _halves(drug_free)
        cases.append(_cases([second, *dosed], Baseline.fit(first)))
    return [(cases[:i] + cases[i + 1 :], own) for i, own in enumerate(cases)]


def _subjects(given: Iterable[Subject], min_subjects: int) -> list[list[Morphology]]:
    subjects = [
        [checked("a session", session) for session in listed("a subject", sessions)]
        for sessions in listed("subjects", given)
    ]
    if len(subjects) < min_subjects or min(map(len, subjects)) < 2:
        raise InputError(
            f"subjects must be {min_subjects} or more, each with a session without cocaine and one "
            f"with; received {[*map(len, subjects)]} sessions"
        )
    return subjects


def _halves(session: Morphology) -> tuple[Morphology, Morphology]:
    after_s = session.time_s - (np.median(session.time_s) if len(session) else 0)
    half_window_s = session.window_s / 2
    return session._where(after_s <= -half_window_s), session._where(after_s >= half_window_s)


def _cases(sessions: Sequence[Morphology], baseline: Baseline) -> Cases:
    table = np.concatenate([table_of(session, baseline) for session in sessions])
    return Cases(table, np.arange(len(table)) >= len(sessions[0]))


def auc_of(model: "MorphologyClassifier", known: list[Cases], tested: Cases) -> float:
    from sklearn.base import clone
    from sklearn.metrics import roc_auc_score

    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier, can_judge

    if not isinstance(model, MorphologyClassifier):
        raise InputError(f"model must be a cocaine.MorphologyClassifier; received {model!r}")
    training = Cases(*map(np.concatenate, zip(*known, strict=True)))
    usable = [can_judge(cases.table, *model._choices()) for cases in (training, tested)]
    if min(len(set(c.dosed[rows])) for c, rows in zip((training, tested), usable, strict=True)) < 2:
        return np.nan
    odds = clone(model).fit(*training).decision_function(tested.table[usable[1]])
    return float(roc_auc_score(tested.dosed[usable[1]], odds))
