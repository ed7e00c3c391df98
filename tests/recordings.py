"""Where the real recordings are, and the figures that tests hold on them."""

import os
from pathlib import Path

import numpy as np

import dosetrace as dt
from dosetrace._validation._beat_trials import autosense, intervals_with_gaps, labelled_ecg
from dosetrace._validation._cocaine_trials import false_events
from dosetrace._validation._sets import MITDB


def data_folder():
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    return Path(os.environ.get("DOSETRACE_DATA", default))


def labelled_ecgs(folder):
    return [labelled_ecg(header) for header in sorted(folder.glob("*.hea"))]


def pooled(records):
    return sum((record.score() for record in records), dt.evaluate.Score())


def intervals_through_losses(data):
    """The shares kept and right."""
    found = intervals_with_gaps(MITDB.files(data), np.isnan(autosense(data)[0].values))
    return found.kept / found.labelled, found.right / found.kept


def false_events_per_field_day(days, **options):
    events, field_days = false_events(days, **options)
    return events / field_days
