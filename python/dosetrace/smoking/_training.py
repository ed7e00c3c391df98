"""Training on marked sessions, and scoring on others."""

import math
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from dosetrace._base.checks import Flags, Floats, Records, Span, listed, packed, whole_number
from dosetrace._base.monitor import collect
from dosetrace._base.series import section
from dosetrace.errors import InputError, SkippedDataWarning
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import match_spans
from dosetrace.kernels._internal import GestureFinder
from dosetrace.smoking._correction import (
    Correction,
    as_gestures,
    doubt_of_a_share,
    middle_windows,
    opinions,
)
from dosetrace.smoking._detect import detect
from dosetrace.smoking._edges import EdgeSettings
from dosetrace.smoking._labelling import fit_personal_score
from dosetrace.smoking._model import MAX_SENSORS, Learned, Model
from dosetrace.smoking._monitor import Monitor
from dosetrace.smoking._params import METHODS, Params
from dosetrace.smoking._puff_score import shipped_trees
from dosetrace.smoking._search import Piece, SvmChoice, fit_svm, search_edges, search_svm
from dosetrace.smoking._sessions import Session, into_folds

SEARCH_FOLDS = 3
MIN_PUFFS = 6

Sessions = Session | Iterable[Session]


def train(sessions: Sessions, *, params: Params | None = None) -> Model:
    """Fit all the methods to one person's marked sessions, or to a group's.

    The sensors, features and thresholds of the paper's methods come from a ROC search, in three
    folds of the sessions. Report accuracy from `score` on other sessions, or from `cross_validate`.

    Parameters
    ----------
    sessions : Session or iterable of Session
        With the same sensors, and at least six puffs in all. Include meals and drinks.
    params : Params, optional
        Those that `detect` will be given.

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(900, cigarettes_s=[60])
    >>> puffs_s = [(e.start_s, e.end_s) for e in made.events if e.kind == "puff"]
    >>> model = dt.smoking.train(dt.smoking.Session(made.accel, made.fs, puffs_s))
    >>> sorted(model.chosen("edges").settings)
    ['channel', 'polarity', 'threshold_g_per_s']
    """
    if params is not None and not isinstance(params, Params):
        raise InputError(f"params must be a dosetrace.smoking.Params; received {params!r}")
    known, params = _sessions(sessions, MIN_PUFFS), params or Params()
    folds = enumerate(into_folds(known, SEARCH_FOLDS))
    pieces = [Piece(session, index) for index, fold in folds for session in fold]
    edges, edge_trials = search_edges(pieces, params)
    choice, svm_trials = search_svm(pieces)
    svm = fit_svm(choice.settings, pieces)
    assert svm  # the search has already fitted one on a subset
    threshold = choice.trial.settings["threshold"]
    corrections = _corrections(pieces, edges, choice, params)
    learned = Learned(*known[0]._sensors, edges, svm, threshold, corrections, math.inf)
    learned = learned._replace(agreement_doubt=_agreement_penalty(pieces, learned, choice, params))
    learned = learned._replace(personal=fit_personal_score(known, shipped_trees()))
    return Model(learned, edge_trials + svm_trials)


def score(
    sessions: Sessions,
    *,
    model: Model | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Score:
    """Match the puffs that `detect` finds with those marked, one to one.

    Two match if the middle of the shorter lies in the longer.
    """
    total = Score()
    for each in _sessions(sessions, 0):
        monitor = Monitor(each.fs, forearm=each._forearm, model=model, method=method, params=params)
        other_wrist = each.other_wrist if monitor._method == "chain" else None
        found = collect(monitor, [(each.accel, each.gyro, other_wrist)], traces=False)
        total += match_spans([(puff.start_s, puff.end_s) for puff in found.puffs], each.puffs_s)
    return total


def cross_validate(
    sessions: Sessions, *, folds: int = 3, params: Params | None = None
) -> dict[str, Score]:
    """Score each method on each fold, after a whole `train` on the others.

    The folds are stretches of time with equally many puffs. The result has each method's
    pooled scores, and that of the default without a model as ``"untrained"``.
    """
    count = whole_number("folds", folds, 2)
    known = _sessions(sessions, max(count, -(-MIN_PUFFS * count // (count - 1))))
    parts, scores = into_folds(known, count), dict.fromkeys(("untrained", *METHODS), Score())
    for tested in parts:
        rest = [session for part in parts if part is not tested for session in part]
        with warnings.catch_warnings(action="ignore", category=SkippedDataWarning):
            model = train(rest, params=params)
        scores["untrained"] += score(tested, params=params)
        for method in METHODS:
            # Where the marks taught "chain" nothing, it is the untrained one.
            own = None if method == "chain" and not model._learned.personal else model
            scores[method] += score(tested, model=own, method=method, params=params)
    return scores


def _sessions(given: Sessions, min_puffs: int) -> list[Session]:
    sessions = [given] if isinstance(given, Session) else listed("sessions", given)
    for each in sessions:
        if not isinstance(each, Session):
            raise InputError(f"sessions must be smoking.Session; received {type(each).__name__}")
    sensors = {each._sensors for each in sessions}
    if len(sensors) > 1:
        raise InputError(
            f"sessions must have equally many accelerometers and gyroscopes: {sensors}"
        )
    if any(sum(counts) > MAX_SENSORS for counts in sensors):
        raise InputError(f"sessions may have {MAX_SENSORS} sensors; received {sensors}")
    if (puffs := sum(len(each.puffs_s) for each in sessions)) < min_puffs:
        raise InputError(f"this needs at least {min_puffs} marked puffs; received {puffs}")
    return sessions


def _corrections(
    pieces: Sequence[Piece], edges: EdgeSettings, svm: SvmChoice, params: Params
) -> dict[str, Correction]:
    parts = []
    for piece, confidences in zip(pieces, svm.confidences, strict=True):
        finder = GestureFinder(piece.session.fs, 3)
        wrist = packed(piece.session.accel[:, :3], np.dtype(np.float64))
        found = np.concatenate([finder.push(wrist), finder.flush()])
        found, are_puffs = _labelled(found, piece.session.puffs_s)
        own = _confidences_in(found, piece, confidences)
        parts.append((found, are_puffs, opinions(found, own, piece.edges_s(edges, params))))
    gestures, labels, others = map(np.concatenate, zip(*parts, strict=True))
    return {
        "posture": Correction.fit(gestures, labels, others[:, :0], params.max_doubt),
        "ensemble": Correction.fit(gestures, labels, others, params.max_doubt),
    }


def _agreement_penalty(
    pieces: Sequence[Piece], learned: Learned, svm: SvmChoice, params: Params
) -> float:
    """Learn the penalty of puffs that both of the paper's detectors find without a gesture."""
    total = Score()
    for piece, confidences in zip(pieces, svm.confidences, strict=True):
        session, pairs = piece.session, as_gestures(piece.edges_s(learned.edges, params))
        pairs = pairs[_confidences_in(pairs, piece, confidences) > learned.svm_threshold]
        seen = detect(
            session.accel, session.fs, model=Model(learned, []), method="posture", params=params
        )
        new_s = [
            (start_s, end_s)
            for start_s, end_s in pairs[["start_s", "end_s"]].tolist()
            if not any(puff.start_s < end_s and start_s < puff.end_s for puff in seen.puffs)
        ]
        total += match_spans(new_s, session.puffs_s)
    return doubt_of_a_share(total.hits, total.hits + total.false_alarms, params.max_doubt)


def _confidences_in(gestures: Records, piece: Piece, confidences: Floats) -> Floats:
    windows = middle_windows(gestures, piece.shift_s)
    return section(confidences, 0, windows.max(initial=0) + 1)[windows]


def _labelled(gestures: Records, puffs_s: list[Span]) -> tuple[Records, Flags]:
    """Keep the gesture that fits each puff best, and as negatives those centred in no puff."""
    middles_s = (gestures["arrival_s"] + gestures["departure_s"]) / 2
    kept, are_puffs = np.ones(len(gestures), bool), np.zeros(len(gestures), bool)
    for start_s, end_s in puffs_s:
        within = np.flatnonzero((start_s <= middles_s) & (middles_s <= end_s))
        if len(within):
            own = gestures[within]
            errors_s = np.abs(own["start_s"] - start_s) + np.abs(own["end_s"] - end_s)
            kept[within], are_puffs[within[errors_s.argmin()]] = False, True
    return gestures[kept | are_puffs], are_puffs[kept | are_puffs]
