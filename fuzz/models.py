"""Damaged models, profiles and results: each is loaded, and then used."""

import contextlib
import io
from collections.abc import Callable
from functools import cache
from pathlib import Path

import dosetrace as dt
from dosetrace.cli import main
from dosetrace.report._stored import stored_page
from dosetrace.simulate._saving import save_text
from fuzz import samples
from fuzz.case import Case
from fuzz.documents import damaged_json, damaged_npz

RESULTS = ("cocaine", "overdose", "smoking", "pills")


def prepare(folder: Path) -> list[bytes]:
    """Store a sound file of each kind."""
    samples.save_models(folder)
    if not (folder / "pills.json").exists():
        _save_results(folder)
    for make in (_shapes, samples.smoker, samples.wrists):
        make()  # here, or it would count as the time of a case
    dt.report.write(folder / "pills.json", folder / "report.html")
    return []


def run(case: Case, folder: Path) -> None:
    """Damage one file, load it and use what was loaded."""
    case.entry = case.pick(list(USES))
    name, use = USES[case.entry]
    sound, path = folder / (name or f"{case.pick(RESULTS)}.json"), folder / "damaged"
    is_zip = sound.suffix == ".npz"
    path.write_bytes(damaged_npz(case, sound) if is_zip else damaged_json(case, sound.read_bytes()))
    use(case, path)


def _save_results(folder: Path) -> None:
    day, wrist_hz = samples.day(), samples.WRIST_HZ
    both = [f"{side}_{axis}" for side in ("left", "right") for axis in "xyz"]
    tables = {
        "cocaine": (["ecg"], day.ecg, samples.ECG_HZ),
        "overdose": (["respiration"], samples.chest(), samples.CHEST_HZ),
        "smoking": (["x", "y", "z"], samples.smoker().accel, wrist_hz),
        "pills": (both, samples.wrists(), wrist_hz),
    }
    for name, table in tables.items():
        save_text(path := folder / f"{name}.csv", *table)
        step = ["detect", "--model", str(folder / samples.PILLS)] * (name == "pills")
        with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
            main([name, *step, str(path), "-o", str(folder / f"{name}.json")])


@cache
def _shapes() -> dt.ecg.Morphology:
    return dt.ecg.morphology(samples.day().ecg[: 900 * samples.ECG_HZ], samples.ECG_HZ)


def _pills(case: Case, path: Path) -> None:
    model = case.call(dt.pills.PillClassifier.load, path)
    model.save(path)
    if case.one_in(2):
        model.predict(samples.gestures().samples[:2])
    else:
        method = case.pick(("similarity", "paper"))
        dt.pills.detect(samples.wrists()[:1200], samples.WRIST_HZ, model=model, method=method)


def _smoking(case: Case, path: Path) -> None:
    model, made = case.call(dt.smoking.Model.load, path), samples.smoker()
    method = case.pick(("chain", "posture", "ensemble", "edges", "svm"))
    accel, gyro = made.accel[:3000], made.gyro[:3000]
    case.call(dt.smoking.detect, accel, made.fs, gyro=gyro, model=model, method=method)
    model.chosen(case.pick(("edges", "svm")))
    if case.one_in(4):
        model.save(path)


def _shape(case: Case, path: Path) -> None:
    model = case.call(dt.cocaine.MorphologyClassifier.load, path)
    model.predict(_shapes())
    dt.cocaine.detect_from_shape(_shapes(), model)
    dt.cocaine.detect(samples.day().ecg[: 60 * samples.ECG_HZ], samples.ECG_HZ, model=model)
    model.save(path)


def _profile(case: Case, path: Path) -> None:
    profile, day = case.call(dt.cocaine.Profile.load, path), samples.day()
    case.call(dt.cocaine.detect_from_timeline, _timeline(), profile=profile, method=_method(case))
    monitor = dt.cocaine.RRMonitor(profile, method=_method(case))
    monitor.push(day.times_s[:2000], day.rr_s[:2000])
    monitor.flush()
    profile.save(path)


def _method(case: Case) -> str:
    return case.pick(("learned", "rise", "paper"))


@cache
def _timeline() -> dt.cocaine.Timeline:
    day = samples.day()
    return dt.cocaine.Timeline.from_rr(day.times_s, day.rr_s, movement=day.accel, movement_fs=16)


def _result(case: Case, path: Path) -> None:
    case.call(stored_page, path)
    if case.one_in(8):  # drawing takes a hundred times as long
        case.call(dt.report.write, path, path.with_name("report.html"))


USES: dict[str, tuple[str | None, Callable[[Case, Path], None]]] = {
    "PillClassifier.load": (samples.PILLS, _pills),
    "smoking.Model.load": (samples.SMOKING, _smoking),
    "MorphologyClassifier.load": (samples.SHAPE, _shape),
    "cocaine.Profile.load": (samples.PROFILE, _profile),
    "report.write": (None, _result),
}
