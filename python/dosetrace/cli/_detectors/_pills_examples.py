"""Reading the examples that a pill model is made from."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, Span
from dosetrace.cli._output import note
from dosetrace.errors import InputError
from dosetrace.io import Recording
from dosetrace.io._internal import SUFFIXES, accelerometers, chunks_from_zero, read_labels
from dosetrace.kernels._internal import same_channels
from dosetrace.pills._internal import DURATIONS_S, PILL, interpolate_gaps


class Examples(NamedTuple):
    samples: list[Floats]
    kinds: list[str]
    fs: float


class Marked(NamedTuple):
    rows: Floats
    marks_s: list[Span]
    kinds: list[str]
    fs: float


def example_files(paths: list[Path]) -> dict[Path, str]:
    """Give each file's kind: its folder's name, or a pill if all are in one folder."""
    found = [path for path in paths if not path.is_dir()]
    for folder in filter(Path.is_dir, paths):
        within = sorted([*folder.glob("[!.]*"), *folder.glob("[!.]*/[!.]*")])
        found += [path for path in within if path.suffix.lower() in SUFFIXES]
    if not found:
        raise InputError(f"{paths[0]} holds no recording, and nor do its subfolders")
    kinds = {path: path.absolute().parent.name.lower() for path in found}
    return kinds if len(set(kinds.values())) > 1 else dict.fromkeys(found, PILL)


def cut_examples(kinds: dict[Path, str], read: Callable[[Path], Recording]) -> Examples:
    """Read one example from each file, and bring all to the median rate."""
    signals, notes = zip(*(accelerometers(read(p)) for p in kinds), strict=True)
    for path, signal in zip(kinds, signals, strict=True):
        if signal.duration_s > DURATIONS_S[1]:
            raise InputError(
                f"{path} lasts {signal.duration_s:,.0f} s, which is too long for one gesture; to "
                "mark the gestures in it, give --labels"
            )
    if inferred := [each for some in notes for each in some]:
        note(f"note: {inferred[0]}; {sum(map(bool, notes)) - 1} more examples have such notes")
    rate_hz, named = float(np.median([signal.fs for signal in signals])), []
    for path, signal in zip(kinds, signals, strict=True):
        places = np.arange(0, signal.samples - 0.5, signal.fs / rate_hz).round().astype(np.int64)
        named.append((str(path), interpolate_gaps(str(path), signal.values)[places]))
    same_channels(*named)
    return Examples([sample for _, sample in named], list(kinds.values()), rate_hz)


def marked_examples(recording: Recording, table: Path, date_order: str | None) -> Marked:
    """Read a recording and the marks in it."""
    accel, notes = accelerometers(recording)
    for each in notes:
        note(f"note: {each}")
    labels = read_labels(table, PILL, accel.start_s + accel.duration_s, recording.start, date_order)
    if not labels:
        raise InputError(f"{table} marks no gesture")
    rows = np.concatenate([*chunks_from_zero(accel)])
    marks_s = [(label.start_s, label.end_s) for label in labels]
    return Marked(rows, marks_s, [label.kind for label in labels], accel.fs)
