"""EDF, EDF+ and BDF. edfio gets a few records at a time, since it would map or load them all."""

import re
import warnings
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats, Reals
from dosetrace._base.warn import warn
from dosetrace.errors import DamagedFileWarning, InputError
from dosetrace.io._formats._faults import NotARecordingError, reading
from dosetrace.io._formats._frames import Frames
from dosetrace.io._recording import Source
from dosetrace.io._text._layout import MAX_COLUMNS
from dosetrace.io._time._runs import Runs
from dosetrace.kernels._internal import CODES

SIGNATURES = (b"0       ", b"\xffBIOSEMI")
READ_BYTES = 1 << 23
MAX_DURATION_S = 366 * 86_400
# Where the header has these fields (Kemp et al. 1992).
_PATIENT, _KIND = slice(8, 88), slice(192, 197)
_RECORDS, _SIGNALS = slice(236, 244), slice(252, 256)


@dataclass(frozen=True)
class _File:
    path: Path
    name: str
    header: bytes
    edges: list[int]  # of the signals within a record, in bytes

    @property
    def step(self) -> int:
        return max(READ_BYTES // self.edges[-1], 1)

    @property
    def annotations(self) -> list[int]:
        """The byte offsets of the annotation signals within a record."""
        labels = (self.header[256 + 16 * i :][1:16] for i in range(len(self.edges) - 1))
        return [at for at, x in zip(self.edges, labels, strict=False) if x == b"DF Annotations "]

    def raw(self, first: int, last: int) -> bytes:
        with reading(self.name, "EDF"), self.path.open("rb") as file:
            file.seek(len(self.header) + first * self.edges[-1])
            return file.read((last - first) * self.edges[-1])

    def decoded(self, first: int, last: int) -> Any:
        import edfio

        header = bytearray(self.header)
        header[_PATIENT], header[_RECORDS] = b"X X X X".ljust(80), b"%-8d" % (last - first)
        read = edfio.read_edf if header.startswith(SIGNATURES[0]) else edfio.read_bdf
        with reading(self.name, "EDF"):
            return read(bytes(header) + self.raw(first, last), header_encoding="latin-1")


def read_edf(path: Path, name: str, fs: float | None) -> Source:
    with reading(name, "EDF"):
        file, records = _opened(path.absolute(), name)
        first = file.decoded(0, 1)
        record_s = float(first.data_record_duration)
        if not first.signals or not 0 < record_s < MAX_DURATION_S:
            raise NotARecordingError(f"{name} holds only annotations, and no samples")
        discontinuous = file.header[_KIND] in (b"EDF+D", b"BDF+D")
        onsets_s = _onsets_s(file, records) if discontinuous else None
        # A rate that is given is that of the fastest channel, and the others follow.
        speed = fs / max(each.sampling_frequency for each in first.signals) if fs else 1.0
        frames, signals = Frames(path, len(file.header), file.edges[-1] // 2, records), []
        is_16_bit = file.header.startswith(SIGNATURES[0])
        places = [edge for edge in file.edges[:-1] if edge not in file.annotations]
        for number, each in enumerate(first.signals):
            count = each.samples_per_data_record
            runs = _runs(onsets_s, record_s, count, records)
            direct = frames.channel(places[number] // 2, count, partial(_physical, each, CODES))
            read = direct.read if is_16_bit else partial(_read, file, number, count)
            label, unit = each.label or f"signal {number}", each.physical_dimension or None
            signal = runs.signal(label, speed * count / record_s, unit, 0.0, read)
            unbroken = is_16_bit and len(runs.places) == 1
            signals.append(replace(signal, _coded=direct.coded) if unbroken else signal)
        return Source(name, _start(first), signals)


def _opened(path: Path, name: str) -> tuple[_File, int]:
    with path.open("rb") as file:
        header = file.read(256)
        if not 0 < (count := int(header[_SIGNALS])) <= MAX_COLUMNS:
            raise InputError(f"{name} states {count} signals; expected 1 to {MAX_COLUMNS:,}")
        header += file.read(256 * count)
    width = 2 if header.startswith(SIGNATURES[0]) else 3
    lengths = [width * int(header[256 + 216 * count + 8 * i :][:8]) for i in range(count)]
    if min(lengths) <= 0:
        raise InputError(f"{name} states a signal without samples")
    held, rest = divmod(path.stat().st_size - 256 * (count + 1), sum(lengths))
    if held <= 0:
        raise InputError(f"{name} holds no whole record")
    if rest or held != int(header[_RECORDS]) >= 0:
        message = f"{name} is cut short or was never closed; reading its {held:,} whole records"
        warn(DamagedFileWarning(message))
    return _File(path, name, header, [0, *np.cumsum(lengths).tolist()]), held


def _start(edf: Any) -> datetime | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return datetime.combine(edf.startdate, edf.starttime)
    except ValueError:  # anonymised, or not filled in
        return None


def _onsets_s(file: _File, records: int) -> Floats:
    """Read the time of each record of a discontinuous file from its first annotation."""
    at = file.annotations[0]
    onsets_s = np.empty(records)
    for first in range(0, records, file.step):
        raw = file.raw(first, min(first + file.step, records))
        starts = range(at, len(raw), file.edges[-1])
        texts = [re.split(rb"[\x14\x15]", raw[i : i + 32], maxsplit=1)[0] for i in starts]
        onsets_s[first : first + len(texts)] = list(map(float, texts))
    if not ((np.diff(onsets_s) > 0).all() and np.ptp(onsets_s) < MAX_DURATION_S):
        raise InputError(f"{file.name}: its records are not in the order of their times")
    return np.asarray(onsets_s - onsets_s[0])


def _runs(onsets_s: Floats | None, record_s: float, count: int, records: int) -> Runs:
    if onsets_s is None:
        return Runs.unbroken(count * records)
    places = np.rint(onsets_s / record_s * count).astype(np.int64)
    starts = np.flatnonzero(np.diff(places, prepend=-2 * count) != count)
    return Runs.without_overlap(
        places[starts], starts * count, np.diff(starts, append=records) * count
    )


def _read(file: _File, number: int, count: int, start: int, stop: int) -> Floats:
    out, end = np.empty(stop - start), -(-stop // count)
    for first in range(start // count, end, file.step):
        with reading(file.name, "EDF"):
            signal = file.decoded(first, min(first + file.step, end)).signals[number]
            digital = signal.digital[max(start - first * count, 0) : stop - first * count]
            out[max(first * count - start, 0) :][: len(digital)] = _physical(signal, digital)
    return out


def _physical(signal: Any, digital: Reals) -> Floats:
    """Convert to physical units. A code outside the stated range marks a missing sample."""
    (low, high), (min_code, max_code) = signal.physical_range, signal.digital_range
    if high == low or max_code == min_code:
        return digital.astype(float)
    gain = (high - low) / (max_code - min_code)
    in_range = (digital >= min(min_code, max_code)) & (digital <= max(min_code, max_code))
    return np.where(in_range, (digital + (high / gain - max_code)) * gain, np.nan)
