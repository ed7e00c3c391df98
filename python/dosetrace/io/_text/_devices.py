"""Headings, units and date orders that some devices leave out of their files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dosetrace.io._channels import _names as names
from dosetrace.io._channels._watch_names import quantity_in
from dosetrace.io._text._header import Metadata
from dosetrace.io._text._layout import NUMBER, Layout, fields
from dosetrace.io._time._dates import UNIX_S


@dataclass(frozen=True)
class Description:
    """A device's format. `pattern` is searched for in the file's name, header and headings."""

    pattern: str
    headings: tuple[str, ...] = ()  # for a table of this width that has none, or only numbered axes
    unit: str | None = None  # of x, y and z
    date_order: str | None = None


DESCRIPTIONS = {
    "ActiGraph": Description(r"(?s)actigraph.*epoch period\D*00:00:00", ("x", "y", "z"), "g"),
    "GENEActiv": Description(
        r"device type\W+geneactiv",
        ("time", "x", "y", "z", "light (lux)", "button", "temperature (°C)"),
        "g",
    ),
    "Empatica": Description(r"(?s)\A[^\n]*acc.*\n1\d{9}\b", ("x", "y", "z"), "1/64 g"),
    "Sensor Logger, motion": Description(
        r"(?s)\A[^\n]*(accelerometer|totalacceleration|gravity)(?!uncal).*seconds_elapsed",
        unit="m/s2",
    ),
    "Sensor Logger, rotation": Description(r"(?s)\A[^\n]*gyroscope.*seconds_elapsed", unit="rad/s"),
    "Fitabase": Description(
        r"\A[^\n]*heartrate_(seconds|\d+min)|\bactivityminute\b",
        date_order="mdy",
    ),
    "Zephyr": Description(
        r"\ntime,(ecgwaveform|breathingwaveform|vertical,lateral|rtor|hr,br)", date_order="dmy"
    ),
}
# Fitabase's table of the heart rate does not say what it holds, but no other has these headings.
FITABASE_HEART_RATE = {"Id", "Time", "Value"}
# Sensor Logger stores the accelerometer's gravity component in a file of its own.
COMPANIONS = {"Accelerometer.csv": "Gravity.csv"}


def with_companions(paths: Sequence[Path], given: Sequence[Path]) -> list[Path]:
    found = (path.with_name(COMPANIONS[path.name]) for path in paths if path.name in COMPANIONS)
    return [*paths, *(path for path in found if path.is_file() and path not in given)]


def with_device_defaults(
    stem: str, layout: Layout, metadata: Metadata
) -> tuple[list[str] | None, Metadata]:
    """Fill in the headings and metadata that a known device's file lacks."""
    headings = layout.headings
    text = "\n".join([stem, *layout.header[:200], ",".join(headings or ())]).lower()
    if headings and set(headings) >= FITABASE_HEART_RATE and not names.is_other_signal(stem):
        quantity = quantity_in(stem) or "heart rate"
        headings = [quantity if each == "Value" else each for each in headings]
        metadata = replace(metadata, date_order=metadata.date_order or "mdy")
    for each in DESCRIPTIONS.values():
        if re.search(each.pattern, text):
            unnamed = all(name.lower().startswith("axis") for name in headings or ())
            if unnamed and len(each.headings) == len(layout.is_number):
                headings = list(each.headings)
            order = metadata.date_order or each.date_order
            return headings, replace(metadata, unit=each.unit or metadata.unit, date_order=order)
    return headings, metadata


def with_unlabelled_metadata(
    lines: list[str], layout: Layout, metadata: Metadata
) -> tuple[Layout, Metadata]:
    """Recognise a start and a rate that are written like the first two rows, as Empatica's are."""
    first = layout.first_line
    above = fields(lines[first - 1], layout.separator) if first else []
    if len(above) == 2 and above[1].lower() == "ibi" and NUMBER.fullmatch(above[0]):
        return replace(layout, headings=["time (s)", "IBI (s)"]), replace(metadata, start=above[0])
    filled = [i for i in range(first, min(first + 10, len(lines))) if lines[i].strip(" \t,;")][:3]
    if layout.headings or len(filled) < 3 or not all(layout.is_number):
        return layout, metadata
    cells = [fields(lines[i].replace('"', ""), layout.separator) for i in filled]
    try:
        start, rate, sample = np.array([[c.replace(",", ".") for c in row] for row in cells], float)
    except ValueError:
        return layout, metadata
    is_start = UNIX_S[0] < start.min() == start.max() < UNIX_S[1]
    if not (is_start and 0 < rate.min() == rate.max() < 1e5 and sample[0] < UNIX_S[0]):
        return layout, metadata
    below = replace(layout, header=lines[: filled[1] + 1], first_line=filled[1] + 1)
    return below, replace(metadata, start=str(start[0]), fs=float(rate[0]))
