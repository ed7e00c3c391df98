"""Non-wear detection: when a watch is off the wrist, or its sensor is faulty."""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices, Records, Span
from dosetrace._base.series import runs
from dosetrace.kernels._internal import EPOCH_TICKS, BlockStream, WearSign, WearSigns
from dosetrace.motion._wear_runs import (
    all_constant,
    constant_runs,
    long_runs,
    noisy_dead_runs,
    runs_without_gravity,
)

TICK_S = 0.5
STILL_S = 600.0  # the wrist of a person who is awake is never still for this long
BUMP_TICKS = 4  # a movement that is no longer than this may be a knock on the table
STUCK_S = 30.0  # a working sensor never repeats one value for this long
# One axis of a coarse sensor does so at rest, but not through this many movements of the others.
DEAD_AXIS_JUMPS = 3
# The plausible magnitudes at a wrist: gravity, and at most a few times as much.
PLAUSIBLE_G = (0.2, 8.0)
ANY_G = (0.0, np.inf)
NOTED_SHARE = 0.05
# Where only the whole result is wanted, this many ticks are judged at a time.
BATCH_TICKS = 1 << 16


class Cause(IntEnum):
    """Why time is not usable. Of several causes, the last in this list is named."""

    NONE, BRIEF, IMPLAUSIBLE, NO_GRAVITY, DEAD_X, DEAD_Y, DEAD_Z, STILL, STUCK, ABSENT = range(10)

    def reason(self) -> str:
        if Cause.DEAD_X <= self <= Cause.DEAD_Z:
            axis = "xyz"[self - Cause.DEAD_X]
            return f"{axis} never changes while the other axes do, so that axis is dead or stuck"
        return REASONS[self]


REASONS = {
    Cause.BRIEF: "the signal comes in stretches that are too short to use",
    Cause.IMPLAUSIBLE: "the acceleration has a size that no wrist gives",
    Cause.NO_GRAVITY: "the signal shows no gravity, as when a gyroscope is given as acceleration",
    Cause.STILL: "a watch lies still, as on a table",
    Cause.STUCK: "a watch repeats one value",
    Cause.ABSENT: "a watch gives no samples",
}
# These are faults of the set-up, which the user can mend, and so each gets a note of its own.
FAULTS = (Cause.NO_GRAVITY, Cause.DEAD_X, Cause.DEAD_Y, Cause.DEAD_Z)
DEAD_AXIS_REASONS = {each.reason() for each in (Cause.DEAD_X, Cause.DEAD_Y, Cause.DEAD_Z)}


class Wear:
    """Finds the time in which a watch was off or not recording. It lags by `STILL_S`.

    Parameters
    ----------
    gap_s : float
        The shortest gap that blinds the detector.
    needed_s : float
        The shortest stretch between two gaps that the detector can use.
    plausible_g, resting_g : (float, float)
        The valid magnitudes at any time, and while the sensor is at rest. Any other is a fault.
        Gravity is expected unless a magnitude of 0 is plausible.
    one_is_enough : bool
        Whether time is usable while any sensor is, rather than while all are.

    Attributes
    ----------
    causes : dict of str to list of (start_s, end_s)
        The unusable time for each reason, in pieces. It is kept only while `keeps_causes` is set.
    """

    def __init__(
        self,
        fs: float,
        sensors: int,
        *,
        gap_s: float,
        needed_s: float,
        plausible_g: tuple[float, float] = PLAUSIBLE_G,
        resting_g: tuple[float, float] = ANY_G,
        one_is_enough: bool = False,
    ) -> None:
        self._fs, self._tick_rows = fs, max(1, round(TICK_S * fs))
        tick_s = self._tick_rows / fs
        self._still, self._stuck, self._gap, self._needed = (
            round(each / tick_s) for each in (STILL_S, STUCK_S, max(gap_s, tick_s), needed_s)
        )
        self._lag = max(self._still, self._gap) + self._needed + EPOCH_TICKS + BUMP_TICKS
        self._expects_gravity = plausible_g[0] > 0
        self._blocks = BlockStream(self._tick_rows, sensors)
        self._pending = self._blocks.flush()  # the ticks of an incomplete epoch
        self._readers = [WearSigns(plausible_g, resting_g) for _ in range(sensors)]
        self._signs = np.empty((len(WearSign), sensors, 0), bool)
        self._rows = self._ticks = self._reported = 0
        self._rows_by_cause: Counter[Cause] = Counter()
        self._one_is_enough = one_is_enough
        self._ticks_by_sensor = np.zeros((sensors, len(Cause)), np.int64)  # only if one is enough
        self._off_since: int | None = None
        self.keeps_causes = False
        self.causes: dict[str, list[Span]] = {}

    @property
    def time_s(self) -> float:
        return self._rows / self._fs

    @property
    def usable_s(self) -> float:
        return self._rows_by_cause[Cause.NONE] / self._fs

    def push(self, accel: Floats) -> list[Span]:
        """Take contiguous rows in g, and return the unusable stretches that have ended."""
        self._rows += len(accel)
        new = self._blocks.push(accel)
        if not len(new):
            return []
        ticks = np.concatenate([self._pending, new]) if len(self._pending) else new
        whole = len(ticks) // EPOCH_TICKS * EPOCH_TICKS
        self._pending = ticks[whole:].copy()
        self._add(ticks[:whole])
        if self.keeps_causes and self._ticks - self._reported < BATCH_TICKS:
            return []
        return self._report_until(self._ticks - self._lag)

    def flush(self) -> list[Span]:
        """Return the last stretches. A recording that never moves was not worn, however short."""
        self._add(np.concatenate([self._pending, self._blocks.flush()]))
        self._still, self._stuck, self._gap = (
            min(each, self._ticks) for each in (self._still, self._stuck, self._gap)
        )
        spans = self._report_until(self._ticks)
        if self._off_since is not None:
            spans.append((self._off_since / self._fs, self.time_s))
        return spans

    def notes(self) -> list[str]:
        """Say how much time was unusable, and name each fault."""
        notes = coverage_notes(self.usable_s, self.time_s)
        for cause in FAULTS:
            lost_s = self._rows_by_cause[cause] / self._fs
            if lost_s > min(STUCK_S - 1, NOTED_SHARE * self.time_s):
                notes.append(f"For {lost_s:,.0f} s {cause.reason()}.")
        for number, ticks in enumerate(self._ticks_by_sensor, 1):
            if (share := ticks[1:].sum() / max(self._ticks, 1)) >= NOTED_SHARE:
                reason = Cause(1 + int(ticks[1:].argmax())).reason()
                notes.append(
                    f"For {share:.0%} of the recording, watch {number} was not usable and only the "
                    f"other was read. Mostly {reason}."
                )
        return notes

    def _add(self, ticks: Records) -> None:
        if len(ticks):
            signs = [
                reader.push(np.ascontiguousarray(own)).reshape(len(WearSign), -1)
                for reader, own in zip(self._readers, ticks.T, strict=True)
            ]
            self._signs = np.concatenate([self._signs, np.stack(signs, axis=1)], axis=2)
            self._ticks += len(ticks)

    def _report_until(self, until: int) -> list[Span]:
        if until <= self._reported:
            return []
        first = self._ticks - self._signs.shape[2]
        causes = self._combined_causes(slice(self._reported - first, until - first))
        self._signs = self._signs[..., -2 * self._lag :].copy()
        bounds = [0, *(np.flatnonzero(causes[1:] != causes[:-1]) + 1).tolist(), len(causes)]
        rows = [min((self._reported + each) * self._tick_rows, self._rows) for each in bounds]
        self._reported, ended = until, []
        for cause, start, stop in zip(
            map(Cause, causes[bounds[:-1]]), rows, rows[1:], strict=False
        ):
            self._rows_by_cause[cause] += stop - start
            if cause and self.keeps_causes:
                span = (start / self._fs, stop / self._fs)
                self.causes.setdefault(cause.reason(), []).append(span)
            if cause and self._off_since is None:
                self._off_since = start
            elif not cause and self._off_since is not None:
                ended.append((self._off_since / self._fs, start / self._fs))
                self._off_since = None
        return ended

    def _combined_causes(self, ticks: slice) -> Indices:
        if not self._one_is_enough:
            return self._causes(self._signs)[ticks]
        sensors = np.split(self._signs, self._signs.shape[1], axis=1)
        causes = np.array([self._causes(signs)[ticks] for signs in sensors])
        usable = (causes == Cause.NONE).any(axis=0)
        for counts, own in zip(self._ticks_by_sensor, causes, strict=True):
            counts += np.bincount(own[usable], minlength=len(Cause))
        return np.where(usable, Cause.NONE, causes[0])

    def _causes(self, all_signs: Flags) -> Indices:
        causes = np.zeros(self._signs.shape[2], np.int64)
        if 2 * self._ticks < self._needed:
            causes[:] = Cause.BRIEF
        found = [each for signs in all_signs.swapaxes(0, 1) for each in self._unusable(signs)]
        for cause, spans in sorted(found, key=lambda each: each[0]):
            for start, stop in spans.tolist():
                causes[start:stop] = cause
        if found:
            between = runs(causes > 0).ravel()[1:-1].reshape(-1, 2)
            for start, stop in between[between[:, 1] - between[:, 0] < self._needed]:
                causes[start:stop] = Cause.BRIEF
        return causes

    def _unusable(self, signs: Flags) -> Iterator[tuple[Cause, Indices]]:
        """Yield one sensor's unusable runs of ticks."""
        yield Cause.STILL, self._still_runs(signs[WearSign.moved])
        yield Cause.ABSENT, long_runs(signs[WearSign.absent], self._gap)
        yield Cause.IMPLAUSIBLE, long_runs(signs[WearSign.implausible], self._gap)
        if self._expects_gravity:
            yield Cause.NO_GRAVITY, runs_without_gravity(signs)
        yield Cause.STUCK, constant_runs(all_constant(signs), self._stuck)
        for axis in range(3):
            spans = constant_runs(signs[axis], self._stuck)
            dead = [
                stop - start >= self._still
                or signs[WearSign.jumped, start + 1 : stop].sum() >= DEAD_AXIS_JUMPS
                for start, stop in spans.tolist()
            ]
            yield Cause(Cause.DEAD_X + axis), spans[np.array(dead, bool)]
            if self._expects_gravity:
                yield Cause(Cause.DEAD_X + axis), noisy_dead_runs(signs, axis, self._stuck)

    def _still_runs(self, moved: Flags) -> Indices:
        movements = long_runs(moved, BUMP_TICKS + 1)
        spans = np.concatenate([[0], movements.ravel(), [len(moved)]]).reshape(-1, 2)
        # A change of posture shows for an epoch after it has ended.
        spans[1:, 0] = np.maximum(spans[1:, 0] - EPOCH_TICKS, movements[:, 0] + 1)
        return np.asarray(spans[spans[:, 1] - spans[:, 0] >= self._still])


def coverage_notes(usable_s: float, duration_s: float) -> list[str]:
    if not duration_s:
        return ["The recording is empty."]
    if (share := 1 - usable_s / duration_s) < NOTED_SHARE:
        return []
    return [f"For {share:.0%} of the recording a watch was off, or gave no samples or wrong ones."]
