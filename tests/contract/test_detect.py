import numpy as np
import pandas as pd
import pytest

import dosetrace as dt

LATE_S = 32 * 60


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A strap, and a wrist that starts later. There is exercise and no dose."""
    folder = tmp_path_factory.mktemp("late")
    day = dt.simulate.day(8, fs=64)
    pd.DataFrame({"time": 1.7e9 + day.times_s, "rr": day.rr_s}).to_parquet(folder / "rr.parquet")
    wrist = pd.DataFrame(day.accel, columns=[*"xyz"])
    wrist.insert(0, "time", 1.7e9 + np.arange(len(wrist)) / day.accel_fs)
    wrist[int(LATE_S * day.accel_fs) :].to_parquet(folder / "wrist.parquet")
    return [folder / "rr.parquet", folder / "wrist.parquet"]


def test_sensor_that_starts_late_stays_aligned(files):
    recording = dt.read(files)
    rr, accel = recording.rr, recording.accel
    misaligned = dt.cocaine.detect_from_rr(
        rr.times_s, rr.rr_s, movement=accel.values, movement_fs=accel.fs
    )
    assert misaligned.events
    for result in (dt.detect(files, "cocaine"), dt.detect(recording, "cocaine")):
        assert (result.events, result.start) == ([], recording.start)
        assert result.judged_s > 5 * 3600


def test_rate_for_acceleration_goes_to_the_file_named_for_it(tmp_path):
    day = dt.simulate.day(0.3, episodes=[], fs=64)
    np.savetxt(tmp_path / "ecg.csv", day.ecg, "%.3f", header="ecg")
    np.savetxt(tmp_path / "accel.csv", day.accel, "%.3f", ",", header="x,y,z")
    ecg, accel = tmp_path / "ecg.csv", tmp_path / "accel.csv"
    by_name = dt.detect([accel, ecg], "cocaine", fs=64, accel_fs=day.accel_fs)
    stated = dt.detect(ecg, "cocaine", accel=accel, fs=64, accel_fs=day.accel_fs)
    assert np.isfinite(by_name.timeline.movement).mean() > 0.95
    assert np.array_equal(by_name.timeline.movement, stated.timeline.movement, equal_nan=True)
    assert dt.detect(accel, "smoking", accel_fs=day.accel_fs).duration_s == 1080


@pytest.mark.parametrize(
    "call",
    [
        lambda x: dt.cocaine.detect(x, 250),
        lambda x: dt.cocaine.detect(np.zeros(9), 250, accel=x, accel_fs=16),
        lambda x: dt.cocaine.detect_from_rr([1], [1], movement=x, movement_fs=16),
        lambda x: dt.overdose.detect(x, 48_000),
        lambda x: dt.overdose.detect_from_breathing(x, 10),
        lambda x: dt.smoking.detect(x, 20),
        lambda x: dt.pills.enrol(x, 20, [(0, 5)]),
        lambda x: dt.ecg.morphology(x, 250),
        lambda x: dt.motion.intensity(x, 16),
        lambda x: dt.kernels.detect_beats(x, 250),
        lambda x: dt.kernels.ema(x, 3),
        lambda x: dt.kernels.dtw(x, x),
    ],
)
def test_signal_given_to_an_array_function_is_told_what_to_use(files, call):
    recording = dt.read(files[1])
    for given in (recording, recording.accel):
        with pytest.raises(dt.InputError, match=r"use dosetrace\.detect"):
            call(given)


@pytest.mark.parametrize(
    ("detector", "options", "message"),
    [
        ("caffeine", {}, "detector must be one of 'cocaine', 'overdose'"),
        ("cocaine", {"method": "svm"}, "'rise', 'paper'"),
        ("cocaine", {"chirp": dt.Chirp.paper()}, "no option chirp; its own are profile"),
        ("cocaine", {"params": dt.smoking.Params()}, "dosetrace.cocaine.Params"),
        ("cocaine", {"params": {"speed": 1}}, "a parameter must be one of"),
        ("cocaine", {"fs": 250}, "already read"),
        ("cocaine", {"accel": np.zeros((9, 3))}, r"arrays go to dosetrace\.cocaine\.detect"),
        ("cocaine", {"start": 5}, "must be like 2024"),
        ("overdose", {"model": "model.npz"}, "no model for overdose"),
        ("pills", {}, "needs a model"),
        ("smoking", {"model": 3}, "model must come from"),
    ],
)
def test_bad_option_gets_a_clear_error(files, detector, options, message):
    with pytest.raises(dt.InputError, match=message):
        dt.detect(dt.read(files), detector, **options)


def test_unit_given_to_read_holds_for_both_wrists(tmp_path):
    accel = dt.simulate.wrists(150, pills_s=[40, 100]).accel
    names = ",".join(f"{side}_{axis}" for side in ("left", "right") for axis in "xyz")
    np.savetxt(tmp_path / "both.csv", 64 * accel, "%.2f", ",", header=names)
    model = dt.pills.enrol(accel, 20, [(40, 53)])
    result = dt.detect(dt.read(tmp_path / "both.csv", fs=20, unit="1/64 g"), "pills", model=model)
    assert (len(result.events), result.notes) == (2, [])


def test_archive_takes_the_options_of_the_detector(tmp_path):
    (tmp_path / "study/p1").mkdir(parents=True)
    np.savetxt(tmp_path / "study/p1/belt.csv", dt.simulate.breathing(180, 10), header="belt")
    options = {"detector": "overdose", "fs": 10, "workers": 1}
    for seconds in (36, 72):
        result = dt.archive.run(tmp_path / "study", tmp_path / "out", seconds=seconds, **options)
        assert result.hours == seconds / 3600
