"""A regularly sampled signal that is read when it is needed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dosetrace._base.checks import Floats, FromFile, number
from dosetrace.errors import InputError
from dosetrace.kernels._internal import Coded, decode

CHUNK_SAMPLES = 1 << 20
MAX_VALUES = 1 << 31
MAX_TIME_S = 1e15
# A few rows with far-apart stamps must not cost gigabytes of NaN. Beyond so many samples, gaps are
# filled only up to this multiple of the samples that are there.
FREELY_FILLED = 1 << 24
MAX_FILLED_RATIO = 1000

Span = tuple[int, int]


def _not_coded(start: int, stop: int) -> None:
    return None


@dataclass(frozen=True, eq=False)
class Signal(FromFile):
    """One channel, or three axes side by side. NaN marks missing samples.

    Its samples stay in the file until they are asked for. It pickles as a reference to that file,
    so the process that receives it has to see the file under the same path.

    Attributes
    ----------
    name : str
    fs : float
        Sampling rate in Hz.
    unit : str or None
        None if the file does not say.
    start_s : float
        The time of its first sample, from the recording's start.
    samples : int
        Its length, gaps included.
    """

    name: str
    fs: float
    unit: str | None
    start_s: float
    samples: int
    # Gives the samples from one index up to another, both within the signal.
    _read: Callable[[int, int], Floats] = field(repr=False)
    # The stretches between long gaps.
    _spans: Sequence[Span] = field(repr=False)
    # Gives them as `_read` does, but undecoded; or None where it cannot.
    _coded: Callable[[int, int], Coded | None] = field(default=_not_coded, repr=False)
    # How many of its samples the file holds, if there may be gaps.
    _present: int | None = field(default=None, repr=False)

    @property
    def duration_s(self) -> float:
        """Its length in seconds, gaps included."""
        return self.samples / self.fs

    def chunks(self) -> Iterator[tuple[float, Floats]]:
        """Yield ``(start_s, values)`` pairs in order, skipping long gaps."""
        for first, last in self._spans:
            for start in range(first, last, CHUNK_SAMPLES):
                stop = min(start + CHUNK_SAMPLES, last)
                yield self.start_s + start / self.fs, self._read(start, stop)

    @cached_property
    def values(self) -> Floats:
        """All of it as one array, with NaN in the gaps."""
        if self.samples > min(MAX_VALUES, max_filled(self._present or self.samples)):
            raise InputError(f"{self.name} spans {self.samples:,} samples; read it by chunks()")
        return self._section(0, self.samples)

    def between(self, start_s: float, end_s: float) -> Floats:
        """Read one span, without loading the rest. Consecutive spans join without loss.

        Parameters
        ----------
        start_s, end_s : float
            Seconds from the recording's start, which may lie before this signal's `start_s`.

        Returns
        -------
        ndarray
            It begins at `start_s`, with NaN up to the signal's first sample and in its gaps. It
            stops at `end_s`, or at the signal's end if that comes first.

        Examples
        --------
        >>> import numpy as np
        >>> import dosetrace as dt
        >>> np.savetxt("ecg.csv", np.arange(500), header="ecg")
        >>> dt.read("ecg.csv", fs=100).ecg.between(1.0, 1.03)
        array([100., 101., 102.])
        """
        start_s = number("start_s", start_s, -MAX_TIME_S, MAX_TIME_S)
        start, stop = self._indices(start_s, number("end_s", end_s, start_s, MAX_TIME_S))
        if stop - start > MAX_VALUES:
            raise InputError(f"{stop - start:,} samples are too many at once; read shorter spans")
        return self._section(start, stop)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "values"}

    def _section(self, start: int, stop: int) -> Floats:
        """Read any range of indices, with NaN outside the signal."""
        first, last = (min(max(index, 0), self.samples) for index in (start, stop))
        values = self._read(first, last)
        if (first, last) == (start, stop):
            return values
        out = np.full((stop - start, *values.shape[1:]), np.nan)
        out[max(first - start, 0) :][: len(values)] = values
        return out

    def _stored_between(self, start_s: float, stop_s: float) -> Floats | Coded:
        """As `between`, for a kernel that can decode as it goes."""
        start, stop = self._indices(start_s, stop_s)
        return self._stored(start, stop) or self._section(start, stop)

    def _stored(self, start: int, stop: int) -> Coded | None:
        return self._coded(start, stop) if 0 <= start < stop <= self.samples else None

    def _indices(self, start_s: float, stop_s: float) -> Span:
        offset = round(self.start_s * self.fs)
        stop = min(round(stop_s * self.fs) - offset, self.samples)
        return min(round(start_s * self.fs) - offset, stop), stop


def chunk_spans_s(signal: Signal) -> Iterator[tuple[float, float]]:
    """Cut the time from the recording's start to the signal's end into spans that fit in memory."""
    step_s = CHUNK_SAMPLES / signal.fs
    for i in range(math.ceil((signal.start_s + signal.duration_s) / step_s)):
        yield i * step_s, (i + 1) * step_s


def chunks_from_zero(signal: Signal) -> Iterator[Floats]:
    """Read a signal from the recording's start, gaps included, as a monitor takes it."""
    return (signal.between(*span) for span in chunk_spans_s(signal))


def held_from_zero(signal: Signal) -> Signal:
    """Give slow epochs that begin off the recording's grid a value for each second.

    `chunks_from_zero` moves a signal to the nearest sample, which for minutes is up to 30 s away.
    """
    if signal.fs >= 1 or abs(signal.start_s - round(signal.start_s * signal.fs) / signal.fs) < 0.5:
        return signal

    def read(start: int, stop: int) -> Floats:
        middles_s = np.arange(start, stop + 1) + 0.5
        index = np.floor((middles_s - signal.start_s) * signal.fs).astype(np.int64)
        return np.asarray(signal._section(index[0], index[-1] + 1)[index[:-1] - index[0]])

    count = max(math.ceil(signal.start_s + signal.duration_s), 1)
    return Signal(signal.name, 1.0, signal.unit, 0.0, count, read, [(0, count)])


def max_filled(present: int) -> int:
    """Say to what length so many samples may be filled up with NaN."""
    return max(FREELY_FILLED, MAX_FILLED_RATIO * present)


def nearest(signal: Signal, to: Signal, start: int, stop: int) -> Floats:
    """Give the samples nearest to those of another, as two sensors never share a rate exactly."""
    times_s = to.start_s + np.arange(start, stop + 1) / to.fs
    index = np.rint((times_s - signal.start_s) * signal.fs).astype(np.int64)
    index[index == -1] = 0
    index[index == signal.samples] = signal.samples - 1
    rows = signal._section(int(index[0]), int(index[-1]) + 1)
    return np.asarray(rows[index[:-1] - index[0]])


def side_by_side(name: str, axes: Sequence[Signal]) -> Signal:
    """Join channels of one rate into the columns of one signal."""
    fs, start_s = axes[0].fs, min(axis.start_s for axis in axes)
    offsets = [round((axis.start_s - start_s) * fs) for axis in axes]
    placed = list(zip(axes, offsets, strict=True))

    def read(start: int, stop: int) -> Floats:
        coded = [each for axis, by in placed if (each := axis._stored(start - by, stop - by))]
        if len(coded) == len(axes):
            return decode(*coded)
        rows = np.empty((stop - start, len(axes)))
        for first in range(start, stop, CHUNK_SAMPLES):
            last = min(first + CHUNK_SAMPLES, stop)
            for column, (axis, by) in enumerate(placed):
                rows[first - start : last - start, column] = axis._section(first - by, last - by)
        return rows

    spans: list[Span] = []
    for first, last in sorted((a + by, b + by) for axis, by in placed for a, b in axis._spans):
        if spans and first <= spans[-1][1]:
            first, previous_last = spans.pop()
            last = max(last, previous_last)
        spans.append((first, last))
    samples = max(axis.samples + by for axis, by in placed)
    present = max(axis._present or axis.samples for axis in axes)
    return Signal(name, fs, axes[0].unit, start_s, samples, read, spans, _present=present)
