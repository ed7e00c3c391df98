"""The smoking detector on real smokers, scored as the recordings' notes prescribe."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dosetrace import smoking
from dosetrace._base.checks import Floats, Indices, Span
from dosetrace._validation._events import overlaps, spans_of
from dosetrace._validation._smoking_trials import detect
from dosetrace._validation._wrist_recordings import Smoker
from dosetrace.evaluate import Score

MIN_EPISODE_PUFFS = 4
MAX_PAUSE_S = 240
TOLERANCE_S = 1.0


def episodes(smoker: Smoker) -> list[Indices]:
    """Give the puffs of each run of four or more, with pauses of at most four minutes."""
    pauses_s = smoker.puffs_s[1:, 0] - smoker.puffs_s[:-1, 1]
    runs = np.split(np.arange(len(smoker.hands)), 1 + np.flatnonzero(pauses_s > MAX_PAUSE_S))
    return [run for run in runs if len(run) >= MIN_EPISODE_PUFFS]


def each_wrist(smoker: Smoker, **options: Any) -> list[smoking.Result]:
    return [detect(accel, smoker.fs, **options) for accel in smoker.wrists]


def both_wrists(smoker: Smoker, **options: Any) -> smoking.Result:
    return detect(smoker.wrists[0], smoker.fs, other_wrist=smoker.wrists[1], **options)


def episodes_found(smoker: Smoker, by_wrist: Sequence[smoking.Result]) -> int:
    """Count those that a cigarette overlaps, on the wrist that has most of their puffs."""
    found = 0
    for run in episodes(smoker):
        result = by_wrist[int(np.bincount(smoker.hands[run]).argmax())]
        span = smoker.puffs_s[run[0], 0], smoker.puffs_s[run[-1], 1]
        found += overlaps(span, spans_of(result, "cigarette"))
    return found


def puff_score(found_s: Sequence[Span], true_s: Floats) -> Score:
    """Match puffs that overlap within a second, one to one and in order."""
    hits, index = 0, 0
    for start_s, end_s in found_s:
        while index < len(true_s) and true_s[index, 1] + TOLERANCE_S < start_s:
            index += 1
        if index < len(true_s) and true_s[index, 0] - TOLERANCE_S <= end_s:
            hits, index = hits + 1, index + 1
    return Score(hits, len(found_s) - hits, len(true_s) - hits)


def spliced(smoker: Smoker, filler: Floats, fs: float, seed: int = 0) -> Smoker:
    """Put stretches of another recording between the clips, in place of their artificial quiet."""
    rng, between = np.random.default_rng(seed), ~smoker.recorded
    wrists = []
    for accel in smoker.wrists:
        places = rng.integers(len(filler)) + np.arange(between.sum()) * fs / smoker.fs
        index, joined = np.arange(len(filler)), accel.copy()
        joined[between] = np.column_stack([np.interp(places % len(x), index, x) for x in filler.T])
        wrists.append(joined)
    return smoker._replace(wrists=(wrists[0], wrists[1]))


def split(smoker: Smoker, share: float) -> tuple[Smoker, Smoker]:
    """Cut a session in two, at the longest pause near this share of its puffs."""
    count = len(smoker.hands)
    places = np.arange(max(round(count * share) - 3, 1), round(count * share) + 4)
    puffs = places[(smoker.puffs_s[places, 0] - smoker.puffs_s[places - 1, 1]).argmax()]
    row = round(smoker.fs * (smoker.puffs_s[puffs, 0] + smoker.puffs_s[puffs - 1, 1]) / 2)

    def part(rows: slice, own: slice, start_s: float) -> Smoker:
        wrists = smoker.wrists[0][rows], smoker.wrists[1][rows]
        puffs_s, hands = smoker.puffs_s[own] - start_s, smoker.hands[own]
        return Smoker(smoker.name, wrists, smoker.fs, smoker.recorded[rows], puffs_s, hands)

    return part(slice(row), slice(puffs), 0), part(
        slice(row, None), slice(puffs, None), row / smoker.fs
    )


def session_of(smoker: Smoker) -> smoking.Session:
    left, right = smoker.wrists
    return smoking.Session(left, smoker.fs, smoker.puffs_s.tolist(), other_wrist=right)
