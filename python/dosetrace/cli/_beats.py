"""``dosetrace beats``."""

import numpy as np

from dosetrace._base.tables import as_lists, elapsed, wall_clock
from dosetrace.cli._delivery import OF_BEATS, Formats, Forms, deliver, format_for
from dosetrace.cli._options import Channel, DateOrder, Files, Fs, Output, Plot, check_outputs
from dosetrace.cli._output import columns_as_table, note
from dosetrace.cli._pictures import check_picture
from dosetrace.io import read
from dosetrace.io._internal import CHUNK_SAMPLES, as_annotations, beat_columns, require_ecg
from dosetrace.kernels import BeatDetector
from dosetrace.report._internal import beats_chart


def beats(
    files: Files,
    fs: Fs = None,
    channel: Channel = None,
    date_order: DateOrder = None,
    format_: Formats = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """List the R peaks of an ECG, by sample and by time."""
    check_outputs([output, plot], files)
    check_picture(plot)
    format_ = format_for(format_, output, "csv", OF_BEATS)
    recording = read(files, fs=fs, channel=channel, date_order=date_order)
    ecg = require_ecg(recording)
    detector = BeatDetector(ecg.fs)
    found, present = [], 0
    for start in range(0, ecg.samples, CHUNK_SAMPLES):
        chunk = ecg._section(start, min(start + CHUNK_SAMPLES, ecg.samples))
        present += int(np.isfinite(chunk).sum())
        found.append(detector.push(chunk))
    samples = np.concatenate([*found, detector.flush()])

    columns = beat_columns(samples, ecg.start_s + samples / ecg.fs, recording.start)
    forms = Forms(
        "beats",
        {"channel": ecg.name, "fs": ecg.fs, "start": wall_clock(recording.start)},
        lambda: columns_as_table(columns),
        lambda: columns,
        lambda: as_lists(columns),
        lambda: beats_chart(samples, ecg.fs, ecg.samples, ecg._section),
        annotations=lambda: as_annotations(samples, ecg.fs),
    )
    deliver(forms, format_, output, files, plot)
    note(
        f"{len(samples)} beats in {elapsed(ecg.duration_s)} of {ecg.name} at {ecg.fs:.6g} Hz, "
        f"{1 - present / ecg.samples:.1%} of it missing"
    )
    if not len(samples):
        note("warning: nothing in this channel looks like an ECG; check the channel and the rate")
