"""The four methods that find puffs, as streams with one interface."""

import math
from typing import Protocol

import numpy as np

from dosetrace._base.checks import Floats, Records, Span
from dosetrace._base.series import Recent
from dosetrace.events import Event
from dosetrace.kernels._internal import MAX_HOLD_S, NO_GESTURES, GestureFinder
from dosetrace.smoking._correction import as_gestures, middle_windows, opinions
from dosetrace.smoking._doubts import doubt_terms
from dosetrace.smoking._edges import EdgeFinder, EdgeSettings
from dosetrace.smoking._model import Learned
from dosetrace.smoking._params import Params
from dosetrace.smoking._puffs import Finding, PuffPicker
from dosetrace.smoking._svm import ConfidenceStream, winners


class Method(Protocol):
    """Rows hold the accelerometers, and then the gyroscopes if the SVM reads any."""

    @property
    def settled_s(self) -> float:
        """Every finding that starts before this has been returned."""

    def push(self, rows: Floats) -> list[Finding]: ...
    def flush(self) -> list[Finding]: ...


class Posture:
    def __init__(self, fs: float, columns: int, learned: Learned | None, params: Params) -> None:
        self._finder, self._picker = GestureFinder(fs, columns), PuffPicker(params.max_doubt)
        self._correction = learned and learned.corrections["posture"]

    @property
    def settled_s(self) -> float:
        return self._picker.settled_s

    def push(self, rows: Floats) -> list[Finding]:
        return self._pick(self._finder.push(rows), self._finder.settled_s)

    def flush(self) -> list[Finding]:
        return self._pick(self._finder.flush(), math.inf)

    def _pick(self, gestures: Records, complete_s: float) -> list[Finding]:
        penalties = self._penalties(gestures) if len(gestures) else np.empty(0)
        return self._picker.push(gestures, penalties, complete_s)

    def _penalties(self, gestures: Records) -> Floats:
        if self._correction:
            return self._correction.doubts(gestures, np.empty((len(gestures), 0)))
        return np.asarray(doubt_terms(gestures).sum(axis=1))


class Ensemble(Posture):
    """Adds the paper's two detectors to the score of each hand-to-mouth gesture.

    A puff that both detect also counts without a gesture. Their outputs are ready by the time that
    the finder returns a gesture.
    """

    def __init__(self, fs: float, columns: int, learned: Learned, params: Params) -> None:
        super().__init__(fs, columns, learned, params)
        self._learned, self._max_penalty = learned, params.max_doubt
        self._pairs = NO_GESTURES  # edge pairs that cannot be decided yet
        self._edges = EdgeFinder(fs, learned.edges, params)
        self._svm = ConfidenceStream(fs, learned.svm, columns // 3)
        self._edges_s: list[Span] = []
        self._confidences = Recent()

    def push(self, rows: Floats) -> list[Finding]:
        if edges_s := self._edges.push(rows):
            self._edges_s += edges_s
            self._pairs = np.concatenate([self._pairs, as_gestures(edges_s)])
        self._confidences.append(self._svm.push(rows))
        findings = super().push(rows)
        self._edges_s = [span for span in self._edges_s if span[1] >= self._finder.settled_s]
        self._confidences.forget_before(int(self._finder.settled_s / self._svm.shift_s) - 2)
        return findings

    def _pick(self, gestures: Records, complete_s: float) -> list[Finding]:
        due = self._pairs["departure_s"] - MAX_HOLD_S <= complete_s
        pairs, self._pairs = self._pairs[due], self._pairs[~due]
        pairs = pairs[self._confidences_in(pairs) > self._learned.svm_threshold]
        if not len(pairs) or self._learned.agreement_doubt >= self._max_penalty:
            return super()._pick(gestures, complete_s)
        penalties = np.r_[
            self._penalties(gestures), np.full(len(pairs), self._learned.agreement_doubt)
        ]
        both = np.concatenate([gestures, pairs])
        order = both["departure_s"].argsort(kind="stable")
        return self._picker.push(both[order], penalties[order], complete_s)

    def _penalties(self, gestures: Records) -> Floats:
        others = opinions(gestures, self._confidences_in(gestures), self._edges_s)
        return self._learned.corrections["ensemble"].doubts(gestures, others)

    def _confidences_in(self, gestures: Records) -> Floats:
        windows = middle_windows(gestures, self._svm.shift_s)
        if not len(windows):
            return np.empty(0)
        first = int(windows.min())
        return self._confidences.section(first, int(windows.max()) + 1)[windows - first]


class Edges:
    def __init__(self, fs: float, learned: Learned | None, params: Params) -> None:
        settings = learned.edges if learned else EdgeSettings(0, params.edge_g_per_s, 0)
        self._finder = EdgeFinder(fs, settings, params)

    @property
    def settled_s(self) -> float:
        return self._finder.pairer.settled_s

    def push(self, rows: Floats) -> list[Finding]:
        return [_plain_puff(*span, 1.0) for span in self._finder.push(rows)]

    def flush(self) -> list[Finding]:
        return []


class Windows:
    def __init__(self, fs: float, columns: int, learned: Learned) -> None:
        self._svm = ConfidenceStream(fs, learned.svm, columns // 3)
        self._threshold = learned.svm_threshold
        self._recent = np.full(2, np.nan)
        self._count = 0

    @property
    def settled_s(self) -> float:
        return (self._count - 1) * self._svm.shift_s

    def push(self, rows: Floats) -> list[Finding]:
        return self._choose(self._svm.push(rows))

    def flush(self) -> list[Finding]:
        return self._choose(np.full(1, np.nan))

    def _choose(self, new: Floats) -> list[Finding]:
        confidences, first = np.concatenate([self._recent, new]), self._count - 2
        self._recent, self._count = confidences[-2:].copy(), self._count + len(new)
        shift_s = self._svm.shift_s
        return [
            _plain_puff((first + i) * shift_s, (first + i + 2) * shift_s, float(confidences[i]))
            for i in winners(confidences, self._threshold).tolist()
        ]


def _plain_puff(start_s: float, end_s: float, score: float) -> Finding:
    return Finding(start_s, 1.0, Event("puff", start_s, end_s, score))
