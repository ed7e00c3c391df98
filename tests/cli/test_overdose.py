import csv
import io
import json
import sys

import numpy as np
import pytest
import soundfile

import dosetrace as dt

FS = 48_000


@pytest.fixture(scope="module")
def audio():
    chest_mm = dt.simulate.breathing(50, 20, holds=[(25, 15)])
    return (32767 * dt.simulate.sonar(chest_mm, 20)).astype(np.int16)


@pytest.fixture(scope="module")
def files(tmp_path_factory, audio):
    folder = tmp_path_factory.mktemp("sonar")
    soundfile.write(folder / "a.wav", audio, FS)
    soundfile.write(folder / "a.flac", audio, FS)
    soundfile.write(folder / "right.wav", np.column_stack([0 * audio, audio]), FS)
    (folder / "xyz.csv").write_text("time,x,y,z\n0,0,0,1\n0.1,0,0,1\n0.2,0,0,1\n")
    return folder


def pipe(monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))


def assert_equals_the_library(out, audio):
    found, expected = json.loads(out), dt.overdose.detect(audio, FS)
    assert [(e["kind"], e["start_s"], e["end_s"]) for e in found["events"]] == [
        ("apnea", event.start_s, event.end_s) for event in expected.events
    ]
    assert found["breath_times_s"] == pytest.approx(expected.breath_times_s, abs=1e-3)
    assert found["distance_m"] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("arguments", [["a.wav"], ["a.flac"], ["right.wav", "--channel", 2]])
def test_file_equals_the_library(run, files, audio, monkeypatch, arguments):
    monkeypatch.chdir(files)
    assert_equals_the_library(run("overdose", *arguments, "--format", "json")[0], audio)


@pytest.mark.parametrize(("pcm", "dtype"), [("s16le", "<i2"), ("f32le", "<f4")])
def test_pipe_announces_and_equals_the_library(run, audio, monkeypatch, pcm, dtype):
    pipe(monkeypatch, np.column_stack([0 * audio, audio]).astype(dtype).tobytes())
    layout = ("--fs", FS, "--pcm", pcm, "--channels", 2, "--channel", 2)
    out, err = run("overdose", "-", *layout, "--format", "json")
    assert_equals_the_library(out, audio)
    assert "apnea since 0:00:2" in err


def test_table_file_and_picture(run, files, tmp_path):
    assert "1 apnea. Of 0:00:50" in run("overdose", files / "a.wav")[0]
    run("overdose", files / "a.wav", "-o", tmp_path / "e.csv", "--plot", tmp_path / "a.png")
    rows = csv.DictReader((tmp_path / "e.csv").read_text().splitlines())
    assert [row["kind"] for row in rows] == ["apnea"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_silent_channel_is_not_health(run, files):
    out, err = run("overdose", files / "right.wav")
    assert "Could not judge" in out
    assert "--channel" in err


def test_belt_trace(run, tmp_path):
    rows = np.column_stack([np.arange(1200) / 10, dt.simulate.breathing(120, 10, holds=[(70, 35)])])
    np.savetxt(tmp_path / "belt.csv", rows, "%.3f", ",", header="time,resp", comments="")
    assert "1 overdose, 1 apnea" in run("overdose", tmp_path / "belt.csv")[0]


def test_chirp_file_loops_and_serves_as_a_template(run, files, tmp_path):
    run("chirp", "-o", tmp_path / "c.wav", "--seconds", 2, "--fs", 44_100)
    played, fs = soundfile.read(tmp_path / "c.wav")
    assert fs == 44_100
    np.testing.assert_allclose(played, np.tile(dt.Chirp.default().samples(fs) / 2, 40), atol=1e-4)
    run("chirp", "-o", tmp_path / "one.wav", "--seconds", 0.05)
    assert "1 apnea" in run("overdose", files / "a.wav", "--chirp", tmp_path / "one.wav")[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["overdose"], "give either"),
        (["overdose", "a.wav", "--live"], "give either"),
        (["overdose", "absent.wav"], "cannot read absent.wav"),
        (["overdose", "a.wav", "--chirp", "1,2"], "chirp must be"),
        (["overdose", "a.wav", "--chirp", "a.flac"], "exactly one period"),
        (["overdose", "a.wav", "-o", "a.wav"], "also an input"),
        (["overdose", "xyz.csv"], "--channel"),
        (["overdose", "-"], "--fs"),
        (["overdose", "-", "--fs", FS], "name the file"),
        (["chirp", "-o", "c.mp3"], ".wav"),
        (["chirp", "--fs", 16_000], "at least 44000 Hz"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, files, monkeypatch, arguments, message):
    monkeypatch.chdir(files)
    pipe(monkeypatch, (files / "a.wav").read_bytes())
    out, err = run(*arguments, status=2)
    assert (out, len(err.splitlines())) == ("", 1)
    assert message in err
