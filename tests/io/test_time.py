from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dosetrace as dt
from dosetrace.io import _spool
from dosetrace.io._text import _lines
from dosetrace.io._time import _grid

START = datetime(2024, 3, 14, 23, 59, 57)


def stamped(stamps, heading="time,ecg"):
    return heading + "\n" + "".join(f"{stamp},{i % 97}\n" for i, stamp in enumerate(stamps))


def spelled(spelling, start=START, count=600):
    moments = (start + timedelta(seconds=i / 100) for i in range(count))
    return [
        each.strftime(spelling.replace("%3", f"{each.microsecond // 1000:03}")) for each in moments
    ]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y/%m/%d %H:%M:%S.%f", "%d/%m/%Y %H:%M:%S.%3", "%m/%d/%y %I:%M:%S.%3 %p"),
        *('"%d.%m.%Y %H:%M:%S,%3"', "%Y-%m-%d %H:%M:%S:%3", "%d-%b-%Y %H:%M:%S.%f"),
        *('"%B %d, %Y %H:%M:%S.%3"', "%Y%m%d_%H:%M:%S.%3", "%d/%m/%Y,%H:%M:%S.%3"),
    ],
)
def test_spellings_of_a_date(save, spelling):
    heading = "date,time,ecg" if "%Y," in spelling else "time,ecg"
    recording = dt.read(save(stamped(spelled(spelling), heading)))
    assert (recording.start, recording.ecg.fs, recording.ecg.samples) == (START, 100, 600)


@pytest.mark.parametrize("in_1970", [25_569, 719_529], ids=["spreadsheet", "MATLAB"])
def test_days_as_numbers(save, in_1970):
    first = in_1970 + (START - datetime(1970, 1, 1)) / timedelta(days=1)
    recording = dt.read(save(stamped(first + np.arange(600) / 100 / 86_400)))
    assert (recording.start, recording.ecg.fs, recording.ecg.samples) == (START, 100, 600)


def test_day_against_month_is_settled_or_asked(save):
    noon, spelling = datetime(2024, 3, 4, 12), "%d/%m/%Y %H:%M:%S.%3"
    path = save(stamped(spelled(spelling, noon)))
    with pytest.raises(dt.InputError, match=r"4 March 2024 \(dmy\) or 3 April 2024.*--date-order"):
        dt.read(path)
    assert [dt.read(path, date_order=each).start.month for each in ("dmy", "mdy")] == [3, 4]
    assert dt.read(save(path.read_text(), "2024_03_04-ecg.csv")).start == noon
    late = noon.replace(hour=23, minute=59, second=58)
    assert dt.read(save(stamped(spelled(spelling, late)))).start == late


def test_times_of_day_pass_midnight_and_align(save):
    ecg = save(stamped(spelled("%H:%M:%S.%3")), "a.csv")
    belt = save(stamped(spelled("%H:%M:%S.%3", START + timedelta(seconds=4)), "time,belt"), "b.csv")
    recording = dt.read([belt, ecg])
    assert (recording.start, recording.ecg.samples, recording.ecg.start_s) == (None, 600, 0)
    assert recording.breathing.start_s == pytest.approx(4)
    assert dt.read(save("Date: 2024-03-14\n" + ecg.read_text())).start == START


def test_end_of_summer_time(save):
    before, after = datetime(2024, 10, 27, 2, 59, 54), datetime(2024, 10, 27, 2)
    stamps = [each for start in (before, after) for each in spelled("%Y-%m-%d %H:%M:%S.%3", start)]
    recording = dt.read(save(stamped(stamps)))
    assert recording.ecg.samples == 1200
    assert "goes back an hour" in recording.notes[0]


def test_packets_out_of_order_or_sent_twice(save):
    packets = np.arange(2000).reshape(-1, 10)
    rows = np.concatenate(packets[[*range(50), 51, 50, *range(52, 90), 89, *range(90, 200)]])
    path = save("time_s,ecg\n" + "".join(f"{i / 100},{i}\n" for i in rows))
    with pytest.warns(dt.DosetraceWarning, match="left out 10 of 2,010 rows"):
        assert_array_equal(dt.read(path).ecg.values, np.arange(2000))


def test_stamp_on_each_packets_first_row(save):
    ecg = dt.read(save(stamped(("" if i % 20 else i / 200 for i in range(4000)), "time_s,ecg"))).ecg
    assert (ecg.fs, ecg.samples) == (200, 4000)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(_lines, "BLOCK_BYTES", 120_000)
    monkeypatch.setattr(_spool, "MAX_HELD_BYTES", 100_000)
    monkeypatch.setattr(_grid, "WINDOW_ROWS", 25_000)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(("jitter_s", "lost"), [(0, 0), (0, 0.02), (0.003, 0.02)])
def test_long_file_does_not_drift(save, jitter_s, lost):
    rng = np.random.default_rng(0)
    k = np.flatnonzero(np.repeat(np.r_[True, rng.random(9999) >= lost], 10))
    times_s = k / 128.02 + 2e-7 * (k / 128) ** 2 * bool(lost) + rng.exponential(jitter_s, len(k))
    path = save("time_s,ecg\n" + "".join(f"{t:.4f},{i}\n" for i, t in enumerate(times_s)))
    ecg = dt.read(path).ecg
    index = np.flatnonzero(np.isfinite(ecg.values))
    assert len(index) == len(k)
    assert np.abs(index / ecg.fs - times_s[ecg.values[index].astype(int)]).max() < 0.06
    assert_array_equal(np.concatenate([chunk for _, chunk in ecg.chunks()]), ecg.values)


@pytest.mark.usefixtures("small_blocks")
def test_fault_far_into_a_file_names_its_line(save):
    lines = stamped(np.arange(50_000) / 100, "time_s,ecg").splitlines()
    lines[20_000:20_000], lines[40_000] = ["", "# marker"], "399.97,oops"
    with pytest.raises(dt.InputError, match="line 40001: expected a number; received 'oops'"):
        dt.read(save("\n".join(lines)))


@pytest.mark.parametrize("next_day", ["5/6/2024", "6/5/2024"])
def test_first_date_that_fits_either_order_does_not_settle_it(save, next_day):
    rows = [f"5/5/2024 23:59:{s},{s}" for s in range(50, 60)]
    rows += [f"{next_day} 00:00:0{s},{s}" for s in range(10)]
    assert dt.read(save("\n".join(["time,belt", *rows, ""]))).breathing.samples == 20
