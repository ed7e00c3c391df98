"""Text files that once raised the wrong error, or cost far more than their size."""

import gzip

import numpy as np
import pytest

import dosetrace as dt
from dosetrace.io._labels import read_labels
from dosetrace.io._manifest import RECORDING, read_rows


def save_at(path, times_s):
    path.write_text("time (s),ecg\n" + "".join(f"{t},{i % 7}\n" for i, t in enumerate(times_s)))
    return path


def test_labels_in_a_cut_gzip_are_refused(tmp_path):
    (path := tmp_path / "labels.csv").write_bytes(gzip.compress(b"start_s,end_s\n1,2\n")[:-9])
    with pytest.raises(dt.InputError, match="cut short"):
        read_labels(path, "puff", 100)


def test_manifest_is_not_unpacked_without_end(tmp_path):
    (path := tmp_path / "manifest.csv").write_bytes(40 * gzip.compress(b"p,a.csv\n" * 2**17))
    with pytest.raises(dt.InputError, match="over 32 MB"):
        read_rows(path, RECORDING, ["participant", "files"])


def test_few_rows_around_a_long_pause_are_not_filled_up_to_gigabytes(tmp_path):
    ecg = dt.read(save_at(tmp_path / "a.csv", np.r_[np.arange(50) / 250, 1e6])).ecg
    assert [len(values) for _, values in ecg.chunks()] == [50, 1]
    with pytest.raises(dt.InputError, match=r"250,000,001 samples; read it by chunks"):
        _ = ecg.values


def test_short_pause_at_an_absurd_rate_is_not_filled_either(tmp_path):
    with pytest.raises(dt.InputError, match="only 51 samples"):
        dt.read(save_at(tmp_path / "a.csv", np.r_[np.arange(50) / 1e8, 50]))


@pytest.mark.parametrize(
    "times_s",
    [
        [0.01, 0.008, 0.006, 0.004, 0.003, 0.002, 0.001, 0],
        5e-324 * np.arange(9),
        5e-324 * np.arange(200),
    ],
    ids=["backwards", "few tiny steps", "many tiny steps"],
)
def test_times_that_give_no_rate_are_refused(tmp_path, times_s):
    with pytest.raises(dt.InputError, match="does not advance"):
        dt.read(save_at(tmp_path / "a.csv", times_s))


def test_first_time_far_before_the_headers_start_is_refused(tmp_path):
    (path := tmp_path / "IBI.csv").write_text("1700000000.0, IBI\n-1e308,0.8\n1.6,0.8\n2.4,0.8\n")
    with pytest.raises(dt.InputError, match="time steps by"):
        dt.read(path)


def test_labels_without_any_start_are_refused(tmp_path):
    (path := tmp_path / "labels.csv").write_text(2 * "onset (ms)\tduration (ms)\t\nnan\t300\t\n")
    with pytest.raises(dt.InputError, match="it has no time"):
        read_labels(path, "puff", 100)


def test_times_that_swing_back_and_forth_give_no_infinite_rate(tmp_path):
    rows = 40 * [0, 10, 5e-324]
    (path := tmp_path / "a.csv").write_text(
        "year,month,day,hour,minute,second,ecg\n" + "".join(f"2024,3,1,10,9,{x},1\n" for x in rows)
    )
    assert 0 < dt.read(path).ecg.fs < 1
