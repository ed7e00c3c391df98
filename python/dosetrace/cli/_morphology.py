"""``dosetrace morphology``."""

from enum import StrEnum
from typing import Annotated

import numpy as np
import typer

from dosetrace._base.tables import as_lists, wall_clock
from dosetrace._detectors import morphology_of
from dosetrace.cli._delivery import OF_TABLES, Formats, Forms, deliver, format_for
from dosetrace.cli._options import Channel, DateOrder, Files, Fs, Output, Plot, check_outputs
from dosetrace.cli._output import columns_as_table, note
from dosetrace.cli._pictures import check_picture
from dosetrace.ecg import Morphology, MorphologyStream
from dosetrace.ecg._internal import METHODS
from dosetrace.io import read
from dosetrace.io._internal import require_ecg
from dosetrace.report._internal import morphology_chart

Method = StrEnum("Method", [*METHODS])  # type: ignore[misc]


def morphology(
    files: Files,
    fs: Fs = None,
    channel: Channel = None,
    window: Annotated[float, typer.Option(metavar="S", help="Average over this long.")] = 30,
    method: Annotated[
        Method, typer.Option(help="'paper' follows Natarajan et al. (2013).")
    ] = Method(METHODS[0]),
    waveform: Annotated[bool, typer.Option("--waveform", help="Add its 100 points.")] = False,
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Write the intervals and heights of the mean heartbeat, window by window."""
    check_outputs([output, plot], files)
    check_picture(plot)
    format_ = format_for(format_, output, "csv", OF_TABLES)
    recording = read(files, fs=fs, channel=channel, date_order=date_order)
    ecg = require_ecg(recording)
    found = morphology_of(ecg, MorphologyStream(ecg.fs, window_s=window, method=method.value))
    columns = {
        name: cells.round(4) if isinstance(cells, np.ndarray) and cells.dtype.kind == "f" else cells
        for name, cells in found._columns(recording.start, waveform).items()
    }
    forms = Forms(
        "morphology",
        {
            "channel": ecg.name,
            "start": wall_clock(recording.start),
            "method": found.method,
            "window_s": found.window_s,
            "rejected": found.rejected,
        },
        lambda: columns_as_table(columns),
        lambda: columns,
        lambda: as_lists(columns),
        lambda: morphology_chart(found),
    )
    deliver(forms, format_, output, files, plot)
    note(_summary(found))


def _summary(found: Morphology) -> str:
    reasons = ", ".join(f"{count} {reason}" for reason, count in found.rejected.items())
    good = np.count_nonzero(found.status == "good")
    return f"{good} of {len(found)} windows have features. Left out: {reasons or 'nothing'}."
