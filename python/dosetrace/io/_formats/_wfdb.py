"""WFDB records: plain 16-bit ones directly, and all others through the wfdb package."""

import contextlib
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._base.warn import warn
from dosetrace.errors import DamagedFileWarning, InputError
from dosetrace.io._formats._faults import reading
from dosetrace.io._formats._frames import Channel, Frames
from dosetrace.io._formats._plain_header import plain_header
from dosetrace.io._recording import Source
from dosetrace.io._signal import Signal, Span
from dosetrace.kernels._internal import CODES

# wfdb cannot start in the middle of first differences, or of a record of unstated length.
DIFFERENCE_FORMAT = "8"
BYTES_PER_SAMPLE: dict[str, Any] = {
    **{"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4},
    **{"212": Fraction(3, 2), "310": Fraction(4, 3), "311": Fraction(4, 3)},
}
MAX_HEADER_BYTES = 1 << 24
INVALID_CODE = -32768
KIND = "a WFDB record"


def record_files(path: Path, is_segment: bool = False) -> list[str]:
    """List the files beside a WFDB header that belong to it."""
    if path.suffix != ".hea":
        return []
    with contextlib.suppress(OSError), path.open(errors="replace") as file:
        lines = [line.split() for line in file.readlines(MAX_HEADER_BYTES)]
        words = [line[0] for line in lines if line and not line[0].startswith("#")]
        if words and "/" in words[0] and not is_segment:
            headers = [f"{word}.hea" for word in words[1:] if word != "~" and "\0" not in word]
            return [
                *headers,
                *(x for each in headers for x in record_files(path.parent / each, True)),
            ]
        return sorted({*words[1:], f"{path.stem}.dat"} - {"~", path.name})
    return []


def header_of(path: Path) -> Path | None:
    """Find the header of the record that `path` names, if it names one."""
    if path.suffix == ".hea":
        return path
    if path.suffix in (".dat", ".mat") and path.with_suffix(".hea").is_file():
        return path.with_suffix(".hea")
    named = Path(f"{path}.hea")
    return named if not path.is_file() and named.is_file() else None


def read_wfdb(header_path: Path, fs: float | None) -> Source:
    # An absolute path is never taken for the address of a remote record.
    record_name = str(header_path.absolute().with_suffix(""))
    with reading(header_path, KIND):
        if header_path.stat().st_size > MAX_HEADER_BYTES:
            raise InputError(f"{header_path} is over {MAX_HEADER_BYTES >> 20} MB, the limit")
        header = plain_header(header_path) or _wfdb().rdheader(record_name)
        if not header.n_sig or header.sig_len == 0 or not header.fs > 0:
            raise InputError(f"{header_path} describes no samples")
        seekable = header.sig_len and DIFFERENCE_FORMAT not in (getattr(header, "fmt", None) or ())
        frames = header.sig_len and _whole_frames(header, header_path)
        direct = _direct_readers(header, header_path, frames) if frames else []
        head = header
        if not direct:
            until = min(frames, 64) if seekable else frames
            head = _wfdb().rdrecord(record_name, sampto=until, smooth_frames=False)
    frames = frames or head.sig_len

    def read(channel: int, start: int, stop: int) -> Floats:
        if not seekable or start == stop:
            return np.array(head.e_p_signal[channel][start:stop], np.float64)
        per_frame = head.samps_per_frame[channel]
        first, last = start // per_frame, -(-stop // per_frame)
        with reading(header_path, KIND):
            part = _wfdb().rdrecord(record_name, first, last, [channel], smooth_frames=False)
        samples = part.e_p_signal[0][start - first * per_frame :]
        return np.asarray(samples[: stop - start], np.float64)

    signals, spans = [], _spans(header, frames)
    for i, (name, per_frame) in enumerate(zip(head.sig_name, head.samps_per_frame, strict=True)):
        signal = Signal(
            name or f"signal {i}",
            float(fs or header.fs) * per_frame,
            head.units[i] if head.units else None,
            0.0,
            frames * per_frame,
            direct[i].read if direct else partial(read, i),
            [(a * per_frame, b * per_frame) for a, b in spans],
        )
        signals.append(replace(signal, _coded=direct[i].coded) if direct else signal)
    return Source(str(header_path), header.base_datetime, signals)


def _wfdb() -> Any:
    import wfdb

    return wfdb


def _direct_readers(header: Any, header_path: Path, count: int) -> list[Channel]:
    """Give readers that are several times faster than wfdb, if all signals are plain 16-bit."""
    if set(getattr(header, "fmt", None) or [""]) != {"16"} or any(header.skew):
        return []
    readers = []
    for name, group in groupby(range(header.n_sig), header.file_name.__getitem__):
        channels = list(group)
        edges = [0, *accumulate(header.samps_per_frame[i] for i in channels)]
        offset = header.byte_offset[channels[0]] or 0
        frames = Frames(header_path.parent / name, offset, edges[-1], count)
        for i, (first, last) in zip(channels, pairwise(edges), strict=True):
            physical = partial(_physical, header.baseline[i], header.adc_gain[i])
            readers.append(frames.channel(first, last - first, physical))
    return readers


@lru_cache(maxsize=8)  # an archive's files share a few
def _physical(baseline: int, gain: float) -> Floats:
    return np.where(CODES == INVALID_CODE, np.nan, (CODES.astype(float) - baseline) / gain)


def _whole_frames(header: Any, header_path: Path) -> int:
    """Count the frames that the signal files really hold, if their sizes tell."""
    frames, sizes = int(header.sig_len), Counter[tuple[str, int]]()
    if not all(each in BYTES_PER_SAMPLE for each in getattr(header, "fmt", None) or [""]):
        return frames
    for i, name in enumerate(header.file_name):
        offset = header.byte_offset[header.file_name.index(name)] or 0
        sizes[name, offset] += BYTES_PER_SAMPLE[header.fmt[i]] * header.samps_per_frame[i]
    held = min(
        ((header_path.parent / name).stat().st_size - offset) // size
        for (name, offset), size in sizes.items()
    )
    if held >= frames:
        return frames
    # The packed formats are read in groups, and a skewed signal further on.
    packed = any(size % 1 for size in map(BYTES_PER_SAMPLE.__getitem__, header.fmt))
    held -= (2 if packed else 0) + max(skew or 0 for skew in header.skew)
    if held <= 0:
        raise InputError(f"{header_path}: its signal file holds no samples")
    message = f"{header_path}: its signal file is cut short; reading {held:,} of {frames:,} frames"
    warn(DamagedFileWarning(message))
    return int(held)


def _spans(header: Any, frames: int) -> list[Span]:
    """Give the spans of frames that hold samples, without the null segments that mark pauses."""
    if not hasattr(header, "seg_name"):
        return [(0, frames)]
    ends = np.cumsum(header.seg_len).tolist()
    segments = zip(header.seg_name, header.seg_len, ends, strict=True)
    return [(end - length, end) for name, length, end in segments if name != "~" and length]
