"""The smoking detector on staged gestures, daily activities and simulated people."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace import simulate, smoking
from dosetrace._base.checks import Flags, Floats, Span
from dosetrace._base.monitor import collect
from dosetrace._validation._events import middles_s, spans_of
from dosetrace._validation._loading import (
    acceleration_by_key,
    expect,
    naming_file,
    number_rows,
    whole_lines,
)
from dosetrace._validation._sets import M202A, TANG, WISDM, beside
from dosetrace.evaluate import Score, match_times
from dosetrace.io._internal import reading
from dosetrace.kernels._internal import Trees

TANG_HZ = 40
TANG_ROWS = 50_517
WISDM_HZ = 20
WISDM_EATING_OR_DRINKING = ("_H", "_I", "_J", "_K", "_L")
M202A_HZ = 25
# The rows of each block, and the middles of its puffs; both are model-labelled.
TIMED_BLOCKS = {
    (4100, 8200): [121.5, 141, 157, 173.5, 189],
    (21800, 25100): [562.5, 574.5, 586, 597.5, 608.5],
    (27700, 31500): [708.5, 719, 729.5, 743, 755.5, 766.5],
    (33400, 36800): [849, 859, 870.5, 883.5, 897],
    (43800, 47200): [1109, 1118, 1127.5, 1137.5, 1149, 1159],
}
FAINT_BLOCKS = {(11000, 14500): 5, (16500, 19800): 5, (38500, 42000): 6}

Marks = list[tuple[str, Span]]  # each gesture's kind, start and end
Staged = tuple[smoking.Session, Marks]


def detect(
    accel: Floats,
    fs: float,
    *,
    gyro: Floats | None = None,
    other_wrist: Floats | None = None,
    trees: Trees | None = None,
    **options: Any,
) -> smoking.Result:
    """Run `smoking.detect`, with these trees in place of those that ship."""
    monitor = smoking.Monitor(fs, _trees=trees, **options)
    return collect(monitor, [(accel, gyro, other_wrist)], traces=False)


def tang(data: Path) -> Floats:
    return number_rows(TANG.file(data), TANG_ROWS, 3, delimiter=",", skiprows=10)


def timed_puffs(accel: Floats, **options: Any) -> tuple[Score, int]:
    """Score the timed blocks in the whole recording. Count those that alone give a cigarette."""
    found_s = middles_s(detect(accel, TANG_HZ, **options).puffs)
    score, cigarettes = Score(), 0
    for (first, stop), true_s in TIMED_BLOCKS.items():
        within_s = found_s[(first <= found_s * TANG_HZ) & (found_s * TANG_HZ < stop)]
        score += match_times(within_s, true_s, tolerance_s=2)
        cigarettes += bool(detect(accel[first:stop], TANG_HZ, **options).cigarettes)
    return score, cigarettes


def m202a(data: Path) -> list[Staged]:
    recordings = []
    for path in M202A.files(data):
        accel, gyro = (_without_stale_rows(beside(path, name)) for name in ("acc.csv", "gyro.csv"))
        grid_ms = np.arange(accel[0, 0], accel[-1, 0], 1000 / M202A_HZ)
        marks = _marks(path, accel[0, 0])
        puffs_s = [span for kind, span in marks if kind == "Smoking"]
        accel, gyro = (_on_grid(rows, grid_ms) for rows in (accel, gyro))
        with naming_file(path.parent):
            recordings.append((smoking.Session(accel, M202A_HZ, puffs_s, gyro=gyro), marks))
    return recordings


def _marks(path: Path, start_ms: float) -> Marks:
    with reading(path, "markers of M202A"):
        rows = [row for row in csv.reader(whole_lines(path)) if row]
        expect(all(row[3:4] in (["Start"], ["End"]) for row in rows), "a row is no start or end")
        return [
            (a[2], ((float(a[0]) - start_ms) / 1000, (float(b[0]) - start_ms) / 1000))
            for a, b in pairwise(rows)
            if a[2] == b[2] and (a[3], b[3]) == ("Start", "End")
        ]


def _without_stale_rows(path: Path) -> Floats:
    """Leave out the rows that an earlier recording left at the start."""
    rows = number_rows(path, 2, 5, delimiter=",")
    return rows[1 + np.flatnonzero(np.abs(np.diff(rows[:, 0])) > 1000).max(initial=-1) :]


def _on_grid(rows: Floats, grid_ms: Floats) -> Floats:
    """Rows come in packets with one stamp, and are spread evenly between the stamps."""
    stamps_ms, firsts = np.unique(rows[:, 0], return_index=True)
    return rows[np.rint(np.interp(grid_ms, stamps_ms, firsts)).astype(int), 2:]


def gestures_with_a_puff(
    recordings: Iterable[Staged], **options: Any
) -> tuple[tuple[int, int], tuple[int, int]]:
    """Give (gestures with a puff, all gestures) for smoking, and for the other hand gestures."""
    hit, seen = Counter[bool](), Counter[bool]()
    for session, marks in recordings:
        found_s = middles_s(detect(session.accel, session.fs, **options).puffs)
        for kind, (start_s, end_s) in marks:
            if kind != "Walking":
                seen[kind == "Smoking"] += 1
                hit[kind == "Smoking"] += bool(np.any((start_s <= found_s) & (found_s <= end_s)))
    return (hit[True], seen[True]), (hit[False], seen[False])


def wisdm(data: Path) -> list[Floats]:
    """Give each person's recordings end to end, in g."""
    arrays = acceleration_by_key(WISDM.file(data))
    return [np.concatenate([arrays[key] for key in keys]) / 981 for keys in _keys_by_person(arrays)]


def wisdm_meals(data: Path) -> list[Flags]:
    """Say for each sample of `wisdm` whether the person eats or drinks."""
    arrays = acceleration_by_key(WISDM.file(data))
    return [
        np.concatenate(
            [np.full(len(arrays[k]), k.endswith(WISDM_EATING_OR_DRINKING)) for k in keys]
        )
        for keys in _keys_by_person(arrays)
    ]


def _keys_by_person(keys: Iterable[str]) -> list[list[str]]:
    return [[*own] for _, own in groupby(sorted(keys), lambda key: key.split("_")[0])]


def false_per_hour(people: Sequence[Floats], **options: Any) -> Floats:
    """Give the false cigarettes and the false puffs per hour."""
    results = [detect(accel, WISDM_HZ, **options) for accel in people]
    counts = np.sum([(len(each.cigarettes), len(each.puffs)) for each in results], axis=0)
    return np.asarray(counts * 3600 / sum(each.duration_s for each in results))


def simulated_session(
    person: int, seed: int, hours: float = 2, fs: float = 25, style: str = "staged"
) -> tuple[smoking.Session, list[Span]]:
    """Simulate a cigarette every 40 minutes among everything else. Also give the cigarettes."""
    lit_s = range(600, round(hours * 3600), 2400)
    made = simulate.smoking(
        hours * 3600, fs, cigarettes_s=lit_s, style=style, person=person, seed=seed
    )
    session = smoking.Session(
        made.accel, fs, spans_of(made, "puff"), gyro=made.gyro, other_wrist=made.other_wrist
    )
    return session, spans_of(made, "cigarette")
