"""`dosetrace overdose --live` in a process of its own, on a stand-in for sounddevice."""

import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import dosetrace as dt

FS = 48_000

# It hears heard.npy at 50 times real time and then stalls. What it was given to play is played.npy.
SOUNDDEVICE = """
import threading, time
import numpy as np

class PortAudioError(Exception):
    pass

class Stream:
    def __init__(self, *, samplerate, blocksize, device, channels, dtype, callback):
        if device is not None:
            raise ValueError(f"No input/output device matching {device!r}")
        self.heard = np.load("heard.npy").astype(dtype).reshape(-1, blocksize, channels)
        self.played, self.callback = np.zeros_like(self.heard), callback

    def exchange(self):
        for heard, played in zip(self.heard, self.played):
            self.callback(heard, played, len(heard), None, None)
            time.sleep(len(heard) / 48_000 / 50)

    def __enter__(self):
        threading.Thread(target=self.exchange, daemon=True).start()

    def __exit__(self, *_):
        np.save("played.npy", self.played.ravel())
"""


@pytest.fixture
def live(tmp_path):
    """Listens to someone who stops breathing after 15 s, for this long."""
    (tmp_path / "sounddevice.py").write_text(SOUNDDEVICE)
    processes = []

    def start(heard_s, *arguments, muted=False):
        chest_mm = dt.simulate.breathing(heard_s, 20, holds=[(15, 200)])
        np.save(tmp_path / "heard.npy", dt.simulate.sonar(chest_mm, 20) * (not muted))
        command = [sys.executable, "-m", "dosetrace", "overdose", "--live", "--format", "json"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        processes.append(subprocess.Popen([*command, *arguments], cwd=tmp_path, text=True, **pipes))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()


def read_until(process, words):
    assert any(words in line for line in process.stderr), f"it ended without {words!r}"


def kinds(process):
    out, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    return [event["kind"] for event in json.loads(out)["events"]]


def test_plays_the_chirp_and_sounds_the_alarm(live, tmp_path):
    process = live(100, "--seconds", "100")
    read_until(process, "PROMPT (apnea)")
    read_until(process, "ALERT (overdose)")
    assert {"apnea", "overdose"} <= set(kinds(process))
    played = np.load(tmp_path / "played.npy")
    chirps = np.tile(dt.Chirp.default().samples(FS) / 2, 200)
    np.testing.assert_allclose(played[: 10 * FS], chirps, atol=1e-6)
    assert np.abs(played[-10 * FS :] - chirps).max() > 0.3


def test_muted_microphone_alerts_again_and_again(live):
    process = live(90, "--seconds", "90", muted=True)
    for words in ("PROMPT (no_signal)", "ALERT (no_signal)", "ALERT (no_signal)"):
        read_until(process, words)
    assert kinds(process) == ["no_signal"]


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_enter_answers_a_stall_is_no_signal_and_ctrl_c_keeps_the_result(live):
    process = live(38, "--seconds", "70")
    read_until(process, "PROMPT")
    read_until(process, "no_signal since")
    print(file=process.stdin, flush=True)
    read_until(process, "alarm off (acknowledged)")
    process.send_signal(signal.SIGINT)
    assert kinds(process) == ["apnea", "no_signal"]


def test_unknown_device_is_one_message(live):
    process = live(1, "--device", "gramophone")
    _, err = process.communicate(timeout=120)
    assert process.returncode == 2
    assert "'gramophone'. 'python -m sounddevice' lists the devices" in err
