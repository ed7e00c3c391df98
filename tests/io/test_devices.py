"""Headers and headings, in made-up files that are laid out as devices' are."""

from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dosetrace as dt

WAVE = np.round(900 * np.sin(np.arange(600) / 3))
TILT = np.tile([0.6, 0.0, 0.8], (600, 1))
SHAKE = 0.1 * np.sin(np.arange(1800.0)).reshape(-1, 3)
G = 9.80665


def text(top, *columns, separator=","):
    return (
        top
        + "\n"
        + "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    )


def clock(fs):
    return [f"10:09:{i / fs:06.3f}" for i in range(600)]


def test_zephyr_logs(save):
    ecg = save(text("Time,EcgWaveform", [f"01/10/2014 {t}" for t in clock(250)], WAVE), "ECG.csv")
    counts = (2048 + 83 * TILT).round().T
    stamps = [f"01/10/2014 {t}" for t in clock(100)]
    recording = dt.read([ecg, save(text("Time,Vertical,Lateral,Sagittal", stamps, *counts))])
    assert (recording.start, recording.ecg.fs) == (datetime(2014, 10, 1, 10, 9), 250)
    assert_allclose(recording.accel.values, TILT, atol=0.01)


def test_polar_counts_by_the_sensor_from_the_phones_start(save):
    phone = [f"2024-03-01T10:09:{i // 73 * 73 / 130:06.3f}" for i in range(600)]
    sensor = 760_000_000 * 10**9 + np.arange(600) * 7_692_308
    top = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    recording = dt.read(save(text(top, phone, sensor, np.arange(600) / 0.13, WAVE, separator=";")))
    assert (recording.start, list(recording.channels)) == (datetime(2024, 3, 1, 10, 9), ["ecg"])
    assert (recording.ecg.fs, recording.ecg.unit) == (pytest.approx(130), "uV")
    assert_array_equal(recording.ecg.values, WAVE)


def test_phyphox(save):
    top = '"Time (s)",' + ",".join(f'"Acceleration {axis} (m/s^2)"' for axis in "xyz")
    path = save(
        text(
            top + ',"Absolute acceleration (m/s^2)"', np.arange(600) / 400, *(G * TILT).T, [G] * 600
        )
    )
    assert dt.read(path).accel.fs == 400
    assert_allclose(dt.read(path).accel.values, TILT)


def sensor_logger(save, name, rows):
    elapsed_s = np.arange(600) / 100
    stamps = 1_700_000_000 * 10**9 + np.arange(600) * 10**7
    return save(text("time,seconds_elapsed,z,y,x", stamps, elapsed_s, *rows.T[::-1]), name)


def test_sensor_logger_gets_its_gravity_back(save):
    accel = sensor_logger(save, "Accelerometer.csv", G * SHAKE)
    with pytest.warns(dt.DosetraceWarning, match="lacks gravity"):
        assert_allclose(dt.read(accel).accel.values, SHAKE)
    gravity, gyro = (
        sensor_logger(save, "Gravity.csv", G * TILT),
        sensor_logger(save, "Gyroscope.csv", SHAKE),
    )
    compass = sensor_logger(save, "Magnetometer.csv", 40 * TILT)
    for paths in (accel, [compass, gyro, gravity, accel]):
        assert_allclose((recording := dt.read(paths)).accel.values, TILT + SHAKE)
    assert_allclose(recording.gyro.values, np.degrees(SHAKE))


def test_gravity_in_the_same_file(save):
    names = [kind + axis for kind in ("gravity", "acceleration", "rotationRate") for axis in "XYZ"]
    path = save(text(",".join(names), *TILT.T, *SHAKE.T, *SHAKE.T))
    recording = dt.read(path, fs=50)
    assert_allclose(recording.accel.values, TILT + SHAKE)
    assert (recording.gyro.unit, "--unit" in recording.notes[-1]) == (None, True)
    assert_allclose(dt.read(path, fs=50, unit="rad/s").gyro.values, np.degrees(SHAKE))


@pytest.mark.parametrize(
    "header",
    [
        "Name,Ann Example\nSample Rate,250 hertz\nRecorded Date,2024-03-01 10:09:00\nUnit,mV\n",
        "# Sampling Rate (Hz):= 250.00\n# Start: 1 March 2024 10:09\n# Units: mV\n# Notch 50 Hz",
        'Start Date;01.03.2024\nStart Time;10:09:00\nAbtastrate;"250,0 Hz"\nunit;mV',
        '# {"device": {"sampling rate": 250, "date": "2024-3-1", "time": "10:9:0", "unit": "mV"}}',
        "Interval=\t4 ms\nDate=\t3/1/2024\nTime=\t10:09:00 AM\ndate format M/d/yyyy\nUnit=\tmV",
    ],
)
def test_header_gives_rate_start_and_unit(save, header):
    recording = dt.read(save(text(header, WAVE)))
    ecg = recording.ecg
    assert (recording.start, ecg.fs, ecg.unit) == (datetime(2024, 3, 1, 10, 9), 250, "mV")
    assert_array_equal(ecg.values, WAVE)


def test_flags_override_the_header(save):
    ecg = dt.read(save(text("Sample Rate,250\nUnit,mV", WAVE)), fs=500, unit="uV").ecg
    assert (ecg.fs, ecg.unit) == (500, "uV")
    path = save(text("x (g),y (g),z (g)", *(1000 * TILT).T))
    assert_allclose(dt.read(path, fs=50, unit="mg").accel.values, TILT)
    with pytest.raises(dt.InputError, match=r"unit must be.*furlong"):
        dt.read(path, fs=50, unit="furlong")


def test_header_that_disagrees_with_itself_gives_no_rate(save):
    with pytest.raises(dt.InputError, match="--fs"):
        dt.read(save(text("ECG sample rate: 250\nACC sample rate: 25", WAVE)))


def test_decimal_commas_under_a_header_with_commas(save):
    rows = [f"{value / 8:.3f}".replace(".", ",") for value in WAVE]
    ecg = dt.read(save(text("Sample Rate,512,5 hertz\nLead,Lead I\nUnit,µV\n", rows))).ecg
    assert (ecg.name, ecg.fs) == ("Lead I", 512.5)
    assert_array_equal(ecg.values, WAVE / 8)


def test_empatica_intervals(save):
    recording = dt.read(save("1700000000.000000, IBI\n10.5,0.75\n11.3,0.8\n", "IBI.csv"))
    assert recording.start == datetime.fromtimestamp(1_700_000_010.5, UTC)
    assert_allclose([recording.rr.times_s, recording.rr.rr_s], [[0, 0.8], [0.75, 0.8]])


def test_counter_that_wraps_shows_lost_samples(save):
    rows = np.delete(np.arange(600), [15, 16, 17, 300])
    values = dt.read(save(text("nSeq,ecg", rows % 16, WAVE[rows])), fs=100).ecg.values
    assert_array_equal(values[rows], WAVE[rows])


def test_rows_of_several_sensors_are_kept_apart(save):
    kinds = np.where(np.arange(600) % 5, "ECG", "Breathing")
    ms = 1_700_000_000_000 + np.where(
        kinds == "ECG", np.cumsum(kinds == "ECG") * 5, np.arange(600) * 4
    )
    recording = dt.read(save(text("type,timestamp,value", kinds, ms, WAVE)))
    assert (recording.ecg.fs, recording.breathing.fs) == (200, 50)
    assert_array_equal(recording.breathing.values, WAVE[::5])


ROWS = np.arange(600)


@pytest.mark.parametrize(
    ("top", "columns", "fs"),
    [
        ("Sampling rate: 250 Hz\ntime,ecg", [ROWS], 250),
        ("// Update Rate: 100.0Hz\nPacketCounter,SampleTimeFine,ecg", [ROWS, 100 * ROWS], 100),
        ("Time (mins),ecg", [ROWS / 250 / 60], 250),
        ("time,ecg", [0.6 + ROWS / 250 / 86_400], 250),
        (",ecg", [ROWS / 250], 250),
        ("Sampling rate: 1,024 Hz", [], 1024),
        ("Sampling rate: 1 000 Hz", [], 1000),
        ("Sample Rate (kHz),2", [], 2000),
        ("Sampling rate: 4 ms", [], 250),
        (
            "'Elapsed time','MLII'\n'hh:mm:ss.mmm','mV'",
            [[f"'0:{i / 250:06.3f}'" for i in ROWS]],
            250,
        ),
    ],
)
def test_rate_however_it_is_given(save, top, columns, fs):
    ecg = dt.read(save(text(top, *columns, WAVE / 8))).ecg
    assert ecg.fs == fs
    assert_array_equal(ecg.values, WAVE / 8)


@pytest.mark.parametrize(
    ("top", "columns", "message"),
    [
        ("time_s,ecg", [-ROWS / 100], "sort the rows"),
        ("Time (weeks),ecg", [ROWS / 100], "'weeks'"),
        ("timestamp,x", [1_234_567_890_123_456 + 20_000_000 * ROWS], "unstated unit"),
        ("Time (ms),ecg", [[f'"{4 * i:,}"' for i in ROWS]], "group thousands"),
        ("time_s,ecg,marker", [ROWS / 100, ["0.1 mV"] * 600], "expected a number"),
        ("time_s,subject,ecg", [ROWS // 2 / 100, ROWS % 2], "several people"),
        ("# HP 0.5 Hz", [], "--fs"),
    ],
)
def test_what_would_be_misread_is_refused(save, top, columns, message):
    with pytest.raises(dt.InputError, match=message):
        dt.read(save(text(top, *columns, WAVE)))


def test_leftover_column_is_not_the_ecg(save):
    assert dt.read(save(text("x,y,z,phase", *TILT.T, WAVE), "Maggie.csv"), fs=100).accel
    assert dt.read(save(text("x,y,z,phase", *TILT.T, WAVE)), fs=100).ecg is None
    assert dt.read(save(text("time_s,value", ROWS / 100, WAVE), "ppg.csv")).ecg is None


def test_wrists_that_take_turns(save):
    sides = np.where(ROWS % 2, "right", "left")
    recording = dt.read(save(text("time_s,device,x,y,z", ROWS // 2 / 50, sides, *TILT.T)))
    assert (recording.accel.fs, list(recording.channels)[3]) == (50, "right x")


def test_cells_that_only_beats_have(save):
    rows = [f"{i / 130},{x}" + ",60,1000" * (i % 130 == 9) for i, x in enumerate(WAVE)]
    assert_array_equal(dt.read(save(text("time_s,ecg,hr,rr", rows))).ecg.values, WAVE)


@pytest.mark.parametrize(("line", "width"), [("Participant,Jane Doe", 2), ("Jane Doe", 1)])
def test_name_in_the_header_names_no_channel(save, line, width):
    recording = dt.read(save(text(f"Sample Rate,250\n{line}", *[WAVE / 8] * width)))
    assert "Jane" not in repr(recording)
