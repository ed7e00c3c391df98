"""The ROC search of Raiff et al. (2014), section 2.5."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Span
from dosetrace.errors import InputError
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import match_spans
from dosetrace.kernels._internal import FEATURES, WindowStream
from dosetrace.smoking._edges import EdgePairer, EdgeSettings, Slopes
from dosetrace.smoking._model import Trial
from dosetrace.smoking._params import Params
from dosetrace.smoking._sessions import Session
from dosetrace.smoking._svm import WINDOW_S, Svm, SvmSettings, winners

EDGE_THRESHOLDS_G_PER_S = np.geomspace(0.1, 2, 21).round(3).tolist()
# Of equal trials the first is chosen, so these go outwards from the middle.
SVM_THRESHOLDS = sorted(np.linspace(-1, 1, 11).round(1).tolist(), key=abs)
FEATURE_SETS = [
    FEATURES,
    ("mean", "sd", "max", "min"),
    ("mean", "sd", "correlation"),
    ("mean", "sd"),
    ("max", "min"),
    ("sd", "peak_to_peak", "correlation"),
    ("rms", "peak_to_peak"),
]
C_AND_GAMMA_GRID = list(product((1.0, 10.0, 100.0), (0.25, 1.0, 4.0)))


class Piece:
    """A session within one fold, with the slopes and window features that the detectors read."""

    def __init__(self, session: Session, fold: int) -> None:
        self.session, self.fold = session, fold
        rows, channels = session._rows(), session.accel.shape[1]
        self.slopes = Slopes(session.fs, channels).push(rows[:, :channels])
        stream = WindowStream(session.fs, WINDOW_S, sum(session._sensors))
        self.windows, self.shift_s = stream.push(rows), stream.shift_s
        middles_s = [(start_s + end_s) / 2 for start_s, end_s in session.puffs_s]
        passed = np.searchsorted(middles_s, self.shift_s * np.arange(len(self.windows) + 2))
        self.hold_a_puff: Flags = passed[2:] > passed[:-2]

    def edges_s(self, settings: EdgeSettings, params: Params) -> list[Span]:
        return EdgePairer(settings, params).push(self.slopes[:, settings.channel])

    def windows_s(self, confidences: Floats, threshold: float) -> list[Span]:
        chosen = winners(np.r_[np.nan, confidences, np.nan], threshold).tolist()
        return [((i - 1) * self.shift_s, (i + 1) * self.shift_s) for i in chosen]


class SvmChoice(NamedTuple):
    trial: Trial
    settings: SvmSettings
    confidences: list[Floats]  # of each piece, from an SVM that was trained without its fold


def search_edges(pieces: Sequence[Piece], params: Params) -> tuple[EdgeSettings, list[Trial]]:
    channels = range(pieces[0].slopes.shape[1])
    options = [EdgeSettings(*each) for each in product(channels, EDGE_THRESHOLDS_G_PER_S, (1, -1))]
    trials = [
        trial_of("edges", each._asdict(), pieces, (piece.edges_s(each, params) for piece in pieces))
        for each in options
    ]
    return options[int(np.argmax([trial.f1 for trial in trials]))], trials


def search_svm(pieces: Sequence[Piece]) -> tuple[SvmChoice, list[Trial]]:
    """Try the sensors with each set of features, and then the best with each C and gamma."""
    choices: list[SvmChoice] = []

    def best_after(options: Iterable[SvmSettings]) -> SvmChoice:
        for settings in options:
            choices.extend(_thresholds_of(settings, pieces))
        if not choices:
            raise InputError("training needs whole 10 s windows with a puff, and others without")
        return max(choices, key=lambda choice: choice.trial.f1)

    sensor_sets = _sensor_sets(*pieces[0].session._sensors)
    first = best_after(SvmSettings(*each) for each in product(sensor_sets, FEATURE_SETS)).settings
    others = (replace(first, strength=c, sharpness=s) for c, s in C_AND_GAMMA_GRID)
    return best_after(each for each in others if each != first), [each.trial for each in choices]


def fit_svm(settings: SvmSettings, pieces: Sequence[Piece]) -> Svm | None:
    windows = np.concatenate([piece.windows for piece in pieces])
    return Svm.fit(settings, windows, np.concatenate([piece.hold_a_puff for piece in pieces]))


def _thresholds_of(settings: SvmSettings, pieces: Sequence[Piece]) -> list[SvmChoice]:
    svms = {}
    for fold in {piece.fold for piece in pieces}:
        if not (svm := fit_svm(settings, [piece for piece in pieces if piece.fold != fold])):
            return []
        svms[fold] = svm
    confidences = [svms[piece.fold].confidences(piece.windows) for piece in pieces]
    choices = []
    for threshold in SVM_THRESHOLDS:
        found_s = (p.windows_s(c, threshold) for p, c in zip(pieces, confidences, strict=True))
        described = {k: list(v) if type(v) is tuple else v for k, v in asdict(settings).items()}
        trial = trial_of("svm", described | {"threshold": threshold}, pieces, found_s)
        choices.append(SvmChoice(trial, settings, confidences))
    return choices


def _sensor_sets(accelerometers: int, gyroscopes: int) -> list[tuple[int, ...]]:
    """List the sensor sets to try: all, each kind, each body location, and each sensor alone."""
    every = range(accelerometers + gyroscopes)
    places = zip(every, every[accelerometers:], strict=False)
    groups = [every[:accelerometers], every, every[accelerometers:], *places, *zip(every)]
    return list(dict.fromkeys(tuple(group) for group in groups if group))


def trial_of(
    method: str, settings: Mapping[str, Any], pieces: Sequence[Piece], found_s: Iterable[list[Span]]
) -> Trial:
    pairs = zip(found_s, pieces, strict=True)
    total = sum((match_spans(found, piece.session.puffs_s) for found, piece in pairs), Score())
    negatives = sum(np.count_nonzero(~piece.hold_a_puff) for piece in pieces) / 2
    false_rate = min(total.false_alarms / max(float(negatives), 1), 1)
    return Trial(method, settings, total.sensitivity, false_rate, total.f1)
