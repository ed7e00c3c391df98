"""A hostile call of each detector and step, which reach the kernels that have no public name."""

from functools import partial
from pathlib import Path
from typing import Any

import dosetrace as dt
from fuzz import samples
from fuzz.case import Case
from fuzz.hostile import chunks, damaged, length, number, params, part
from fuzz.kernel_entries import Entry, ecg, feed, sonar


def entries(folder: Path) -> dict[str, Entry]:
    """Return them by name. `folder` holds the models."""
    profile = dt.cocaine.Profile.load(folder / samples.PROFILE)
    shape = dt.cocaine.MorphologyClassifier.load(folder / samples.SHAPE)
    smoking = dt.smoking.Model.load(folder / samples.SMOKING)
    pills = dt.pills.PillClassifier.load(folder / samples.PILLS)
    return {
        "ecg.morphology": _morphology,
        "ecg.quality": lambda case: case.call(dt.ecg.quality, *ecg(case)),
        "ecg.rr_intervals": lambda case: case.call(dt.ecg.rr_intervals, *ecg(case)),
        "ecg.clean_intervals": lambda case: case.call(dt.ecg.clean_intervals, *_beats(case)),
        "motion": _motion,
        "cocaine, ECG": partial(_cocaine, profile, shape),
        "cocaine, RR": partial(_cocaine_from_rr, profile),
        "overdose, sonar": _sonar,
        "overdose, trace": _trace,
        "smoking": partial(_smoking, smoking),
        "pills": partial(_pills, pills),
        "pills.enrol": _enrol,
        "PillClassifier": _gestures,
    }


def _morphology(case: Case) -> None:
    values, fs = ecg(case)
    options = {"window_s": number(case, 30.0, 3, 3600), "method": case.pick(("search", "paper"))}
    if case.one_in(2):
        feed(case, case.call(dt.ecg.MorphologyStream, fs, **options), values)
    else:
        case.call(dt.ecg.morphology, values, fs, **options)


def _beats(case: Case) -> tuple[Any, Any]:
    day = samples.day()
    count = length(case, len(day.times_s))
    times_s = day.times_s[:count]
    return damaged(case, times_s) if case.one_in(3) else times_s, damaged(case, day.rr_s[:count])


def _motion(case: Case) -> None:
    accel = part(case, samples.day().accel[:30_000])
    if case.one_in(3):
        case.call(dt.motion.scale_from_gravity, accel)
    else:
        movement = case.call(dt.motion.intensity, accel, number(case, 16, 16.0, 1, 5.0, 1000.0))
        case.call(dt.motion.activity_threshold, damaged(case, movement))


def _cocaine_options(case: Case) -> dict[str, Any]:
    return {
        "method": case.pick(("learned", "rise", "paper")),
        "params": params(case, dt.cocaine.Params),
    }


def _cocaine(profile: dt.cocaine.Profile, shape: Any, case: Case) -> None:
    day, options = samples.day(), _cocaine_options(case)
    values, accel = part(case, day.ecg[:100_000]), part(case, day.accel[:12_500])
    fs = number(case, samples.ECG_HZ, float(samples.ECG_HZ), 50)
    options |= {"accel_fs": number(case, 16, 16.0), "model": case.pick((None, None, shape))}
    if case.one_in(2):
        known = case.pick((None, profile))
        case.call(dt.cocaine.detect, values, fs, accel=accel, profile=known, **options)
        return
    monitor = case.call(dt.cocaine.Monitor, fs, profile, **options)
    for pair in zip(chunks(case, values), chunks(case, accel), strict=False):
        case.call(monitor.push, *pair)
    monitor.flush()


def _cocaine_from_rr(profile: dt.cocaine.Profile, case: Case) -> None:
    (times_s, rr_s), options = _beats(case), _cocaine_options(case)
    if case.one_in(3):
        monitor = case.call(dt.cocaine.RRMonitor, profile, **options)
        case.call(monitor.push, times_s, rr_s)
        monitor.flush()
        return
    if case.one_in(2):
        options |= {"movement": part(case, samples.counts()), "movement_fs": number(case, 0.1)}
    case.call(dt.cocaine.detect_from_rr, times_s, rr_s, **options)


def _overdose_options(case: Case) -> dict[str, Any]:
    return {"method": case.pick(("stillness", "paper")), "params": params(case, dt.overdose.Params)}


def _watch(case: Case, monitor: Any, values: Any) -> None:
    waits = {name: number(case, 20.0, 0) for name in ("apnea_s", "response_s", "snooze_s")}
    feed(case, case.call(dt.overdose.Alarm, monitor, repr, **waits), values)


def _sonar(case: Case) -> None:
    audio, fs, chirp = sonar(case, case.pick((20, 40, 120)))
    options = _overdose_options(case) | {"chirp": None if case.one_in(12) else chirp}
    if case.one_in(2):
        _watch(case, case.call(dt.overdose.Monitor, fs, **options), audio)
    else:
        case.call(dt.overdose.detect, audio, fs, **options)


def _trace(case: Case) -> None:
    trace, fs = part(case, samples.chest()), number(case, 10, 10.0, 1, 2.0, 100.0, 100_000)
    if case.one_in(2):
        _watch(case, case.call(dt.overdose.BreathingMonitor, fs, **_overdose_options(case)), trace)
    else:
        case.call(dt.overdose.detect_from_breathing, trace, fs, **_overdose_options(case))


def _smoking(model: dt.smoking.Model, case: Case) -> None:
    made, count = samples.smoker(), length(case, 5000)
    accel, fs = damaged(case, made.accel[:count]), number(case, 20, 20.0, 10, 10_000)
    options: dict[str, Any] = {"params": params(case, dt.smoking.Params)}
    if case.one_in(2):
        feed(case, case.call(dt.smoking.Monitor, fs, **options), accel)
        return
    options |= {
        "model": model,
        "method": case.pick(("chain", "posture", "ensemble", "edges", "svm")),
    }
    if case.one_in(3):
        options |= {"other_wrist": damaged(case, made.accel[:count]), "method": "chain"}
    options["forearm"] = case.pick(("auto", "x", "y"))
    case.call(dt.smoking.detect, accel, fs, gyro=damaged(case, made.gyro[:count]), **options)


def _pills(model: dt.pills.PillClassifier, case: Case) -> None:
    accel, fs = part(case, samples.wrists()), number(case, 20, 20.0, 2, 100_000)
    options: dict[str, Any] = {"model": model, "params": params(case, dt.pills.Params)}
    options["method"] = case.pick(("similarity", "paper"))
    if case.one_in(2):
        feed(case, case.call(dt.pills.Monitor, fs, **options), accel)
    else:
        case.call(dt.pills.detect, accel, fs, **options)


def _enrol(case: Case) -> None:
    wrists = samples.wrists()[:, : case.pick((3, 6))]
    accel, fs = part(case, wrists), number(case, 20, 20.0, 2, 100_000)
    starts_s = [case.pick((0, 10, 30, 31, 70)) for _ in range(case.pick((1, 2, 3)))]
    marks_s = [(start_s, start_s + case.pick((0.05, 0.6, 4, 13, 45))) for start_s in starts_s]
    case.call(dt.pills.enrol, accel, fs, marks_s)


def _gestures(case: Case) -> None:
    known = samples.gestures()
    examples = [part(case, each) if case.one_in(6) else each for each in known.samples]
    model = dt.pills.PillClassifier(case.pick(("similarity", "paper")), C=number(case, 10.0))
    case.call(model.fit, examples, known.kinds)
    case.call(model.predict, [part(case, known.samples[0])])
