"""``dosetrace cocaine train``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import dosetrace as dt
from dosetrace._base.checks import Flags
from dosetrace._detectors import morphology_of
from dosetrace.cli._options import (
    Channel,
    DateOrder,
    Files,
    Fs,
    ModelOutput,
    check_outputs,
    labelled_groups,
)
from dosetrace.cli._output import as_table, emit, note
from dosetrace.cocaine._internal import USUAL_FEATURES, stream_for
from dosetrace.ecg import Morphology
from dosetrace.errors import InputError
from dosetrace.io import read
from dosetrace.io._internal import Label, read_labels, require_ecg

KINDS = ("cocaine", "baseline")

Method = StrEnum("Method", [*USUAL_FEATURES])  # type: ignore[misc]


def train(
    files: Files,
    labels: Annotated[
        list[Path],
        typer.Option(
            metavar="CSV",
            help="start_s and end_s of the time under cocaine, from the first sample. If some have "
            "the kind 'baseline', only those count as free of it. Give one for each person's file.",
        ),
    ],
    output: ModelOutput,
    method: Annotated[
        Method, typer.Option(help="'paper' follows Natarajan et al. (2013).")
    ] = Method("relative"),
    features: Annotated[
        str | None, typer.Option(metavar="SET", help="RR, QT, QTc, PR, QRS, TH, W, AM or AM+W.")
    ] = None,
    fs: Fs = None,
    channel: Channel = None,
    date_order: DateOrder = None,
) -> None:
    """Fit a model of the ECG's shape under cocaine, and test it on windows it has not seen."""
    check_outputs([output], [*files, *labels])
    model = dt.cocaine.MorphologyClassifier(method.value, features=features)
    model._choices()
    tables, truths, subjects = [], [], []
    for group, table in labelled_groups(files, labels):
        recording = read(group, fs=fs, channel=channel, date_order=date_order)
        ecg = require_ecg(recording)
        marked = read_labels(
            table, KINDS[0], ecg.start_s + ecg.duration_s, recording.start, date_order
        )
        if unknown := {label.kind for label in marked} - set(KINDS):
            raise InputError(f"{table}: a kind is cocaine or baseline; received {min(unknown)!r}")
        found = morphology_of(ecg, stream_for(model, ecg.fs))
        dosed, free = _classes(found, marked)
        sober = found._where(free)
        subjects.append((sober, found._where(dosed)))
        # The model has to serve both with --baseline and without.
        for baseline in (None, sober if np.isfinite(sober.rr_s).any() else None):
            tables.append(dt.cocaine.shape_features(found, baseline)[dosed | free])
            truths.append(dosed[dosed | free])
    truth = np.concatenate(truths)
    model.fit(np.concatenate(tables), np.where(truth, *KINDS)).save(output)
    without, with_it = np.sum([[*map(len, sessions)] for sessions in subjects], axis=0)
    note(f"Wrote {output}, from {with_it} windows with cocaine and {without} without.")

    aucs = {"AUC, second half": dt.cocaine.within_subject_auc(model, subjects)}
    if len(subjects) > 1:
        aucs["AUC, left out"] = dt.cocaine.between_subject_auc(model, subjects)
    rows = zip(labels, *aucs.values(), strict=True)
    emit(as_table(["labels", *aucs], ([str(p), *(f"{x:.3f}" for x in own)] for p, *own in rows)))


def _classes(found: Morphology, marked: list[Label]) -> tuple[Flags, Flags]:
    """Give the windows wholly under cocaine, and those wholly free of it."""

    def within(kind: str, margin_s: float) -> Flags:
        spans_s = np.reshape([label[:2] for label in marked if label.kind == kind], (-1, 2))
        times_s = found.time_s[:, None]
        inside = (spans_s[:, 0] + margin_s <= times_s) & (times_s <= spans_s[:, 1] - margin_s)
        return np.asarray(inside.any(axis=1))

    reach_s = found.window_s / 2
    free = ~within("cocaine", -reach_s)
    if any(label.kind == "baseline" for label in marked):
        free &= within("baseline", reach_s)
    return within("cocaine", reach_s), free
