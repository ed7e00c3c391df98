"""Finding audio that the microphone never heard: replayed buffers and filler zeros.

Live audio has noise, so it neither repeats nor rests at zero. To read every sample once more would
take as long as the sonar itself, so this is a baby-step giant-step search. The stream is cut into
rows, and only each row's first samples, its mark, are kept. Now and then one row, a probe, is
compared at every offset with the earlier marks, which finds a repetition at any lag.
"""

import math

import numpy as np
from numpy.typing import NDArray

from dosetrace._base.checks import Reals

Samples = NDArray[np.float32]
Keys = NDArray[np.uint32]
Words = NDArray[np.uint64]

ROW, MARK = 512, 16
# With noise of this many quantisation steps, two marks agree by chance once in 10^13.
MIN_NOISE_STEPS = 2
# Zeros are sought twice a row, which finds a driver's usual buffers of 256 samples and more.
ZERO_STRIDE = 256
# How late a replay is noticed, against the cost of looking.
PROBE_EVERY_S = 2
MAX_LAG_S = 10
# A microphone's noise is 30-45 dB under the chirp, and the 16-bit rounding of a made one 77 dB.
MIN_NOISE_SHARE = 1e-7
TAPER = np.kaiser(64, 14)
# Odd, so that multiplying by them loses no bits.
PAIR_FACTOR, FOUR_FACTOR = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xC2B2AE3D27D4EB4F)


class FrameSpans:
    """Spans of frames, which are looked up in order."""

    def __init__(self) -> None:
        self._spans: list[tuple[int, int]] = []
        self._next = 0

    def add(self, start: int, stop: int) -> None:
        if self._spans and self._spans[-1][0] <= start <= self._spans[-1][1]:
            start, last_stop = self._spans.pop()
            stop = max(stop, last_stop)
        self._spans.append((start, stop))

    def take(self, count: int) -> list[slice]:
        """Give those among the next `count` frames, counted from the first of them."""
        first = self._next
        self._next += count
        found = [slice(max(start - first, 0), max(stop - first, 0)) for start, stop in self._spans]
        self._spans = [span for span in self._spans if span[1] > self._next]
        return found


class DriverFaults:
    """Finds the frames that faults spoil, in the same way however the audio is cut.

    Attributes
    ----------
    replayed, spoiled : FrameSpans
        The second also has those with filler zeros. A frame is decided once the audio reaches the
        end of the next frame.
    """

    def __init__(self, fs: float, frame_hz: float, frame_offset_s: float) -> None:
        self.replayed, self.spoiled = FrameSpans(), FrameSpans()
        self._frame = fs / frame_hz
        self._reach = fs * frame_offset_s + ZERO_STRIDE
        self._probe_rows = max(3, round(PROBE_EVERY_S * fs / ROW))
        self._lag_rows = int(MAX_LAG_S * fs / ROW) + 2
        self._pending: Samples = np.empty(0, np.float32)
        self._rows = 0
        self._marks: Samples = np.empty((0, MARK), np.float32)
        self._row_end: Reals = np.zeros((1, MARK), np.float32)
        self._noisy_from_row = math.inf

    def push(self, audio: Reals) -> None:
        """Take the next samples, which are contiguous."""
        with np.errstate(over="ignore", invalid="ignore"):
            if len(self._pending):
                # Of a long chunk, only the row that began before it is read from a copy.
                taken = len(audio) if len(audio) < 64 * ROW else ROW - len(self._pending)
                self._read(np.concatenate([self._pending, audio[:taken]], dtype=np.float32))
                audio = audio[taken:]
            if len(audio):
                self._read(audio)

    def _read(self, audio: Reals) -> None:
        count = len(audio) // ROW
        self._pending = audio[count * ROW :].astype(np.float32)
        if not count:
            return
        rows = audio[: count * ROW].reshape(count, ROW)
        # Seen as one item, a mark is copied in one move.
        new_marks = rows.view(f"V{MARK * audio.itemsize}")[:, :1].copy().view(audio.dtype)
        marks = np.concatenate([self._marks, new_marks], dtype=np.float32)
        first = (self._probe_rows // 3 - self._rows) % self._probe_rows
        if first < count:
            # A probe starts with the end of the row before, so that a mark fits at every offset.
            ends = rows[(first or self._probe_rows) - 1 : -1 : self._probe_rows, -MARK:]
            if not first:
                ends = np.concatenate([self._row_end, ends])
            probes = np.concatenate([ends, rows[first :: self._probe_rows]], 1, dtype=np.float32)
            self._find_replays(probes, self._rows + first, marks)
        self._find_zeros(rows)
        self._marks = marks[-self._lag_rows :]
        self._row_end = rows[-1:, -MARK:].copy()
        self._rows += count

    def _find_replays(self, probes: Samples, first_row: int, marks: Samples) -> None:
        probe_keys, mark_keys = _probe_keys(probes), _mark_keys(marks)
        # Live audio ends here, with no two keys alike.
        keys = np.concatenate([probe_keys.ravel(), mark_keys])
        keys.sort()
        repeats = np.count_nonzero(keys[1:] == keys[:-1]) > len(probes)  # each holds its own mark
        for index, probe in enumerate(probes):
            row = first_row + index * self._probe_rows
            if row > self._noisy_from_row and not repeats:
                return
            stop = row - self._rows + len(self._marks)
            earlier = slice(max(stop - self._lag_rows, 0), stop)
            repeated = repeats and _repeats(
                probe, probe_keys[index], marks[earlier], mark_keys[earlier]
            )
            if (repeated or row < self._noisy_from_row) and _has_noise(probe, marks[earlier]):
                self._noisy_from_row = min(self._noisy_from_row, row)
                if repeated:
                    frames = self._undecided(row), self._undecided(row + self._probe_rows)
                    self.replayed.add(*frames)
                    self.spoiled.add(*frames)

    def _find_zeros(self, rows: Reals) -> None:
        half = MARK // 2
        strides = rows.reshape(-1, ZERO_STRIDE)
        (suspects,) = (strides[:, half] == 0).nonzero()
        if not len(suspects):
            return
        # A long run reaches half a mark to one side, and eight flags are tested as one word.
        (sides,) = ((strides[suspects, :MARK] != 0).view(np.uint64).ravel() == 0).nonzero()
        for stride in suspects[sides // 2].tolist():
            sample = self._rows * ROW + stride * ZERO_STRIDE + half
            # Audio that was made without noise rests at zero between chirps.
            if sample // ROW > self._noisy_from_row:
                first = int((sample - self._reach) // self._frame)
                last = int((sample + self._reach) // self._frame)
                self.spoiled.add(max(first, self._undecided(sample // ROW)), last + 1)

    def _undecided(self, row: int) -> int:
        """Give the first frame that cannot have been returned before this row is whole."""
        return math.ceil(((row + 1) * ROW) / self._frame) - 2


def _mark_keys(marks: Samples) -> Keys:
    """Hash the first eight samples of each mark."""
    pairs = marks.view(np.uint64)
    return _key(_four(pairs[:, 0], pairs[:, 1]), _four(pairs[:, 2], pairs[:, 3]))


def _probe_keys(probes: Samples) -> Keys:
    """Give the key that a mark would have at each offset into each probe."""
    pairs = np.ndarray((len(probes), ROW + 6), np.uint64, probes, 0, probes.strides).copy()
    fours = _four(pairs[:, :-2], pairs[:, 2:])
    return _key(fours[:, :-4], fours[:, 4:])


def _four(first_pair: Words, second_pair: Words) -> Words:
    return first_pair * PAIR_FACTOR + second_pair


def _key(first_four: Words, second_four: Words) -> Keys:
    """Keep the upper half of the hash, because 32 bits sort twice as fast as 64."""
    return (first_four * FOUR_FACTOR + second_four).view(np.uint32)[..., 1::2]


def _has_noise(probe: Samples, marks: Samples) -> bool:
    """Tell whether most of a probe has a noise floor, above its quantisation step."""
    levels = np.unique(probe).astype(float)
    if len(levels) < 2 or not np.isfinite(levels).all():
        return False
    spectra = np.abs(np.fft.rfft(probe[:ROW].reshape(-1, len(TAPER)) * TAPER)) ** 2
    # The lower quartile of white noise's periodogram is 0.29 of its mean.
    quartiles = np.sort(spectra)[:, spectra.shape[1] // 4] / (0.29 * (TAPER @ TAPER))
    power = np.square(marks[np.isfinite(marks)], dtype=float).sum() / max(marks.size, 1)
    floor = np.median(quartiles)
    return bool(
        floor > max(MIN_NOISE_SHARE * power, (MIN_NOISE_STEPS * np.diff(levels).min()) ** 2)
    )


def _repeats(probe: Samples, probe_keys: Keys, marks: Samples, mark_keys: Keys) -> bool:
    """Tell whether one of the marks is found whole in the probe, other than as zeros."""
    known = np.sort(mark_keys)
    found = known.take(known.searchsorted(probe_keys), mode="clip") == probe_keys
    return any(
        (marks[mark_keys == probe_keys[offset]] == probe[offset : offset + MARK]).all(axis=1).any()
        for offset in np.flatnonzero(found & (probe_keys != 0))
    )
