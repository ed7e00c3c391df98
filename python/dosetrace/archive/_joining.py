"""A plan's files as one recording. Each is opened when its turn comes, and let go after it."""

import bisect
import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.warn import collecting
from dosetrace.archive._job import Job
from dosetrace.archive._plan import Part, Plan, Track
from dosetrace.archive._survey import Remark, opened
from dosetrace.errors import InputError
from dosetrace.io import RR, Recording, Signal
from dosetrace.io._internal import (
    Source,
    assemble,
    joined_activity,
    joined_heart_rates,
    nearest,
    on_one_clock,
    parse_units,
    shifted,
)
from dosetrace.kernels._internal import Coded

Remarks = list[Remark]


class BadFileError(InputError):
    def __init__(self, part: Part, reason: object) -> None:
        super().__init__(str(reason))
        self.name = part.file.name


def recording_of(job: Job, plan: Plan, remarks: Remarks) -> Recording:
    """Open a plan as one recording. The readers' warnings go to `remarks` as it is read."""
    start, file = plan.first.start, plan.first.file
    if start:
        sources = [_Joined(job, plan, track, remarks).source() for track in plan.tracks]
    else:
        each = [_guarded(part, job, remarks) for part in plan.parts]
        sources = on_one_clock([source for some in each for source in some])[1]
    judges_ecg = "ecg" in job.spec.needs and plan.first.has(["ecg"])
    lead = (file.channel or job.reading.channel) if judges_ecg else None
    units = parse_units(next((x.file.unit for x in plan.parts if x.file.unit), job.reading.unit))
    return assemble(start, sources, lead, units)


@contextlib.contextmanager
def _blaming(part: Part, remarks: Remarks) -> Iterator[None]:
    try:
        with collecting() as said:
            yield
    except InputError as error:
        raise BadFileError(part, error) from error
    remarks += (Remark.of(part.file, each) for each in said)


def _guarded(part: Part, job: Job, remarks: Remarks) -> list[Source]:
    def guarded(read: Callable[[int, int], Any], start: int, stop: int) -> Any:
        with _blaming(part, remarks):
            return read(start, stop)

    def wrapped(each: Signal) -> Signal:
        return replace(
            each, _read=partial(guarded, each._read), _coded=partial(guarded, each._coded)
        )

    with _blaming(part, remarks):
        sources = opened(job, part.file)
    return [replace(each, signals=[*map(wrapped, each.signals)]) for each in sources]


class _Joined:
    def __init__(self, job: Job, plan: Plan, track: Track, remarks: Remarks) -> None:
        self._track, self._duration_s = track, plan.duration_s
        self._is_main = track is plan.tracks[0]
        self._offsets_s = [round(part.span_s[0] - plan.first.span_s[0], 6) for part in track]
        self._sources = lru_cache(2)(lambda i: on_one_clock(_guarded(track[i], job, remarks))[1])

    def source(self) -> Source:
        first = self._track[0]
        signals = [self._signal(number) for number in range(len(first.survey.channels))]
        source = Source(first.file.name, None, signals, self._rr() if first.has(["rr"]) else None)
        return self._with_readings(source) if any(x.survey.by_rows for x in self._track) else source

    def _with_readings(self, source: Source) -> Source:
        rates, activities = [], []
        for at, offset_s in enumerate(self._offsets_s):
            for each in (shifted(x, offset_s) for x in self._sources(at)):
                rates += [each.heart_rate] if each.heart_rate and self._is_main else []
                activities += [each.activity] if each.activity else []
        return replace(
            source,
            by_rows=True,
            heart_rate=joined_heart_rates(rates) if rates else None,
            activity=joined_activity(activities) if activities else None,
        )

    def _rr(self) -> RR:
        found = [next(x.rr for x in self._sources(i) if x.rr) for i in range(len(self._track))]
        times_s = np.concatenate(
            [x.times_s + s for x, s in zip(found, self._offsets_s, strict=True)]
        )
        new = times_s >= np.maximum.accumulate(times_s)
        return RR(times_s[new], np.concatenate([each.rr_s for each in found])[new])

    def _signal(self, number: int) -> Signal:
        """Use the earlier of two files that overlap, and the nearest samples at another rate."""
        longest = max(self._track, key=lambda part: part.survey.duration_s)
        name, fs, unit, *_ = longest.survey.channels[number]
        spans: list[tuple[int, int]] = []
        for part, offset_s in zip(self._track, self._offsets_s, strict=True):
            _, own_fs, _, start_s, samples = part.survey.channels[number]
            first = round((offset_s + start_s) * fs)
            # A start is rounded to its format's precision, which is no gap.
            if spans and abs(first - spans[-1][1]) <= 1 + fs / 1000:
                first = spans[-1][1]
            spans.append((first, first + round(samples * fs / own_fs)))
        ends = np.maximum.accumulate([last for _, last in spans]).tolist()

        def own(at: int) -> Signal:
            return [signal for source in self._sources(at) for signal in source.signals][number]

        def piece(at: int, start: int, stop: int) -> Floats:
            signal, first = own(at), spans[at][0]
            if signal.fs == fs:
                return signal._section(start - first, stop - first)
            return nearest(signal, replace(signal, fs=fs), start - first, stop - first)

        def coded(start: int, stop: int) -> Coded | None:
            at = min(bisect.bisect_right(ends, start), len(spans) - 1)
            first, last = spans[at]
            if not first <= start < stop <= last or own(at).fs != fs:
                return None
            return own(at)._stored(start - first, stop - first)

        def read(start: int, stop: int) -> Floats:
            at = bisect.bisect_right(ends, start)
            if at < len(spans) and spans[at][0] <= start and stop <= spans[at][1]:
                return piece(at, start, stop)
            out = np.full(stop - start, np.nan)
            while at < len(spans) and spans[at][0] < stop:
                first = max(start, spans[at][0], ends[at - 1] if at else start)
                if first < (last := min(stop, spans[at][1])):
                    out[first - start : last - start] = piece(at, first, last)
                at += 1
            return out

        count = max(min(ends[-1], round(self._duration_s * fs) + len(spans)), 1)
        within = [(max(a, 0), min(b, count)) for a, b in spans if a < count and b > 0]
        return Signal(name, fs, unit, 0.0, count, read, within or [(0, 1)], coded)
