"""Reading each session, and what its observers marked."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dosetrace import smoking
from dosetrace._base.calendar import seconds_outside
from dosetrace._base.checks import Span
from dosetrace.io import Recording
from dosetrace.io._internal import read_labels, wrist_sensors
from dosetrace.studies._cohort import Row

LABEL_FILES = ("labels", "second_labels")
COLUMNS = {name: (name,) for name in (*LABEL_FILES, "forearm")}
KINDS = ("puff", "cigarette", "other")
AXES = {"auto": "auto", "x": "x", "y": "y"}


class Annotation(NamedTuple):
    """The puffs and cigarettes that an observer or a method found in a session."""

    puffs: list[Span]
    cigarettes: list[Span]

    @classmethod
    def from_result(cls, result: smoking.Result) -> "Annotation":
        return cls(*([(e.start_s, e.end_s) for e in x] for x in (result.puffs, result.cigarettes)))

    def outside(self, unobserved: Sequence[Span]) -> "Annotation":
        """Keep what lies mostly in the time that the watch recorded."""
        return Annotation(
            *([x for x in own if 2 * seconds_outside(unobserved, x) >= x[1] - x[0]] for own in self)
        )

    def puffs_of(self, cigarette: Span) -> list[Span]:
        return [puff for puff in self.puffs if cigarette[0] <= sum(puff) / 2 <= cigarette[1]]


class LabelledSession(NamedTuple):
    row: Row
    session: smoking.Session
    truth: Annotation
    second: Annotation | None
    usable_s: float
    unseen_puffs: int  # marked puffs that are left out because they fall in unusable time

    @property
    def has_gaps(self) -> bool:
        duration_s = len(self.session.accel) / self.session.fs
        return bool(self.unseen_puffs) or self.usable_s < 0.9 * duration_s

    def detect(self, **options: Any) -> Annotation:
        own = self.session
        return Annotation.from_result(
            smoking.detect(own.accel, own.fs, gyro=own.gyro, forearm=own._forearm, **options)
        )


def read_session(row: Row) -> LabelledSession:
    with row.naming_errors():
        recording = row.read()
        sensors = wrist_sensors(recording)[0]
        end_s = sensors.signal.start_s + sensors.signal.duration_s
        truth, second = (_read_annotation(row, key, recording, end_s) for key in LABEL_FILES)
        assert truth
        (accel, gyro), fs = sensors.between(0, end_s), sensors.signal.fs
        worn = smoking.detect(accel, fs)
        seen = truth.outside(worn.unobserved)
        session = smoking.Session(
            accel, fs, seen.puffs, gyro=gyro, forearm=row.label("forearm", AXES, "auto")
        )
    second = second and second.outside(worn.unobserved)
    unseen_puffs = len(truth.puffs) - len(seen.puffs)
    return LabelledSession(row, session, seen, second, worn.usable_s, unseen_puffs)


def _read_annotation(row: Row, key: str, recording: Recording, end_s: float) -> Annotation | None:
    if not (paths := row.files(key)):
        return None
    labels = []
    for path in paths:
        labels += read_labels(path, "puff", end_s, recording.start, row.date_order, KINDS)
    puffs, cigarettes = (sorted(x[:2] for x in labels if x.kind == kind) for kind in KINDS[:2])
    for first, second in (pair for own in (puffs, cigarettes) for pair in pairwise(own)):
        if second[0] < first[1]:
            raise row.error(
                f"in {paths[0].name}, the labels at {first[0]:g} s and {second[0]:g} s overlap"
            )
    return Annotation(puffs, cigarettes or _cigarettes_by_paper_rule(puffs))


def _cigarettes_by_paper_rule(puffs: Sequence[Span]) -> list[Span]:
    params, spans = smoking.Params(), np.reshape(puffs, (-1, 2))
    breaks = 1 + np.flatnonzero(spans[1:, 0] - spans[:-1, 1] > params.paper_max_gap_s)
    runs = (run for run in np.split(spans, breaks) if len(run) >= params.paper_min_puffs)
    return [(float(run[0, 0]), float(run[-1, 1])) for run in runs]
