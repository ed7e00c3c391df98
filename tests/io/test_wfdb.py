import numpy as np
import pytest
import wfdb
from numpy.testing import assert_array_equal

import dosetrace as dt
from dosetrace.io import _signal
from dosetrace.io._formats._plain_header import plain_header


@pytest.fixture
def record(tmp_path):
    samples = np.column_stack([np.arange(500) % 7, np.arange(500) % 11]).astype(float)
    samples[100:110, 1] = np.nan
    wfdb.wrsamp(
        "r", 250, ["%", "mV"], ["SpO2", "II"], samples, fmt=["16", "16"], write_dir=tmp_path
    )
    return tmp_path / "r"


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_record_by_any_of_its_names(record, suffix):
    ecg = dt.read(f"{record}{suffix}").ecg
    assert (ecg.name, ecg.fs, ecg.unit, ecg.samples) == ("II", 250, "mV", 500)
    assert np.flatnonzero(np.isnan(ecg.values)).tolist() == list(range(100, 110))


def test_pause_between_segments_is_skipped(record):
    header = record.with_name("long.hea")
    record.with_name("layout.hea").write_text(
        "layout 2 250 0\n~ 0 1/% 16 0 0 0 0 SpO2\n~ 0 1/mV 16 0 0 0 0 II\n"
    )
    header.write_text("long/4 2 250 900001000\nlayout 0\nr 500\n~ 900000000\nr 500\n")
    chunks = list(dt.read(header).ecg.chunks())
    assert [(start_s, len(values)) for start_s, values in chunks] == [(0, 500), (3_600_002, 500)]


def test_damaged_records_give_what_is_whole(record):
    signals, whole = record.with_suffix(".dat"), dt.read(record).ecg.values
    signals.write_bytes(signals.read_bytes()[:1001])
    with pytest.warns(dt.DosetraceWarning, match=r"r\.hea.*cut short.*250 of 500"):
        assert_array_equal(dt.read(record).ecg.values, whole[:250])
    signals.unlink()
    with pytest.raises(dt.InputError, match=r"r\.dat: No such file"):
        dt.read(record)


def test_every_format_equals_wfdb_whole_and_in_chunks(data, monkeypatch):
    headers = sorted((data / "wfdb-formats").rglob("*.hea"))
    assert len(headers) > 20
    for header in headers:
        expected = wfdb.rdrecord(header.with_suffix(""), smooth_frames=False).e_p_signal
        for signal, values in zip(dt.read(header).channels.values(), expected, strict=True):
            monkeypatch.setattr(_signal, "CHUNK_SAMPLES", signal.samples // 3 + 1)
            assert_array_equal(signal.values, values)
            assert_array_equal(np.concatenate([chunk for _, chunk in signal.chunks()]), values)


def test_plain_headers_are_read_as_wfdb_reads_them(data, record):
    dated = record.with_name("dated.hea")
    dated.write_text(
        "dated 2 62.5 100 09:30:00.25 14/03/2024\n# a comment\n"
        "r.dat 16x2 -1.5e+03/m/s^2 16 7 0 0 0 acc x\nr.dat 16 200.0(-3)/mV 12 7 0 0 0 II\n"
    )
    paths = [
        dated,
        record.with_suffix(".hea"),
        *data.glob("wfdb-formats/*.hea"),
        *data.glob("ludb/1?.hea"),
    ]
    plain = {path: header for path in paths if (header := plain_header(path))}
    assert dated in plain
    for path, header in plain.items():
        expected = wfdb.rdheader(path.with_suffix(""))
        assert vars(header) == {key: getattr(expected, key) for key in vars(header)}
