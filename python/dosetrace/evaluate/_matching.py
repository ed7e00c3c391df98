"""One-to-one matching of detected times and spans with labelled ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Span, float_array, number
from dosetrace.errors import InputError


@dataclass(frozen=True)
class Score:
    """Counts of matches. Scores add up, which pools them. A ratio without cases is NaN."""

    hits: int = 0
    false_alarms: int = 0
    misses: int = 0

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.hits + other.hits,
            self.false_alarms + other.false_alarms,
            self.misses + other.misses,
        )

    @property
    def sensitivity(self) -> float:
        """The share of the labels that were found."""
        return _share(self.hits, self.misses)

    @property
    def precision(self) -> float:
        """The share of the detections that were right."""
        return _share(self.hits, self.false_alarms)

    @property
    def f1(self) -> float:
        """The harmonic mean of sensitivity and precision."""
        return _share(2 * self.hits, self.false_alarms + self.misses)


def match_times(found_s: ArrayLike, labelled_s: ArrayLike, *, tolerance_s: float) -> Score:
    """Pair as many detections with labels as possible, one to one, within `tolerance_s`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.evaluate.match_times([1.0, 1.1, 5.0], [1.0, 3.0], tolerance_s=0.15)
    Score(hits=1, false_alarms=2, misses=1)
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    found = np.sort(float_array("found_s", found_s))
    labelled = np.sort(float_array("labelled_s", labelled_s))
    tolerance_s = number("tolerance_s", tolerance_s, 0)
    if not (np.isfinite(found).all() and np.isfinite(labelled).all()):
        raise InputError("found_s and labelled_s must be finite; received NaN or an infinity")
    first = np.searchsorted(labelled, found - tolerance_s, side="left")
    counts = np.searchsorted(labelled, found + tolerance_s, side="right") - first
    offsets = np.concatenate([[0], np.cumsum(counts)])
    columns = np.arange(offsets[-1]) + np.repeat(first - offsets[:-1], counts)
    pairs = csr_array(
        (np.ones(len(columns)), columns.astype(np.int32), offsets.astype(np.int32)),
        shape=(len(found), len(labelled)),
    )
    hits = int((maximum_bipartite_matching(pairs) >= 0).sum())
    return Score(hits, len(found) - hits, len(labelled) - hits)


def match_spans(found_s: Sequence[Span], labelled_s: Sequence[Span]) -> Score:
    hits = len(paired_spans(found_s, labelled_s))
    return Score(hits, len(found_s) - hits, len(labelled_s) - hits)


def paired_spans(found_s: Sequence[Span], labelled_s: Sequence[Span]) -> list[tuple[int, int]]:
    """Pair spans that overlap by half of the shorter one. Each list is sorted and disjoint."""
    pairs, i, j = [], 0, 0
    while i < len(found_s) and j < len(labelled_s):
        (a, b), (c, d) = found_s[i], labelled_s[j]
        if hit := 2 * (min(b, d) - max(a, c)) >= min(b - a, d - c):
            pairs.append((i, j))
        i, j = i + (hit or b <= d), j + (hit or b > d)
    return pairs


def _share(part: int, rest: int) -> float:
    return part / (part + rest) if part + rest else math.nan
