"""``dosetrace info``."""

from typing import Any

import numpy as np

from dosetrace._base.tables import elapsed, wall_clock
from dosetrace.cli._delivery import OF_TABLES, Formats, Forms, deliver, format_for
from dosetrace.cli._options import Channel, DateOrder, Files, Fs, Output, Unit, check_outputs
from dosetrace.cli._output import as_table, note
from dosetrace.io import RR, HeartRate, Recording, Signal, read
from dosetrace.io._internal import holds_heart_rate

FIELDS = (
    *("channel", "used_as", "fs", "unit", "samples", "start_s", "duration_s"),
    *("missing_s", "gaps", "longest_gap_s"),
)
HEADINGS = (
    *("channel", "used as", "rate, Hz", "unit", "samples", "from", "duration"),
    *("missing", "gaps", "longest, s"),
)
MIN_RR_GAP_S = 3.0  # beyond the interval itself, since stamps may be whole seconds
MIN_READING_GAP_S = 60.0  # a watch reads the heart rate at uneven times

Row = dict[str, Any]


def info(
    files: Files,
    fs: Fs = None,
    channel: Channel = None,
    unit: Unit = None,
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
) -> None:
    """Show what a recording holds, and how it was understood."""
    check_outputs([output], files)
    format_ = format_for(format_, output, "table", OF_TABLES)
    recording = read(files, fs=fs, channel=channel, unit=unit, date_order=date_order)
    # The gaps of a heart rate are those between its readings, and not those of its grid.
    rates = [name for name, signal in recording.channels.items() if holds_heart_rate(signal)]
    replaced = rates[0] if recording.heart_rate and len(rates) == 1 else None
    rows = [
        _describe(x, each, recording) for x, each in recording.channels.items() if x != replaced
    ]
    for sensor in filter(None, (recording.accel, recording.gyro)):
        rows.append(_describe("(x, y, z)", sensor, recording))
    movement = recording.movement
    if movement and movement not in recording.channels.values():
        rows.append(_describe("(each minute)", movement, recording))
    rows += [_describe_rr(recording.rr)] if recording.rr else []
    if recording.heart_rate:
        rows.append(_describe_heart_rate(replaced or "(readings)", recording.heart_rate))
    start = wall_clock(recording.start)
    forms = Forms(
        "info",
        {"start": start, "notes": recording.notes},
        lambda: f"start: {start or 'not stated'}\n{as_table(HEADINGS, map(_cells, rows))}",
        lambda: {field: [row[field] for row in rows] for field in FIELDS},
        lambda: {"channels": rows},
    )
    deliver(forms, format_, output, files)
    for each in recording.notes:
        note(f"note: {each}")


def _describe(name: str, signal: Signal, recording: Recording) -> Row:
    roles = {
        "ECG": recording.ecg,
        "acceleration": recording.accel,
        "rotation": recording.gyro,
        "movement": recording.movement,
        "audio": recording.audio,
        "breathing": recording.breathing,
    }
    role = next((role for role, each in roles.items() if each is signal), None)
    missing, count, longest = _gaps(signal)
    extent = (signal.samples, signal.start_s, signal.duration_s)
    gaps = (missing / signal.fs, count, longest / signal.fs)
    return dict(zip(FIELDS, (name, role, signal.fs, signal.unit, *extent, *gaps), strict=True))


def _gaps(signal: Signal) -> tuple[int, int, int]:
    """Count the missing samples and the gaps, and give the longest."""
    missing = count = longest = 0

    def add(present: Any, last: int) -> None:
        nonlocal missing, count, longest
        lengths = np.diff(present, prepend=last) - 1
        missing, count = missing + int(lengths.sum()), count + int(np.count_nonzero(lengths))
        longest = int(lengths.max(initial=longest))

    last = -1
    for start_s, values in signal.chunks():
        present = np.flatnonzero(np.isfinite(values.reshape(len(values), -1)).all(axis=1))
        present += round((start_s - signal.start_s) * signal.fs)
        add(present, last)
        last = present[-1] if len(present) else last
    add([signal.samples], last)
    return missing, count, longest


def _describe_rr(rr: RR) -> Row:
    gaps_s = np.diff(rr.times_s) - np.nan_to_num(rr.rr_s[1:])
    gaps_s = gaps_s[gaps_s > MIN_RR_GAP_S]
    extent = (len(rr.rr_s), float(rr.times_s[0]), float(rr.times_s[-1] - rr.times_s[0]))
    gaps = (float(gaps_s.sum()), len(gaps_s), float(gaps_s.max(initial=0)))
    return dict(zip(FIELDS, ("rr", "RR intervals", None, "s", *extent, *gaps), strict=True))


def _describe_heart_rate(name: str, heart_rate: HeartRate) -> Row:
    times_s = heart_rate.times_s
    read_s = times_s[np.isfinite(heart_rate.bpm)]
    usual_s = float(np.median(np.diff(read_s))) if len(read_s) > 1 else 0.0
    apart_s = np.diff(np.r_[times_s[0] - usual_s, read_s, times_s[-1] + usual_s])
    gaps_s = apart_s[apart_s > max(MIN_READING_GAP_S, 1.5 * usual_s)] - usual_s
    extent = (len(read_s), float(times_s[0]), float(times_s[-1] - times_s[0] + usual_s))
    gaps = (float(gaps_s.sum()), len(gaps_s), float(gaps_s.max(initial=0)))
    return dict(zip(FIELDS, (name, "heart rate", None, "bpm", *extent, *gaps), strict=True))


def _cells(row: Row) -> list[str]:
    return [
        row["channel"],
        row["used_as"] or "",
        f"{row['fs']:.6g}" if row["fs"] else "",
        row["unit"] or "",
        str(row["samples"]),
        elapsed(row["start_s"]),
        elapsed(row["duration_s"]),
        f"{row['missing_s'] / (row['duration_s'] or 1):.1%}",
        str(row["gaps"]),
        f"{row['longest_gap_s']:.3f}".rstrip("0").rstrip(".") if row["gaps"] else "",
    ]
