import gzip
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dosetrace as dt

VALUES = np.round(np.sin(np.arange(400)), 3)


def table(heading="time_s,ECG (mV)", stamp=lambda i: i / 100, rows=range(400)):
    return "".join(
        [f"{heading}\n" if heading else "", *(f"{stamp(i)},{VALUES[i]}\n" for i in rows)]
    )


FORMS = {
    "plain": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: f"Données\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "padded": lambda text: text.replace(",", " , "),
    "title and blank rows": lambda text: "Study 7, visit 2\n\n" + text.replace("\n", "\n\n", 9),
    "units row": lambda text: text.replace("time_s,ECG (mV)", "time,ECG\ns,mV"),
    "line of spaces": lambda text: text.replace("\n", "\n  \n", 3),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CR": lambda text: text.replace("\n", "\r"),
    "quoted": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
    "spaces": lambda text: text.replace(" (", "(").replace(",", "   "),
    "ended by separators": lambda text: text.replace("\n", ",\n"),
    "spreadsheet's title and blank rows": lambda text: (
        "Visit,\n,\n" + text.replace("\n", "\n,\n", 9)
    ),
    "comments and repeated headings": lambda text: text.replace(
        "\n2.0,", "\n# marker\ntime_s,ECG (mV)\n2.0,"
    ),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same(save, form):
    ecg = dt.read(save(FORMS[form](table()))).ecg
    assert (ecg.name, ecg.fs, ecg.unit) == ("ECG", 100, "mV")
    assert_array_equal(ecg.values, VALUES)


@pytest.mark.parametrize(
    ("heading", "stamp"),
    [
        ("timestamp,ecg", lambda i: 1_700_000_000 + i / 100),
        ("", lambda i: 1_700_000_000_000 + 10 * i),
        ("", lambda i: 1_700_000_000_000_000 + 10_000 * i),
        ("time,ecg", lambda i: 1_700_000_000 * 10**9 + 10**7 * i),
        ("time,ecg", lambda i: f"2023-11-14T23:13:{20 + i / 100:.2f}+01:00"),
    ],
)
def test_wall_clocks(save, heading, stamp):
    recording = dt.read(save(table(heading, stamp)))
    assert recording.start == datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)
    assert recording.ecg.fs == 100
    assert_array_equal(recording.ecg.values, VALUES)


def test_one_column_needs_a_rate(save):
    path = save('1.5\n""\n2.5\nNaN\n3\n')
    with pytest.raises(dt.InputError, match=r"no time column.*--fs"):
        dt.read(path)
    assert_array_equal(dt.read(path, fs=100).ecg.values, [1.5, np.nan, 2.5, np.nan, 3])


@pytest.mark.parametrize(("row", "empty"), [("{}", ""), ("{},0", ",")])
def test_empty_rows_are_spacing_unless_several_follow(save, row, empty):
    rows = [empty if value is None else row.format(value) for value in (5, None, 2, *[None] * 3, 3)]
    with pytest.warns(dt.DosetraceWarning) as caught:
        signal, *_ = dt.read(save("\n".join([*rows, ""])), fs=100).channels.values()
    assert_array_equal(signal.values, [5, 2, np.nan, np.nan, np.nan, 3])
    assert ["over 1 empty" in str(each.message) for each in caught] == [True, False]


@pytest.mark.parametrize("text", ["ecg\n1,5\n-2,25\n3,0\n", "1.5\r\r\n-2.25\r\r\n3\r\r\n"])
def test_one_column_with_decimal_commas_or_double_spacing(save, text):
    assert dt.read(save(text), fs=100).ecg.values.tolist() == [1.5, -2.25, 3]


@pytest.mark.parametrize("heading", ["", ",ecg", "sample,value"])
def test_row_numbers_are_neither_time_nor_signal(save, heading):
    assert_array_equal(dt.read(save(table(heading, int)), fs=250).ecg.values, VALUES)


def test_unstated_time_unit_is_not_guessed(save):
    path = save(table("time,ecg", lambda i: 4 * i))
    with pytest.raises(dt.InputError, match=r"unstated unit.*time_ms"):
        dt.read(path)
    assert dt.read(path, fs=250).ecg.samples == 400


def test_rate_overrides_the_stamps_with_a_warning(save):
    with pytest.warns(dt.DosetraceWarning, match="250 Hz given, though its timestamps say 100 Hz"):
        ecg = dt.read(save(table()), fs=250).ecg
    assert (ecg.fs, ecg.samples) == (250, 400)


def test_lost_rows_become_nan(save):
    rows = np.delete(np.arange(400), [50, 200, 201, 202])
    values = dt.read(save(table(rows=rows))).ecg.values
    assert_array_equal(values[rows], VALUES[rows])
    assert np.isnan(values).sum() == 4


def test_chunks_skip_a_pause_of_days(save):
    ecg = dt.read(save(table(stamp=lambda i: i / 100 + 300_000 * (i >= 200)))).ecg
    assert [(start_s, len(values)) for start_s, values in ecg.chunks()] == [
        (0, 200),
        (300_002, 200),
    ]


@pytest.mark.parametrize(
    ("fs", "stamps"),
    [
        (360, lambda k, rng: np.round(k / 360, 3)),
        (64, lambda k, rng: k / 64 + rng.normal(0, 0.003, len(k))),
        (250, lambda k, rng: (k // 10 + 1) / 25 + rng.exponential(0.003, 2000)[k // 10]),
    ],
    ids=["rounded", "jittered", "packets"],
)
def test_rough_stamps_give_the_true_grid(save, fs, stamps):
    rng = np.random.default_rng(0)
    k = np.flatnonzero(np.repeat(np.r_[True, rng.random(1999) > 0.03], 10))
    text = "time_s,ecg\n" + "".join(f"{t},{i}\n" for t, i in zip(stamps(k, rng), k, strict=True))
    ecg = dt.read(save(text)).ecg
    index = np.flatnonzero(np.isfinite(ecg.values))
    assert (ecg.fs, len(index)) == (fs, len(k))
    assert np.abs(ecg.values[index] - index).max() <= 3


def test_axes_in_separate_files_are_aligned_and_put_in_g(save):
    def axis(name, start_ms, value):
        rows = "".join(f"{1_700_000_000_000 + start_ms + 50 * i},{value}\n" for i in range(100))
        return save(f"time,acc_{name} (m/s²)\n{rows}", f"{name}.csv")

    accel = dt.read([axis("z", 500, 9.80665), axis("x", 0, 0), axis("y", 0, 4.903325)]).accel
    assert (accel.fs, accel.unit, accel.samples) == (20, "g", 110)
    assert_allclose(
        accel.values[[0, 10, 109]], [[0, 0.5, np.nan], [0, 0.5, 1], [np.nan, np.nan, 1]]
    )


def test_files_from_different_days_are_refused(save):
    paths = [save(table(stamp=lambda i, s=s: s + i / 100), f"{s}.csv") for s in (1.7e9, 1.7001e9)]
    with pytest.raises(dt.InputError, match="not recorded together"):
        dt.read(paths)


def test_rr_intervals(save):
    stamped = dt.read(save("time_s,RR (ms)\n0.8,800\n1.7,900\n9,1000\n"))
    assert_allclose([stamped.rr.times_s, stamped.rr.rr_s], [[0.8, 1.7, 9], [0.8, 0.9, 1]])
    bare = dt.read(save("rr\n0.8\n0.9\n"))
    assert_allclose(bare.rr.times_s, [0.8, 1.7])
    assert "added up" in bare.notes[0]


def test_ecg_among_unnamed_channels_is_not_guessed(save):
    path = save("a,b\n1,2\n0,3\n")
    assert dt.read(path, fs=100).ecg is None
    assert dt.read(path, fs=100, channel="B").ecg.values.tolist() == [2, 3]
    with pytest.raises(dt.InputError, match="'a', 'b'"):
        dt.read(path, fs=100, channel="c")


@pytest.mark.parametrize("end", ["4.0", "4.0,", "4.0,-", "4.0,0.12", "End of recording\n"])
def test_cut_last_line_is_left_out_with_a_warning(save, end):
    text = "time_s,ecg\n" + "".join(f"{i / 100},{x:.3f}\n" for i, x in enumerate(VALUES))
    with pytest.warns(dt.DosetraceWarning, match="cut short"):
        assert_array_equal(dt.read(save(text + end)).ecg.values, VALUES)


def test_cut_gzip_gives_its_whole_lines(save):
    with pytest.warns(dt.DosetraceWarning, match="cut short"):
        values = dt.read(save(gzip.compress(table().encode())[:1200])).ecg.values
    assert 100 < len(values) < 400
    assert_array_equal(values, VALUES[: len(values)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,ecg\n", "no column of numbers"),
        (b"\x89PNG\0\0", "is a picture"),
        (np.random.default_rng(0).bytes(5000), "not text"),
        (gzip.compress(table().encode())[:40] + bytes(range(200)), ""),
        ("1," * 60_000, "line of over 100,000 bytes"),
        ("1," * 2500 + "1\n", "2,501 columns"),
        ("some words\n" * 30_000 + table(), "a header's limits"),
        ("start_s,end_s\n1,2\n", "lists events"),
        (table().replace("\n2.0,", "\n2.0,x"), "line 202: expected a number"),
        (table().replace("\n2.0,", "\n2.0,1,"), "line 202: expected 2 fields; received 3"),
        (table().replace("\n2.0,", "\n,"), "line 202: it has a value but no time"),
        (table().replace("\n0.0,0.0", "\n0.0,#REF!"), "line 2: expected a number"),
        ("time_s;ecg\n0;12\n0,1;800\n0,2;1,021\n", "line 4: .* group thousands"),
        (table(stamp=lambda i: i % 300 / 100), "line 302: time steps by -2.99"),
        (table(stamp=lambda i: f"01/02/2024 10:00:{i // 100:02}"), "1 February.*--date-order"),
        (table(stamp=lambda i: "noon" if i == 9 else "10:00:00"), "line 11: expected a time"),
    ],
    ids=range(17),
)
def test_bad_file_is_named(save, content, message):
    with pytest.raises(dt.InputError, match=f"file.csv.*{message}|{message}.*file.csv"):
        dt.read(save(content))


def test_folder_and_missing_file(tmp_path):
    with pytest.raises(dt.InputError, match="is a folder"):
        dt.read(tmp_path)
    with pytest.raises(dt.InputError, match="No such file"):
        dt.read(tmp_path / "absent.csv")


@pytest.mark.parametrize("heading", ["times_s", "ts", "timeSec", "Zeit"])
def test_time_under_any_name_keeps_its_gaps(save, heading):
    ecg = dt.read(save(table(f"{heading},ecg", rows=np.r_[:100, 200:400]))).ecg
    assert (ecg.fs, ecg.samples) == (100, 400)


def test_sample_counter_that_skips_gives_gaps(save):
    values = dt.read(save(table("sample,ecg", int, np.r_[:100, 200:400])), fs=100).ecg.values
    assert_array_equal(values[200:], VALUES[200:])


@pytest.mark.parametrize(("fs", "digits"), [(700, 3), (800, 3), (2048, 3), (250, 0)])
def test_coarse_stamps_on_a_complete_file_invent_no_gaps(save, fs, digits):
    path = save("time_s,ecg\n" + "".join(f"{i / fs:.{digits}f},{i % 7}\n" for i in range(20_000)))
    for ecg in (dt.read(path).ecg, dt.read(path, fs=fs).ecg):
        assert (ecg.fs, ecg.samples) == (fs, 20_000)


@pytest.mark.parametrize("heading", ["time_s,ecg_quality,ecg", "time_s,i,ecg"])
def test_lookalikes_are_not_the_ecg(save, heading):
    assert dt.read(save(table(heading, lambda i: f"{i / 100},{i}"))).ecg.name == "ecg"


def test_rr_column_costs_no_other_channel(save):
    beats = dt.read(
        save("time_s,rr_s,counts\n" + "".join(f"{0.8 * i},0.8,{i}\n" for i in range(1, 50)))
    )
    assert (len(beats.rr.rr_s), beats.movement.fs, beats.movement.values[-1]) == (49, 1, 49)
    for other in (lambda i: "" if i % 80 else 800, lambda i: 14):
        rows = table("time_s,rr,ecg", lambda i, other=other: f"{i / 100},{other(i)}")
        assert_array_equal(dt.read(save(rows)).ecg.values, VALUES)
