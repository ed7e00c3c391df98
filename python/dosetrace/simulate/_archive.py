"""A simulated field study's files."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Reals, choice, number, whole_number
from dosetrace._base.files import PathLike, as_path
from dosetrace.errors import InputError
from dosetrace.simulate._day import _dropouts, day
from dosetrace.simulate._doses import Dose
from dosetrace.simulate._routine import HOUR_S, usual_routine
from dosetrace.simulate._saving import INVALID, MARK, PER_G, PER_MV, as_codes, save_wfdb

FIRST_MORNING = datetime(2024, 1, 1, 8)
# A frame is three seconds: 192 samples of ECG at 64 Hz, and 32 of acceleration.
FRAME_S, ECG_FRAME, ACCEL_FRAME = 3, 192, 32
# Simulating takes far longer than detecting, so beyond these, people and their days repeat.
PEOPLE, DAYS_EACH = 8, 4
DROPOUT_SHARE = 0.03
HOURS_EACH = 280  # as in the field study of Hossain et al. (2014)
TRUTH = "_doses.csv"


class TrueDose(NamedTuple):
    """A dose in a simulated archive."""

    participant: str
    onset: datetime


@dataclass(frozen=True)
class _Piece:
    path: Path  # without a suffix
    start: datetime
    ecg: Reals
    accel: Reals


def archive(
    out: PathLike,
    hours: float = 100,
    *,
    participants: int | None = None,
    format: str = "wfdb",
    day_hours: float = 12,
    file_hours: float | None = None,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
) -> list[TrueDose]:
    """Write 16-bit ECG at 64 Hz and acceleration at 10.67 Hz, with dropouts and doses.

    There are eight people with four days each, and a dose every other day. A larger archive repeats
    them with other dropouts, so it suits tests and benchmarks, and not measurements of accuracy.

    Parameters
    ----------
    out : path
        A new or empty folder. It gets a subfolder for each participant, and ``_doses.csv``.
    hours : float
        The total over all participants.
    participants : int, optional
        By default one for each 280 h.
    format : {"wfdb", "edf"}
    day_hours : float
        Worn each day from 08:00. At 24, the days continue one another.
    file_hours : float, optional
        The longest file; by default a day. Beyond that it needs days of 24 h.
    seed : int
    on_progress : callable, optional
        Called with the hours of each day that is done.

    Returns
    -------
    list of (participant, onset)

    Examples
    --------
    >>> import dosetrace as dt
    >>> [dose.participant for dose in dt.simulate.archive("study", hours=3)]
    ['p001']
    """
    hours, day_hours = number("hours", hours, 0.01, 1e8), number("day_hours", day_hours, 0.01, 24)
    if participants is None:
        participants = -(-int(hours) // HOURS_EACH) or 1
    count = whole_number("participants", participants, 1)
    file_hours = number("file_hours", day_hours if file_hours is None else file_hours, 0.01)
    write = {"wfdb": _write_wfdb, "edf": _write_edf}[choice("format", format, ("wfdb", "edf"))]
    folder, seed, doses = as_path(out), whole_number("seed", seed, 0), []
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} is in the way; name a new or empty folder")
    edges = np.rint(np.linspace(0, _frames(hours), count + 1)).astype(int).tolist()
    day_frames = min(_frames(day_hours), -(-_frames(hours) // count))
    simulated = lru_cache(DAYS_EACH)(partial(_simulated_day, seed, day_frames))
    try:
        for person in sorted(range(count), key=lambda person: person % PEOPLE):
            home = folder / f"p{person + 1:03}"
            home.mkdir(parents=True)
            frames, rng = edges[person + 1] - edges[person], np.random.default_rng([seed, person])
            days = []
            for index, first in enumerate(range(0, frames, day_frames)):
                ecg, accel, onsets_s = simulated(person % PEOPLE, index % DAYS_EACH)
                length, start = min(day_frames, frames - first), FIRST_MORNING + timedelta(index)
                days.append(_with_dropouts(_Piece(home, start, ecg[:length], accel[:length]), rng))
                within = (each for each in onsets_s if each < length * FRAME_S)
                doses += [TrueDose(home.name, start + timedelta(seconds=each)) for each in within]
                if day_hours < 24 or len(days) * 24 >= file_hours or first + length == frames:
                    for piece in _files(days, _frames(file_hours)):
                        write(piece)
                    days = []
                if on_progress:
                    on_progress(length * FRAME_S / HOUR_S)
        with (folder / TRUTH).open("w", newline="") as file:
            csv.writer(file).writerows([TrueDose._fields, *sorted(doses)])
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from error
    return sorted(doses)


def _frames(hours: float) -> int:
    return round(hours * HOUR_S / FRAME_S)


def _simulated_day(
    seed: int, frames: int, person: int, index: int
) -> tuple[Reals, Reals, list[int]]:
    """Give the ECG and the acceleration with a row for each frame, and the doses' onsets."""
    rng, duration_s = np.random.default_rng([seed, person, index, 1]), frames * FRAME_S
    onsets_s = [] if index % 2 else [round(rng.uniform(0.25, 0.6) * min(duration_s, 14 * HOUR_S))]
    made = day(
        max(duration_s + FRAME_S, 10) / HOUR_S,
        doses=[Dose(each) for each in onsets_s],
        episodes=usual_routine(duration_s, rng),
        fs=ECG_FRAME / FRAME_S,
        accel_fs=ACCEL_FRAME / FRAME_S,
        dropout_share=0,
        seed=PEOPLE * seed + person,
    )
    ecg = as_codes(made.ecg[: frames * ECG_FRAME], PER_MV)
    accel = as_codes(made.accel[: frames * ACCEL_FRAME], PER_G)
    return ecg.reshape(frames, -1), accel.reshape(frames, -1), onsets_s


def _with_dropouts(piece: _Piece, rng: np.random.Generator) -> _Piece:
    ecg, accel = piece.ecg.copy(), piece.accel.copy()
    for span_s in _dropouts(len(ecg) * FRAME_S, DROPOUT_SHARE, rng):
        for samples, count in ((ecg.reshape(-1), ECG_FRAME), (accel.reshape(-1, 3), ACCEL_FRAME)):
            samples[slice(*np.rint(span_s * count / FRAME_S).astype(int))] = INVALID
    return _Piece(piece.path, piece.start, ecg, accel)


def _files(days: list[_Piece], max_frames: int) -> Iterator[_Piece]:
    ecg, accel = np.vstack([x.ecg for x in days]), np.vstack([x.accel for x in days])
    for first, last in pairwise([*range(0, len(ecg), max_frames), len(ecg)]):
        start = days[0].start + timedelta(seconds=first * FRAME_S)
        path = days[0].path / f"{start:%Y%m%d_%H%M%S}"
        yield _Piece(path, start, ecg[first:last], accel[first:last])


def _write_wfdb(piece: _Piece) -> None:
    for sensor, codes in (("ecg", piece.ecg.ravel()), ("accel", piece.accel.reshape(-1, 3))):
        path = piece.path.with_name(f"{piece.path.name}_{sensor}")
        save_wfdb(path, codes, len(codes) / len(piece.ecg) / FRAME_S, piece.start)


def _write_edf(piece: _Piece) -> None:
    import edfio

    def signal(codes: Reals, label: str, unit: str, per_unit: int) -> edfio.EdfSignal:
        made = edfio.EdfSignal.from_digital(
            np.zeros(len(codes), np.int16),
            len(codes) / len(piece.ecg) / FRAME_S,
            label=label,
            physical_dimension=unit,
            physical_range=(-32000 / per_unit, 32000 / per_unit),
            digital_range=(-32000, 32000),
        )
        made.digital[:] = codes  # set afterwards, since dropouts lie outside the digital range
        return made

    axes = zip("xyz", piece.accel.reshape(-1, 3).T, strict=True)
    ecg = signal(piece.ecg.ravel(), "ECG", "mV", PER_MV)
    edfio.Edf(
        [ecg, *(signal(codes, axis, "g", PER_G) for axis, codes in axes)],
        recording=edfio.Recording(startdate=piece.start.date(), equipment_code=MARK),
        starttime=piece.start.time(),
        data_record_duration=FRAME_S,
    ).write(piece.path.with_suffix(".edf"))
