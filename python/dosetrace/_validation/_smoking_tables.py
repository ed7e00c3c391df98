"""The tables of puffs and cigarettes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace import smoking
from dosetrace._base.charts import counted
from dosetrace._base.checks import Floats
from dosetrace._base.warn import warn
from dosetrace._validation import _smoking_trials as trials
from dosetrace._validation._events import spans_of
from dosetrace._validation._figures import Data, Figures, Rows, fixed, people
from dosetrace._validation._puff_score_fit import DATA_SETS, SCRIPTED, STAGED_M202A, HeldOut
from dosetrace._validation._real_smoking_tables import real_smoking_tables
from dosetrace._validation._sets import NURSES, TANG, TANG_REAL, WISDM
from dosetrace.errors import SkippedDataWarning
from dosetrace.evaluate import Score
from dosetrace.evaluate._internal import match_spans
from dosetrace.report._internal import Cell
from dosetrace.smoking._internal import MIN_PUFFS

SEED = 20_140
SMOKERS = 20
METHODS = ("chain", "posture", "ensemble", "edges", "svm")
HEADINGS = {
    "default": "Default",
    "left_out": "Default, fitted without it",
    "posture": "Posture",
    "edges": "Edges",
    "svm": "SVM",
}

Settings = Mapping[str, Mapping[str, Any]]  # the options of `detect`, by the name of a column


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    held_out = HeldOut(data) if all(each.files(data) for each in DATA_SETS) else None
    if held_out:
        yield from real_smoking_tables(data, held_out)
    elif TANG_REAL.files(data) or NURSES.files(data):
        needed = ", ".join(each.title for each in DATA_SETS)
        warn(SkippedDataWarning(f"fitting without each real smoker takes all of {needed}"))

    def with_left_out(settings: Settings, group: str) -> Settings:
        left_out = {"left_out": {"trees": held_out.without(group)}} if held_out else {}
        return {"default": {}, **left_out, **settings}

    staged = trials.m202a(data)
    sessions = [session for session, _ in staged]
    puffs = [len(session.puffs_s) for session in sessions]
    untrained: Settings = {
        "default": {},
        "posture": {"method": "posture"},
        "edges": {"method": "edges"},
    }
    settings = dict(untrained)
    if sum(puffs) >= MIN_PUFFS and (TANG.files(data) or WISDM.files(data)):
        # Those two have no gyroscope, so the SVM learns from acceleration alone.
        model = smoking.train(smoking.Session(x.accel, x.fs, x.puffs_s) for x in sessions)
        settings["svm"] = {"method": "svm", "model": model}
    if TANG.files(data):
        yield _scripted(trials.tang(data), with_left_out(settings, SCRIPTED))
    if staged:
        yield _gestures(staged, with_left_out(untrained, STAGED_M202A))
    if WISDM.files(data):
        yield _daily_life(data, settings)
    if staged and sum(puffs) - max(puffs) >= MIN_PUFFS:
        yield _leave_one_out(sessions)
    elif staged:
        message = "M202A's recordings hold too few puffs to train with each one left out"
        warn(SkippedDataWarning(message))
    if simulated:
        yield _simulated()


def _by_setting(
    name: str, title: str, columns: Mapping[str, Mapping[str, Cell]], caption: str
) -> Figures:
    """Make a table with a column for each setting of the detector."""
    headings = {"figure": "Figure"} | {column: HEADINGS[column] for column in columns}
    rows = ([row, *(each[row] for each in columns.values())] for row in columns["default"])
    trained = " The SVM is trained on M202A's acceleration." if "svm" in columns else ""
    return Data.REAL.table(name, title, headings, rows, caption + trained)


def _scripted(accel: Floats, settings: Settings) -> Figures:
    timed, faint = sum(map(len, trials.TIMED_BLOCKS.values())), sum(trials.FAINT_BLOCKS.values())

    def cells(rows: Floats, options: Mapping[str, Any]) -> dict[str, Cell]:
        score, cigarettes = trials.timed_puffs(rows, **options)
        blocks = [
            trials.detect(rows[first:stop], trials.TANG_HZ, **options)
            for first, stop in trials.FAINT_BLOCKS
        ]
        return {
            f"{timed} timed puffs: found within 2 s": score.hits,
            "Extra puffs in their five blocks": score.false_alarms,
            "Blocks that alone give a cigarette": cigarettes,
            f"Puffs in the three faint blocks, of {faint}": sum(len(x.puffs) for x in blocks),
            f"All {timed + faint} puffs, the faint ones by their count": score.hits
            + sum(map(min, (len(x.puffs) for x in blocks), trials.FAINT_BLOCKS.values())),
            "Cigarettes in the faint blocks": sum(len(x.cigarettes) for x in blocks),
        }

    columns = {}
    for name, options in settings.items():
        found, negated = (cells(accel * signs, options) for signs in (1, [-1, -1, 1]))
        changed = sum(found[row] != negated[row] for row in found)
        columns[name] = found | {"Figures that change if x and y are negated": changed}
    caption = "Tang: 1 recording of staged gestures. Its puffs are model-labelled."
    return _by_setting("scripted_puffs", "Scripted puffs", columns, caption)


def _gestures(staged: Sequence[trials.Staged], settings: Settings) -> Figures:
    def cells(options: Mapping[str, Any]) -> dict[str, Cell]:
        (found, smoked), (mistaken, others) = trials.gestures_with_a_puff(staged, **options)
        return {
            f"{smoked} smoking gestures: with a puff": found,
            f"{others} of eating, drinking or scratching: with a puff": mistaken,
        }

    columns = {name: cells(options) for name, options in settings.items()}
    caption = f"M202A: {counted(len(staged), 'recording')} of staged gestures."
    return _by_setting("staged_gestures", "Smoking among other gestures", columns, caption)


def _daily_life(data: Path, settings: Settings) -> Figures:
    wearers = trials.wisdm(data)
    hours = sum(map(len, wearers)) / trials.WISDM_HZ / 3600

    def cells(options: Mapping[str, Any]) -> dict[str, Cell]:
        cigarettes, puffs = trials.false_per_hour(wearers, **options)
        return {
            "False cigarettes": round(cigarettes * hours),
            "False cigarettes an hour": fixed(cigarettes, 2),
            "False puffs an hour": fixed(puffs, 1),
        }

    return _by_setting(
        "false_smoking",
        "False smoking",
        {name: cells(options) for name, options in settings.items()},
        f"WISDM: {hours:.1f} h of {people(len(wearers))} without smoking, of which "
        f"{np.concatenate(trials.wisdm_meals(data)).mean():.0%} is eating and drinking. The "
        "default was fitted on it.",
    )


def _precision_recall(score: Score) -> list[Cell]:
    return [fixed(score.precision, 2), fixed(score.sensitivity, 2)]


def _leave_one_out(sessions: Sequence[smoking.Session]) -> Figures:
    scores = defaultdict[str, Score](Score)
    for tested in sessions:
        model = smoking.train(each for each in sessions if each is not tested)
        scores["Untrained default"] += smoking.score(tested)
        for method in METHODS:
            scores[method] += smoking.score(tested, model=model, method=method)
    puffs = sorted(len(each.puffs_s) for each in sessions if len(each.puffs_s))
    headings = {"method": "Method", "precision": "Precision", "recall": "Recall"}
    rows: Rows = ([name, *_precision_recall(score)] for name, score in scores.items())
    caption = (
        f"Each of M202A's {len(sessions)} recordings is left out of training in turn. Those that "
        f"hold smoking have {' and '.join(map(str, puffs))} puffs."
    )
    return Data.REAL.table("trained_puffs", "Puffs after training", headings, rows, caption)


def _simulated() -> Figures:
    puffs, cigarettes = defaultdict[str, Score](Score), defaultdict[str, Score](Score)
    errors_s: list[float] = []
    for person in range(SEED, SEED + SMOKERS):
        model = smoking.train(trials.simulated_session(person, 2 * person, style="natural")[0])
        new, true_s = trials.simulated_session(person, 2 * person + 1, hours=4, style="natural")
        settings: Settings = {
            "Default, untrained": {},
            "posture, untrained": {"method": "posture"},
            "edges, untrained": {"method": "edges"},
            **{name: {"model": model, "method": name} for name in METHODS},
        }
        for name, options in settings.items():
            other = new.other_wrist if options.get("method", "chain") == "chain" else None
            result = smoking.detect(new.accel, new.fs, gyro=new.gyro, other_wrist=other, **options)
            found_s = spans_of(result, "puff")
            puffs[name] += match_spans(found_s, new.puffs_s)
            cigarettes[name] += match_spans(spans_of(result, "cigarette"), true_s)
            if not options and found_s:
                nearest_s = np.abs(np.array(found_s)[:, None] - new.puffs_s).max(axis=2).min(axis=1)
                errors_s += nearest_s[nearest_s < 3].tolist()
    headings = {
        "method": "Method",
        "puff_precision": "Puffs: precision",
        "puff_recall": "Recall",
        "cigarette_precision": "Cigarettes: precision",
        "cigarette_recall": "Recall",
    }
    rows: Rows = (
        [name, *_precision_recall(puffs[name]), *_precision_recall(cigarettes[name])]
        for name in puffs
    )
    caption = (
        f"Each of {SMOKERS} people is trained on 2 h with three cigarettes, and tested on another "
        "4 h with six, in the natural style. Only chain reads both wrists. Of the puffs that "
        "the untrained default finds, nine in ten have both ends "
        f"within {np.percentile(errors_s, 90):.2f} s."
    )
    return Data.SIMULATED.table("simulated_smoking", "Smoking", headings, rows, caption)
