"""Reading the segmented gestures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.io import Recording
from dosetrace.io._internal import accelerometers, axis_of, triples
from dosetrace.pills._internal import DURATIONS_S, interpolate_gaps
from dosetrace.studies._cohort import SPAN_COLUMNS, Cohort, Row

COLUMNS = {"label": ("label", "kind", "gesture", "activity"), "hand": ("hand",), **SPAN_COLUMNS}
LABELS = {"pill": True, **dict.fromkeys(("other", "drink", "wipe", "drink_and_wipe"), False)}
HANDS = {"left": "l", "right": "r", "": None}


class Gesture(NamedTuple):
    row: Row
    is_pill: bool
    sample: Floats  # as it was recorded
    ordered: Floats  # with the hand that takes the pill or wipes first, as the paper needs it


def read_gestures(cohort: Cohort, rows: Sequence[Row]) -> list[Gesture]:
    """Read the gestures, all resampled to the rate of the first."""
    gestures: list[Gesture] = []
    source, rate_hz = None, 0.0
    for row in cohort.reading(rows):
        with row.naming_errors():
            previous, source = source, [row.text(key) for key in ("files", "fs", "unit")]
            if source != previous:
                recording = row.read()
                accel = accelerometers(recording)[0]
            length_s = accel.start_s + accel.duration_s
            start_s, end_s = row.number("start_s") or 0, row.number("end_s") or length_s
            if not DURATIONS_S[0] <= end_s - start_s <= DURATIONS_S[1] or end_s > length_s + 1:
                raise row.error(
                    f"a gesture must last {DURATIONS_S[0]:g}-{DURATIONS_S[1]:g} s, within the "
                    f"recording's {length_s:g} s; received {start_s:g} to {end_s:g} s"
                )
            whole = interpolate_gaps("the gesture", accel.between(start_s, end_s))
            rate_hz = rate_hz or accel.fs
            places = np.arange(0, len(whole) - 0.5, accel.fs / rate_hz).round().astype(np.int64)
            sample = whole[places]
        wanted = {gestures[0].sample.shape[1]} if gestures else {3, 6}
        if sample.shape[1] not in wanted:
            raise row.error(
                f"every gesture needs one wrist, or every one two; it has {sample.shape[1] // 3}"
            )
        ordered = np.roll(sample, 3 * _acting_wrist(row, recording), axis=1)
        gestures.append(Gesture(row, row.label("label", LABELS), sample, ordered))
    return gestures


def _acting_wrist(row: Row, recording: Recording) -> int:
    """Give the acting wrist's index. The left comes first unless channel names say otherwise."""
    firsts = [each[0] for each in triples([*recording.channels.values()], "accel")]
    sides = [axis.side[:1] for each in firsts if (axis := axis_of(each.name, each.unit))]
    hand = row.label("hand", HANDS)
    return sides.index(hand) if hand in sides else int(hand == "r")
