"""The tables of the classifier that detects cocaine from ECG morphology."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from dosetrace import cocaine, simulate
from dosetrace._base.checks import Floats
from dosetrace._validation import _shape_trials as trials
from dosetrace._validation._figures import Data, Figures, Rows, fixed, in_percent
from dosetrace._validation._sets import FIELDWIZ
from dosetrace.cocaine._internal import with_shape
from dosetrace.ecg import Morphology, morphology
from dosetrace.evaluate._internal import Estimate, mean_with_error
from dosetrace.report._internal import Cell

SEED = 20_130
COHORTS, COHORT = 10, 6
DOSES_MG = (8, 16, 32)
OTHER_PEOPLE = range(SEED + 100, SEED + 120)
ONSET_S = 10_000

Cohort = Sequence[Mapping[str, trials.Subject]]  # each person, by method


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    exercise = trials.fieldwiz(data) if FIELDWIZ.files(data) else None
    if exercise is None and not simulated:
        return
    dosed = {f"{mg} mg": _cohorts(mg, mg) for mg in DOSES_MG}
    models = {
        method: [
            trials.trained([person[method] for cohort in doses for person in cohort], method)
            for doses in zip(*dosed.values(), strict=True)
        ]
        for method in trials.METHODS
    }
    if simulated:
        controls = {"None": _cohorts(0, 0), "None, but the heart rate of 32 mg": _cohorts(0, 32)}
        yield _classifying(controls | dosed)
    if exercise is not None:
        yield _exercising(exercise, models)
    if simulated:
        yield _drifting(models["relative"])
        yield _combining(models["relative"][0])


def _cohorts(mg: float, rate_mg: float) -> list[Cohort]:
    return [
        [trials.subject(first + i, mg, rate_mg=rate_mg) for i in range(COHORT)]
        for first in range(SEED, SEED + COHORTS * COHORT, COHORT)
    ]


def _classifying(doses: Mapping[str, Sequence[Cohort]]) -> Figures:
    def cells(cohorts: Sequence[Cohort]) -> Iterator[Cell]:
        for method in trials.METHODS:
            model = cocaine.MorphologyClassifier(method)
            for auc in (cocaine.between_subject_auc, cocaine.within_subject_auc):
                yield mean_with_error(
                    [auc(model, [person[method] for person in each]).mean() for each in cohorts]
                )

    headings = {
        "dose": "Dose",
        "default_between": "Default: one left out",
        "default_within": "Within",
        "paper_between": "Paper's method: one left out",
        "paper_within": "Within",
    }
    rows: Rows = ([name, *cells(cohorts)] for name, cohorts in doses.items())
    caption = (
        f"The mean AUC and its standard error over {COHORTS} cohorts of {COHORT} seated people, "
        "who have 20 minutes without cocaine and 20 after a bolus."
    )
    return Data.SIMULATED.table("shape_auc", "Cocaine by shape", headings, rows, caption)


def _exercising(
    ecg: Floats, models: Mapping[str, Sequence["cocaine.MorphologyClassifier"]]
) -> Figures:
    def cells(signal: Floats, baseline_s: float | None) -> Iterator[Cell]:
        for own in models.values():
            found = [100 * trials.share_called_cocaine(each, signal, baseline_s) for each in own]
            yield Estimate(float(np.mean(found)), min(found), max(found))

    headings = {
        "part": "Windows",
        "default_percent": "Default, %",
        "paper_percent": "Paper's method, %",
    }
    rows: Rows = [
        ["After the first 5 minutes, which are the baseline", *cells(ecg, 300)],
        ["The same, with the lead turned upright", *cells(-ecg, 300)],
        ["All of it, as its own baseline", *cells(ecg, None)],
    ]
    caption = (
        f"FieldWiz: 1 recording of {len(ecg) / trials.FIELDWIZ_HZ / 60:.0f} minutes. The mean and "
        f"the range over {COHORTS} models, each trained on {COHORT} simulated people."
    )
    title = "Exercise called cocaine by models of simulated cohorts"
    return Data.REAL.table("shape_in_exercise", title, headings, rows, caption)


def _drifting(models: Sequence["cocaine.MorphologyClassifier"]) -> Figures:
    baselines_s = {"The first 20 minutes": 1200, "The first 2 h": 7200, "None given": 0}
    rows: list[list[Cell]] = []
    for name, drift in {"None": 0.0, "As on placebo": 1.0}.items():
        days = [trials.sober_day(person, drift) for person in OTHER_PEOPLE]
        for baseline, baseline_s in baselines_s.items():
            found = [_false_episodes(model, day, baseline_s) for model in models for day in days]
            counts, shares = np.transpose(found)
            cells = in_percent(np.mean(counts > 0), digits=0), in_percent(shares.mean(), digits=0)
            rows.append([name, baseline, fixed(counts.mean(), 1), *cells])
    headings = {
        "drift": "Drift",
        "baseline": "Baseline",
        "episodes": "False episodes",
        "days_percent": "Days with one, %",
        "time_percent": "Time in them, %",
    }
    caption = (
        f"{len(OTHER_PEOPLE)} people sit for {trials.SOBER_DAY_H} h without cocaine, and each is "
        f"judged after the baseline by the default models of the {COHORTS} cohorts."
    )
    return Data.SIMULATED.table("shape_drift", "Drift called cocaine", headings, rows, caption)


def _false_episodes(
    model: "cocaine.MorphologyClassifier", day: Morphology, baseline_s: float
) -> tuple[int, float]:
    """Count the episodes after the baseline, and give the share of that time which they take."""
    end_s = trials.SOBER_DAY_H * 3600
    baseline = day.between(0, baseline_s) if baseline_s else None
    found = cocaine.detect_from_shape(day.between(baseline_s, end_s), model, baseline=baseline)
    return len(found.events), sum(x.end_s - x.start_s for x in found.events) / (end_s - baseline_s)


def _combining(model: "cocaine.MorphologyClassifier") -> Figures:
    def cells(peak_bpm: float, mg: float) -> list[int]:
        dose = simulate.Dose(ONSET_S, peak_bpm, mg=mg)
        found = [_found_at_rise(model, dose, person) for person in OTHER_PEOPLE]
        return [sum(each) for each in zip(*found, strict=True)]

    headings = {
        "rise": "Rise",
        "rate_alone": "Heart rate alone",
        "with_shape": "With shape",
        "with_baseline": "And a baseline with exercise",
    }
    rows: Rows = [
        ["35 bpm, 32 mg", *cells(35, 32)],
        ["14 bpm, 32 mg", *cells(14, 32)],
        ["35 bpm, no cocaine", *cells(35, 0)],
    ]
    caption = (
        f"Events at a rise of the heart rate in {len(OTHER_PEOPLE)} people, with the first "
        "cohort's model. A rise without cocaine stands for stress, or effort that no sensor feels."
    )
    return Data.SIMULATED.table(
        "both_detectors", "Both cocaine detectors together", headings, rows, caption
    )


def _found_at_rise(
    model: "cocaine.MorphologyClassifier", dose: simulate.Dose, person: int
) -> list[bool]:
    episodes = [simulate.Episode("walk", 1800, 2400), simulate.Episode("exercise", 3600, 4800)]
    day = simulate.day(4, doses=[dose], episodes=episodes, seed=person)
    alone = cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=day.accel_fs)
    found = morphology(day.ecg, day.fs)
    both = (with_shape(alone, found, model, each) for each in (None, found.between(0, 7200)))
    return [any(abs(e.start_s - ONSET_S) < 600 for e in each.events) for each in (alone, *both)]
