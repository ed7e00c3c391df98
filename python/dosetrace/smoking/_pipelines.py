"""From the sensors that a method reads to its events."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.kernels._internal import Forearm, ForearmStream, Trees
from dosetrace.smoking._chain import Chain
from dosetrace.smoking._cigarettes import Grouper
from dosetrace.smoking._forearm import (
    FOREARMS,
    notes_on_assumed,
    notes_on_found,
    with_x_and_y_swapped,
)
from dosetrace.smoking._methods import Edges, Ensemble, Method, Posture, Windows
from dosetrace.smoking._model import Learned
from dosetrace.smoking._params import Params
from dosetrace.smoking._sessions import side_by_side

ONLY_THE_FIRST = (
    "Only the first sensor is read. A second wrist goes in other_wrist, or its own file."
)


class Pipeline(Protocol):
    def select(self, accel: Reals, gyro: Reals | None, other_wrist: Reals | None) -> list[Reals]:
        """Give the arrays that the method reads, or refuse them."""

    def push(self, parts: Sequence[Floats]) -> tuple[Floats, list[Event]]:
        """Take a block of each. Give the rows that show the wear time, and the events."""

    def flush(self) -> list[Event]: ...

    def forearms(self) -> list[Forearm]:
        """Give each wrist's axis, as the method read it."""

    def notes(self) -> list[str]: ...


class ChainPipeline:
    def __init__(
        self,
        fs: float,
        wrists: int,
        forearm: str,
        trees: Trees,
        learned: Learned | None,
        params: Params,
    ) -> None:
        if learned and not learned.personal:
            raise InputError(
                "this model holds nothing for method 'chain': it is from dosetrace 0.1, or its "
                "puffs are no rises of the forearm. Train it again, or leave the method out"
            )
        personal = learned.personal if learned else None
        self._chain = Chain(fs, wrists, FOREARMS[forearm], trees, personal, params)
        self._is_given, self._has_unread_columns = forearm != "auto", False

    def select(self, accel: Reals, gyro: Reals | None, other_wrist: Reals | None) -> list[Reals]:
        self._has_unread_columns = accel.shape[1] > 3 and other_wrist is None
        return [accel[:, :3]] if other_wrist is None else [accel[:, :3], other_wrist]

    def push(self, parts: Sequence[Floats]) -> tuple[Floats, list[Event]]:
        return parts[0] if len(parts) == 1 else np.hstack(parts), self._chain.push(parts)

    def flush(self) -> list[Event]:
        return self._chain.flush()

    def forearms(self) -> list[Forearm]:
        return self._chain.forearms()

    def notes(self) -> list[str]:
        notes = [ONLY_THE_FIRST] if self._has_unread_columns else []
        return notes if self._is_given else notes + notes_on_found(self._chain.forearms())


class PuffCountPipeline:
    """For the methods that find each puff by itself with x along the forearm, and count them."""

    def __init__(
        self, method: str, fs: float, forearm: str, learned: Learned | None, params: Params
    ) -> None:
        self._method, self._swaps = method, forearm == "y"
        self._accelerometers, self._gyroscopes = _sensors_read(method, learned)
        self._sensors = self._accelerometers + self._gyroscopes
        self._finder = _puff_finder(method, fs, 3 * self._sensors, learned, params)
        if method in ("edges", "svm"):
            self._grouper = Grouper(params.paper_min_puffs, params.paper_max_gap_s, None)
        else:
            self._grouper = Grouper(params.min_puffs, params.max_gap_s, params.min_evidence)
        # Wear time follows the first accelerometer, and a gap in one of these is unobserved too.
        self._needed = _sensors_needed(method, learned)
        # A model's edges and SVM have learned their own axes.
        assumes_x = forearm == "auto" and not self._needed
        self._forearm = ForearmStream(fs, 3 * self._sensors) if assumes_x else None

    def select(self, accel: Reals, gyro: Reals | None, other_wrist: Reals | None) -> list[Reals]:
        if other_wrist is not None:
            raise InputError(
                f"only method 'chain' reads other_wrist, and this call has {self._method!r}, "
                "by name or by its params or model; give method='chain'"
            )
        if self._sensors == 1:
            return [accel[:, :3]]
        if accel.shape[1] != 3 * self._accelerometers:
            raise InputError(
                f"accel must have {3 * self._accelerometers} columns, as in the model's training; "
                f"received {accel.shape[1]}"
            )
        if not self._gyroscopes:
            return [accel]
        if gyro is None or gyro.shape[1] != 3 * self._gyroscopes:
            raise InputError(
                f"the model's SVM reads a gyro of {3 * self._gyroscopes} columns, and received "
                f"{'none' if gyro is None else gyro.shape[1]}; method='posture' needs none"
            )
        return [accel, gyro]

    def push(self, parts: Sequence[Floats]) -> tuple[Floats, list[Event]]:
        # The gesture finder behind "posture" leaves out faulty samples by itself.
        rows = parts[0] if self._method == "posture" else side_by_side(parts)
        if self._forearm:
            self._forearm.push(rows)
        read = np.ascontiguousarray(with_x_and_y_swapped(rows)) if self._swaps else rows
        findings = self._finder.push(read)
        return self._as_worn(rows), self._grouper.push(findings, self._finder.settled_s)

    def flush(self) -> list[Event]:
        return self._grouper.push(self._finder.flush(), math.inf)

    def forearms(self) -> list[Forearm]:
        return [Forearm.y if self._swaps else Forearm.x]

    def notes(self) -> list[str]:
        return notes_on_assumed(self._forearm.forearm, self._method) if self._forearm else []

    def _as_worn(self, rows: Floats) -> Floats:
        if self._sensors == 1:
            return rows
        lacking = np.isnan(rows.reshape(len(rows), -1, 3)[:, self._needed]).any(axis=(1, 2))
        return np.where(np.reshape(lacking, (-1, 1)), np.nan, rows[:, :3])


def _sensors_read(name: str, learned: Learned | None) -> tuple[int, int]:
    if not learned or name == "posture":
        return 1, 0
    reads_gyro = name != "edges" and learned.reads_gyro
    return learned.accelerometers, learned.gyroscopes if reads_gyro else 0


def _sensors_needed(name: str, learned: Learned | None) -> list[int]:
    if learned and name == "svm":
        return list(learned.svm.settings.sensors)
    return [learned.edges.channel // 3] if learned and name == "edges" else []


def _puff_finder(
    name: str, fs: float, columns: int, learned: Learned | None, params: Params
) -> Method:
    if name == "posture":
        return Posture(fs, columns, learned, params)
    if name == "edges":
        return Edges(fs, learned, params)
    if learned is None:
        raise InputError(f"method {name!r} needs a model; see dosetrace.smoking.train")
    return (
        Windows(fs, columns, learned) if name == "svm" else Ensemble(fs, columns, learned, params)
    )
