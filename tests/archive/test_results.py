import json
import shutil
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import soundfile

import dosetrace as dt

pytestmark = pytest.mark.usefixtures("done")


def cocaine(source, out, **options):
    return dt.archive.run(source, out, detector="cocaine", **options)


def table(path, columns, start=None, fs=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = pd.DataFrame(columns)
    if start:
        frame.insert(0, "time", pd.Timestamp(start) + pd.to_timedelta(frame.index / fs, "s"))
    frame.to_parquet(path)


def axes(rows):
    return dict(zip("xyz", rows.T, strict=True))


def test_equals_the_library_on_the_joined_days_with_one_profile(original, tmp_path):
    folder, doses = original
    result = cocaine(folder, tmp_path)
    timelines = []
    for day in ("20240101", "20240102"):
        ecg, accel = (
            np.concatenate(
                [
                    getattr(dt.read(path), role).values
                    for path in sorted(folder.glob(f"p001/{day}*{role}.hea"))
                ]
            )
            for role in ("ecg", "accel")
        )
        timelines.append(dt.cocaine.Timeline.from_ecg(ecg, 64, accel=accel, accel_fs=32 / 3))
    profile = dt.cocaine.Profile.fit(timelines)
    expected = [dt.cocaine.detect_from_timeline(each, profile=profile) for each in timelines]

    events, days = (
        result.to_pandas(name).query("participant == 'p001'") for name in ("events", "days")
    )
    (event,) = expected[0].events
    assert event.start_s < 1.6 * 3600 < event.end_s
    assert events[["start_s", "end_s", "score"]].to_numpy().tolist() == [
        [event.start_s, event.end_s, event.score]
    ]
    assert abs((events.start[0] - doses[0].onset).total_seconds()) < 300
    assert list(days.date) == [date(2024, 1, 1), date(2024, 1, 2)]
    assert list(3600 * days.usable_h) == pytest.approx([each.usable_s for each in expected])
    assert list(3600 * days.judged_h) == pytest.approx([each.judged_s for each in expected])
    assert (result.recordings, result.hours, result.failures) == (4, 12, [])


def test_edf_in_whole_days_gives_the_same(original, tmp_path):
    dt.simulate.archive(tmp_path / "edf", 12, participants=2, day_hours=3, format="edf")
    ours, theirs = (
        cocaine(each, tmp_path / "out").to_pandas() for each in (tmp_path / "edf", original[0])
    )
    pd.testing.assert_frame_equal(*(each.drop(columns="recording") for each in (ours, theirs)))


def test_provenance(original, tmp_path):
    result = cocaine(original[0], tmp_path, params={"lasting_bpm": 16})
    (about,) = result.to_pandas("provenance").to_dict("records")
    assert (about["format_version"], about["version"]) == (1, dt.__version__)
    assert json.loads(about["parameters"])["params"]["lasting_bpm"] == 16
    inputs = result.to_pandas("inputs")
    assert (len(inputs), set(inputs.status), inputs.fingerprint.nunique()) == (16, {"used"}, 16)


def test_bad_files_are_listed_and_the_rest_go_on(study, tmp_path, run):
    (study / "p001/20240102_080000_ecg.hea").write_text("not a header")
    cut = study / "p002/20240102_093600_ecg.dat"
    cut.write_bytes(cut.read_bytes()[:100_000])
    shutil.copytree(study / "p002", study / "p003")
    for path in (study / "p003").glob("*ecg*"):
        path.unlink()
    (study / "p001/labels.csv").write_text("start_s,end_s\n1,2\n")
    out, err = run("archive", study, "--detector", "cocaine", "-o", tmp_path / "out", status=1)
    assert "of 2 participants" in out
    assert "failed: cannot read p001/20240102_080000_ecg.hea" in err
    failures = pd.read_parquet(tmp_path / "out/failures.parquet")
    assert list(failures.partial[:2]) == [False, True]
    assert list(failures.reason.str.contains("found no ECG")) == [False] * 2 + [True] * 4
    assert len(pd.read_parquet(tmp_path / "out/events.parquet").query("participant == 'p001'")) == 1


def test_file_that_fails_only_when_it_is_read(study, tmp_path, monkeypatch):
    from dosetrace.io._formats._frames import Frames

    def between(self, begin, end, read=Frames._between):
        if self._path.match("p001/20240101_093600_ecg.dat"):
            raise dt.InputError("bad sector")
        return read(self, begin, end)

    monkeypatch.setattr(Frames, "_between", between)
    result = cocaine(study, tmp_path / "out")
    assert result.failures == [
        dt.archive.Failure("p001", "p001/20240101_093600_ecg.hea", "bad sector")
    ]
    assert result.hours == pytest.approx(12 - 1.4)


def test_a_copy_is_not_counted_twice(study, tmp_path):
    shutil.copytree(study / "p001", study / "p001/backup")
    result = cocaine(study, tmp_path / "out")
    assert (result.hours, len(result.failures)) == (12, 8)
    assert "covers the same time as" in result.failures[0].reason


def test_files_without_clocks_by_their_names_or_a_manifest(original, tmp_path):
    for day, time in ((1, "080000"), (10, "093600"), (2, "093600")):
        recording = dt.read(original[0].glob(f"p001/20240101_{time}*.hea"))
        (tmp_path / "in").mkdir(exist_ok=True)
        np.save(tmp_path / f"in/ann_day{day}_ecg.npy", recording.ecg.values)
        np.save(tmp_path / f"in/ann_day{day}_accel.npy", recording.accel.values)
    assert "--accel-fs" in cocaine(tmp_path / "in", tmp_path / "out", fs=64).failures[0].reason
    found = cocaine(tmp_path / "in", tmp_path / "out", fs=64, accel_fs=32 / 3).to_pandas(
        "recordings"
    )
    assert list(map(list, found.files)) == [
        [f"ann_day{n}_ecg.npy", f"ann_day{n}_accel.npy"] for n in (1, 2, 10)
    ]

    rows = [
        f"=A;in/ann_day{n}_*;64;10,6666666667;2024-01-01T{t}"
        for n, t in ((2, "09:36"), (1, "08:00"))
    ]
    (tmp_path / "m.csv").write_text(
        "\n".join(["Participant;Files;Rate;accel_fs;start", *rows]), "utf-16"
    )
    result = cocaine(tmp_path / "m.csv", tmp_path / "out")
    assert (result.recordings, result.hours, list(result.to_pandas().participant)) == (1, 3, ["=A"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("who,what\n", "lacks the columns"),
        ("participant,files\n", "holds no recordings"),
        ("participant,files,fs\na,x.csv,fast\n", "line 2: fs must be a rate"),
        ("participant,files\na,x.csv\nb,x.csv\n", "line 3: line 2 has x.csv too"),
    ],
)
def test_bad_manifest(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(dt.InputError, match=message):
        cocaine(tmp_path / "m.csv", tmp_path / "out")


@pytest.mark.parametrize(
    "options",
    [
        {"detector": "coffee"},
        {"detector": "pills"},
        {"params": {"speed": 1}},
        {"workers": 0},
        {"timezone": "Mars"},
    ],
)
def test_bad_arguments_write_nothing(original, tmp_path, options):
    with pytest.raises(dt.InputError):
        dt.archive.run(original[0], tmp_path / "out", **{"detector": "cocaine", **options})
    assert not (tmp_path / "out").exists()


def test_other_programs_tables_are_not_replaced(original, tmp_path):
    table(tmp_path / "events.parquet", {"mine": [1]})
    with pytest.raises(dt.InputError, match="not from an archive run"):
        cocaine(original[0], tmp_path)


def test_real_intervals_with_counts(data, tmp_path):
    shutil.copytree(data / "mmash/user_1", tmp_path / "in/user_1")
    result = cocaine(tmp_path / "in", tmp_path / "out")
    (recording,) = result.to_pandas("recordings").to_dict("records")
    assert list(recording["files"]) == ["user_1/RR.csv.gz", "user_1/Actigraph.csv.gz"]
    assert (result.unused_files, result.failures, round(result.hours)) == (1, [], 24)


def test_cigarette_across_files_and_midnight(tmp_path):
    made = dt.simulate.smoking(2400, cigarettes_s=[1100], others=["reach"])
    half, start = len(made.accel) // 2, pd.Timestamp("2024-05-01 21:40", tz="UTC")
    table(tmp_path / "in/a/1.parquet", axes(made.accel[:half]), start, made.fs)
    table(
        tmp_path / "in/a/2.parquet",
        axes(made.accel[half:]),
        start + pd.Timedelta(1200, "s"),
        made.fs,
    )
    result = dt.archive.run(
        tmp_path / "in", tmp_path / "out", detector="smoking", timezone="Europe/Oslo"
    )
    expected = dt.smoking.detect(made.accel, made.fs)
    assert list(result.to_pandas().start_s) == [event.start_s for event in expected.events]
    assert set(result.to_pandas().utc_offset_s) == {7200}
    days = result.to_pandas("days")
    assert (list(days.events), list(3 * days.recorded_h)) == ([1, 0], pytest.approx([1, 1]))


def test_pills_from_two_wrists_with_a_model_for_each_person(tmp_path):
    examples = dt.simulate.gestures(people=1, repeats=5)
    (tmp_path / "models").mkdir()
    dt.pills.PillClassifier(fs=20).fit(examples.samples, examples.kinds).save(
        tmp_path / "models/a.npz"
    )
    accel = dt.simulate.wrists(600, pills_s=[200, 400]).accel
    for person in "ab":
        for side, rows in zip(("left", "right"), np.hsplit(accel, 2), strict=True):
            table(tmp_path / f"in/{person}/{side}.parquet", axes(rows), datetime(2024, 5, 1), 20)
    result = dt.archive.run(
        tmp_path / "in", tmp_path / "out", detector="pills", model=tmp_path / "models"
    )
    assert list(result.to_pandas().start_s.round(-1)) == [200, 400]
    assert {(each.participant, "b.npz" in each.reason) for each in result.failures} == {("b", True)}


def test_overdose_from_sound_and_from_a_trace(tmp_path):
    trace = np.sin(np.arange(3000) / 10 * np.pi / 2)
    trace[1200:1400], trace[2000:2300] = trace[1200], np.nan
    table(tmp_path / "in/a/belt.parquet", {"belt": trace}, datetime(2024, 5, 1), 10)
    soundfile.write(tmp_path / "in/a/silence.wav", np.zeros(48_000 * 5), 48_000)
    result = dt.archive.run(tmp_path / "in", tmp_path / "out", detector="overdose")
    expected = dt.overdose.detect_from_breathing(trace, 10)
    assert list(result.to_pandas().kind) == [
        *(event.kind for event in expected.events),
        "no_signal",
    ]
    assert list(3600 * result.to_pandas("days").usable_h) == pytest.approx(
        [expected.usable_s, 0], abs=0.2
    )
    assert result.events == 1


@pytest.fixture(scope="module")
def halves(original):
    """The ECG of a day that is cut in the middle of its dose."""
    return [dt.read(path).ecg.values for path in sorted(original[0].glob("p001/20240101*ecg.hea"))]


@pytest.mark.parametrize(
    ("first", "second", "name", "fs", "zone"),
    [
        ("2024-01-01 08:00", "2024-01-01 09:36", "ecg (uV)", 64.1, None),
        ("2024-01-01 08:00", "2024-01-01 09:35:30", "ECG", 64, None),
        ("2024-03-31 01:00", "2024-03-31 03:36", "ECG", 64, "Europe/Oslo"),
        ("2024-10-27 01:40", "2024-10-27 02:16", "ECG", 64, "Europe/Oslo"),
        ("2024-01-01 08:00", "2024-01-01 08:36Z", "ECG", 64, "Europe/Oslo"),
    ],
    ids=["drift", "overlap", "spring", "autumn", "two kinds of clock"],
)
def test_files_continue_one_another_in_spite_of(halves, tmp_path, first, second, name, fs, zone):
    table(tmp_path / "in/sub_01_a.parquet", {"ECG": halves[0]}, first, 64)
    table(tmp_path / "in/sub_01_b.parquet", {name: halves[1]}, second, fs)
    result = cocaine(tmp_path / "in", tmp_path / "in/out", timezone=zone)
    assert (result.recordings, result.failures) == (1, [])
    assert (result.hours, result.usable_hours) == pytest.approx((3, 2.9), abs=0.1)
    assert list(result.to_pandas().participant) == ["sub_01"]


@pytest.mark.parametrize(
    ("columns", "start", "reason"),
    [
        ({"rr_s": np.ones(7200)}, "2024-01-01 08:00", "1.8 of its 2.0 h are left out"),
        ({"counts": np.ones(600)}, "2024-01-01 08:00Z", "--timezone"),
        ({"counts": np.ones(600)}, None, "has a date"),
    ],
)
def test_file_that_cannot_be_paired_is_not_passed_over(halves, tmp_path, columns, start, reason):
    table(tmp_path / "in/a/ecg.parquet", {"ECG": halves[0][: 720 * 64]}, "2024-01-01 08:00", 64)
    table(tmp_path / "in/a/other.parquet", columns, start, 1)
    (failure,) = cocaine(tmp_path / "in", tmp_path / "out", fs=1).failures
    assert (failure.file, reason in failure.reason) == ("a/other.parquet", True)


def test_partial_failure_goes_by_the_type_of_a_warning_and_not_its_words(tmp_path):
    (tmp_path / "study/p1").mkdir(parents=True)
    rows = "\n".join(f"{x:.3f},{-x:.3f}" for x in dt.simulate.breathing(90, 10))

    def outcome(text):
        (tmp_path / "study/p1/undamaged.csv").write_text(f"belt,other\n{text}")
        result = dt.archive.run(
            tmp_path / "study", tmp_path / "out", detector="overdose", fs=10, workers=1
        )
        return [each.partial for each in result.failures], len(result.to_pandas("inputs").notes[0])

    assert outcome(f"{rows}\n,\n{rows}\n") == ([], 1)
    assert outcome(f"{rows}\n90") == ([True], 1)
