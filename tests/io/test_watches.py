import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from edfio import Edf, EdfSignal
from numpy.testing import assert_allclose, assert_array_equal

import dosetrace as dt

pytestmark = pytest.mark.filterwarnings("error::dosetrace.DosetraceWarning")

START = datetime(2024, 5, 1, 8)
RNG = np.random.default_rng(0)
# Five hours with a reading every 1-15 s, but none in the second and third.
TIMES_S = np.r_[0, np.cumsum(RNG.choice([1, 5, 5, 10, 15], 3000))]
TIMES_S = TIMES_S[(TIMES_S < 3600) | ((TIMES_S >= 10_800) & (TIMES_S < 18_000))]
BPM = RNG.integers(55, 120, len(TIMES_S))
STEPS = RNG.integers(1, 120, 300) * (RNG.random(300) < 0.3)
MINUTES_S = 60 * np.arange(300)


def iso(seconds):
    return (START + timedelta(seconds=float(seconds))).isoformat()


def american(seconds):
    at = START + timedelta(seconds=float(seconds))
    return f"{at.month}/{at.day}/{at.year} {(at.hour - 1) % 12 + 1}:{at:%M:%S %p}"


def table(heading, times_s, *columns, stamp=iso, before=""):
    rows = zip(map(stamp, times_s), *columns, strict=True)
    return "".join([f"{heading}\n", *(before + ",".join(map(str, row)) + "\n" for row in rows)])


def assert_readings(recording, times_s=TIMES_S, bpm=BPM):
    assert_allclose(recording.heart_rate.times_s, times_s, atol=1e-5)
    assert_allclose(recording.heart_rate.bpm, bpm)
    assert recording.ecg is recording.rr is recording.breathing is None


def assert_steps(recording, steps=STEPS, start_s=0):
    assert (recording.movement.fs, recording.movement.start_s) == (1 / 60, start_s)
    assert_allclose(recording.movement.values, steps, atol=1e-6)


@pytest.fixture
def hr(save):
    return save(table("time,hr", TIMES_S, BPM), "hr.csv")


@pytest.mark.parametrize(
    "heading",
    [
        *("heart_rate", "HR", "bpm", "Heart Rate (bpm)", "HR [bpm]", "pulse", "heartRate"),
        *("hr_bpm", "beats per minute", "Value (bpm)", "Heart Rate (count/min)", "Pulse Rate"),
    ],
)
def test_heart_rate_keeps_its_own_times(save, heading):
    recording = dt.read(save(table(f"timestamp,{heading}", TIMES_S, BPM)))
    assert_readings(recording)
    assert recording.start == START


@pytest.mark.parametrize(
    "heading",
    [
        *("HRV", "hrv_ms", "Heart Rate Variability", "heart_rate_variability (ms)", "BR (bpm)"),
        *("Breathing rate (bpm)", "resp_bpm", "respiratory_rate", "RR (bpm)", "resting_heart_rate"),
        *("hr_confidence", "max_hr", "hr_min", "heart_rate_zone", "pulse_ox", "cadence (bpm)"),
    ],
)
def test_other_quantities_are_no_heart_rate(save, heading):
    assert dt.read(save(table(f"time,{heading}", MINUTES_S, BPM[:300]))).heart_rate is None
    both = table(f"time,{heading},HR", MINUTES_S, BPM[300:600], BPM[:300])
    assert_readings(dt.read(save(both)), MINUTES_S, BPM[:300])


def test_hours_are_no_heart_rate(save):
    recording = dt.read(save(table("time,hr", MINUTES_S, 8 + MINUTES_S // 3600)))
    assert recording.heart_rate is None
    assert "no heart rate" in recording.notes[0]


def test_zeros_and_blanks_are_missing(save):
    recording = dt.read(save(table("time,HR", [0, 5, 10, 20, 25, 30], [70, 0, "", 255, -1, 72])))
    assert_readings(recording, [0, 5, 20, 25, 30], [70, np.nan, np.nan, np.nan, 72])


def test_readings_are_sorted_and_those_with_one_stamp_averaged(save):
    recording = dt.read(save(table("time,HR", [0, 60, 60, 130, 120], [70, 80, 90, 61, 60])))
    assert_readings(recording, [0, 60, 120, 130], [70, 85, 60, 61])


def test_spreadsheet_days_at_uneven_steps(save):
    days = 45_413 + (8 * 3600 + TIMES_S) / 86_400
    recording = dt.read(save(table("time,HR", days, BPM, stamp=str)))
    assert_readings(recording)
    assert recording.start == START


def test_units_row(save):
    recording = dt.read(save(table("time,HR\ns,bpm", TIMES_S, BPM, stamp=str)))
    assert_readings(recording)


@pytest.mark.parametrize("name", ["steps", "counts"])
@pytest.mark.parametrize("between", ["blank", "repeated"])
@pytest.mark.parametrize("times_s", [TIMES_S, np.arange(0, 18_000, 5)], ids=["uneven", "even"])
def test_one_table_with_a_value_for_each_minute(save, name, between, times_s):
    minute, bpm = times_s // 60, np.resize(BPM, len(times_s))
    is_first = np.diff(minute, prepend=-1) > 0
    cells = np.where(is_first | (between == "repeated"), STEPS[minute].astype(str), "")
    recording = dt.read(save(table(f"time,heart_rate,{name}", times_s, bpm, cells)))
    assert_readings(recording, times_s, bpm)
    movement = recording.movement
    expected = np.where(np.isin(np.arange(300), minute), STEPS, np.nan)
    assert_array_equal(movement.values[:: round(60 * movement.fs)], expected)
    assert abs(movement.start_s) <= 15


def test_steps_of_each_row_are_summed(save):
    steps = RNG.integers(0, 3, 600) * (RNG.random(600) < 0.4)
    recording = dt.read(save(table("time,hr,steps", np.arange(600), BPM[:600], steps)))
    assert_steps(recording, steps.reshape(10, 60).sum(axis=1))


def test_files_with_other_rates_and_starts(save):
    late = save(table("time,hr", TIMES_S + 1234, BPM), "a.csv")
    steps = save(table("time,steps", MINUTES_S, STEPS), "b.csv")
    for recording in (dt.read([late, steps]), dt.read([steps, late])):
        assert_readings(recording, TIMES_S + 1234)
        assert_steps(recording)
        assert (recording.start, recording.notes) == (START, ())


def test_minutes_that_are_not_listed_have_no_steps(save, hr):
    steps = save(table("time,steps", MINUTES_S[STEPS > 0], STEPS[STEPS > 0]))
    recording = dt.read([hr, steps])
    assert_array_equal(recording.movement.between(0, 18_000), STEPS)
    assert "without a row" in recording.notes[0]


def test_gap_in_steps_that_list_their_zeros_is_unknown(save, hr):
    listed = (MINUTES_S < 3000) | (MINUTES_S > 9000)
    steps = save(table("time,steps", MINUTES_S[listed], STEPS[listed]))
    assert_steps(dt.read([hr, steps]), np.where(listed, STEPS, np.nan))


def test_running_total_that_starts_again(save, hr):
    totals = np.r_[4000, 4000 + np.cumsum(STEPS[:200]), np.cumsum(STEPS[200:])]
    recording = dt.read([hr, save(table("time,step_count", 60 * np.arange(301), totals))])
    assert_steps(recording)
    assert "running total" in recording.notes[0]


def test_running_total_across_a_gap_is_unknown(save):
    totals, listed = np.r_[0, np.cumsum(STEPS)], np.r_[0:101, 200:301]
    recording = dt.read(save(table("time,steps", 60 * listed, totals[listed])))
    assert_steps(recording, np.r_[STEPS[:100], np.full(100, np.nan), STEPS[200:]])


def test_longer_totals_are_spread_or_left(save, hr):
    fives, hours = (STEPS.reshape(-1, each).sum(axis=1) for each in (5, 60))
    assert_steps(dt.read(save(table("time,steps", MINUTES_S[::5], fives))), np.repeat(fives / 5, 5))
    recording = dt.read([hr, save(table("time,steps", MINUTES_S[::60], hours))])
    assert recording.movement is None
    assert "too coarse" in recording.notes[0]


def test_counts_are_preferred_to_steps(save):
    text = table("time,Steps,HR,Vector Magnitude", np.arange(300), STEPS, BPM[:300], 3 * STEPS)
    recording = dt.read(save(text))
    assert recording.movement is recording.channels["Vector Magnitude"]
    assert_readings(recording, np.arange(300), BPM[:300])


@pytest.mark.parametrize("name", ["heartrate_seconds_merged.csv", "p01.csv"])
def test_fitabase(save, name):
    how = {"stamp": american, "before": "1234567890,"}
    rates = save(table("Id,Time,Value", TIMES_S, BPM, **how), name)
    steps = save(table("Id,ActivityMinute,Steps", MINUTES_S, STEPS, **how))
    recording = dt.read([rates, steps])
    assert_readings(recording)
    assert_steps(recording)
    assert recording.start == START


@pytest.mark.parametrize("later_s", [0, 20_000])
def test_several_people_are_refused(save, later_s):
    one = table("Id,Time,Value", TIMES_S, BPM, stamp=american, before="11,")
    other = table("", TIMES_S + later_s, BPM, stamp=american, before="22,")
    with pytest.raises(dt.InputError, match=f"line {len(BPM) + 2}: Id .* split it by person"):
        dt.read(save(one + other.lstrip()))


def test_ids_of_packets_are_no_people(save):
    rows = np.arange(500)
    text = table("time_s,id,ecg,hr", rows / 100, rows // 50, np.sin(rows), [70] * 500, stamp=str)
    assert dt.read(save(text)).ecg.samples == 500


def test_column_of_values_is_named_by_its_file(save):
    rates = save(table("time,value", TIMES_S, BPM), "p01_heartRate_2024-05-01.csv")
    steps = save(table("time,value", MINUTES_S, STEPS), "p01_steps_2024-05-01.csv")
    assert_readings(dt.read([rates, steps]))
    assert_steps(dt.read([rates, steps]))
    for name in ("resting_heart_rate.csv", "heart_rate_variability.csv", "values.csv"):
        assert dt.read(save(table("time,value", MINUTES_S, BPM[:300]), name)).heart_rate is None


def test_column_that_names_each_rows_quantity(save):
    rows = [(s, "heart_rate", x) for s, x in zip(TIMES_S, BPM, strict=True)]
    rows += [(s, "steps", x) for s, x in zip(MINUTES_S, STEPS, strict=True)]
    recording = dt.read(save(table("time,type,value", *zip(*sorted(rows), strict=True))))
    assert_readings(recording)
    assert_steps(recording)


def test_empatica(save):
    recording = dt.read(save("\n".join(["1700000000.00", "1.00", *map(str, BPM), ""]), "HR.csv"))
    assert_readings(recording, np.arange(len(BPM)))
    assert recording.start == datetime.fromtimestamp(1_700_000_000, UTC)


def test_column_without_times_takes_the_rate_given(save):
    path = save("\n".join(["Heart Rate (bpm)", *map(str, BPM), ""]))
    assert_readings(dt.read(path, fs=0.2), 5 * np.arange(len(BPM)))


def test_daily_files_join_and_the_first_given_stands(save):
    days = [save(table("time,hr", TIMES_S + 86_400 * i, BPM), f"{i}.csv") for i in (1, 0)]
    again = save(table("time,hr", TIMES_S[:-1] + 0.5, BPM[:-1] + 9), "again.csv")
    steps = save(table("time,steps", MINUTES_S + 86_400, STEPS))
    recording = dt.read([*days, again, steps])
    assert_readings(recording, np.r_[TIMES_S, TIMES_S + 86_400], np.r_[BPM, BPM])
    assert_steps(recording, start_s=86_400)
    with pytest.raises(dt.InputError, match="not recorded together"):
        dt.read([days[1], steps])


def test_parquet(tmp_path):
    times = pd.Timestamp(START) + pd.to_timedelta(TIMES_S, "s")
    pd.DataFrame({"HR": BPM}, index=times).to_parquet(tmp_path / "a.parquet")
    assert_readings(dt.read(tmp_path / "a.parquet"))


@pytest.mark.parametrize("fs", [1, 100])
@pytest.mark.parametrize("kind", ["edf", "hea"])
def test_channel_of_a_binary_file(tmp_path, fs, kind):
    bpm = np.r_[0, 60 + np.arange(119) // 4]
    values, path = np.repeat(bpm, fs).astype(float), tmp_path / f"a.{kind}"
    if kind == "edf":
        limits = {"physical_range": (0, 255), "digital_range": (0, 255)}
        Edf([EdfSignal(values, fs, label="Pulse", **limits)]).write(path)
    else:
        path.write_text(f"a 1 {fs} {len(values)}\na.dat 16 10(0)/bpm 16 0 0 0 0 HR\n")
        (10 * values).astype("<i2").tofile(tmp_path / "a.dat")
    recording = dt.read(path)
    for each in (pickle.loads(pickle.dumps(recording)), recording):
        assert_readings(each, np.arange(120), np.where(bpm > 0, bpm, np.nan))


def test_waveform_named_for_the_heart_rate_is_none(save):
    ecg = dt.simulate.ecg(np.arange(0.5, 20), 100, duration_s=20)
    recording = dt.read(save("\n".join(map(str, ecg)), "heart_rate.csv"), fs=100)
    assert recording.heart_rate is None
    assert_allclose(recording.ecg.values, ecg)
    wave = 128 + 40 * np.sin(np.arange(2000) / 15)
    assert dt.read(save("\n".join(["pulse", *map(str, wave)])), fs=100).heart_rate is None


def test_heart_rate_beside_an_ecg_and_choosing_it(save):
    times_s = np.arange(2000) / 100
    text = table(
        "time_s,ecg,hr,watch_hr", times_s, np.sin(times_s), [70] * 2000, [80] * 2000, stamp=str
    )
    recording = dt.read(save(text))
    assert recording.ecg.name == "ecg"
    assert_array_equal(recording.heart_rate.bpm, [70] * 20)
    assert_readings(dt.read(save(text), channel="watch_hr"), np.arange(20), [80] * 20)


def test_note_names_channels_that_may_be_an_ecg(save):
    times_s = np.arange(500) / 100
    text = table("time_s,ch1,ch2,hr", times_s, times_s % 1, times_s % 2, [70] * 500, stamp=str)
    assert "'ch1', 'ch2' is an ECG" in dt.read(save(text)).notes[0]


@pytest.mark.parametrize("channel", [None, "bpm"])
def test_heart_rate_is_no_breathing_trace(save, channel):
    path = save(table("time,bpm", np.arange(300), BPM[:300]))
    with pytest.raises(dt.InputError, match="is a heart rate"):
        dt.detect(path, "overdose", channel=channel)


def test_heart_rate_has_no_beats(run, hr):
    assert "only a heart rate" in run("beats", hr, status=2)[1]


def test_recording_pickles(save, hr):
    recording = dt.read([hr, save(table("time,steps", MINUTES_S, STEPS))])
    copy = pickle.loads(pickle.dumps(recording))
    assert_readings(copy)
    assert_steps(copy)


def test_info(run, save, hr):
    out, _ = run("info", hr, save(table("time,steps", MINUTES_S, STEPS)), "--format", "csv")
    rows = pd.read_csv(save(out, "info.csv")).set_index("used_as")
    assert (rows.samples["heart rate"], rows.gaps["heart rate"]) == (len(BPM), 1)
    assert rows.longest_gap_s["heart rate"] == pytest.approx(7200, abs=30)
    assert (rows.samples["movement"], rows.unit["movement"]) == (300, "steps/min")
