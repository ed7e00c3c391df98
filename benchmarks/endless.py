"""Every public stream, with a simulated block that can be pushed again and again.

Each rate is high enough for 1,000 hours to hold over 2^31 samples.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

import dosetrace as dt
from dosetrace import kernels

FS = 600
# The sonar's cost lies in its frames, so they are as few and as small as it allows.
SONAR_FS, SONAR_CHIRP = 2560, dt.Chirp(160, 1200, 0.1, 0.025)


@dataclass(frozen=True)
class Endless:
    fs: float
    block: np.ndarray
    start: Callable[[], Any]  # makes the stream
    # Pushes the block for the nth time, and returns the times in what comes out.
    push: Callable[[Any, int], Any]
    unit: str = "s"  # or "samples"; or "values" for a stream that gives no times

    @property
    def block_s(self):
        return len(self.block) / self.fs


def pushing(fs, block, start, times_of, unit="s"):
    return Endless(fs, block, start, lambda stream, _: times_of(stream.push(block)), unit)


def edges_s(reports):
    names = ("start_s", "end_s", "raised_s")
    return [getattr(each, name) for each in reports for name in names if hasattr(each, name)]


def heartbeats(fs):
    beats_s = np.arange(0.4, 600, 0.8)
    ecg = dt.simulate.ecg(beats_s + 0.03 * np.sin(beats_s), fs, duration_s=600)
    ecg[200 * fs : 215 * fs] = np.nan
    return ecg.astype(np.float32)


def beats(fs):
    return pushing(fs, heartbeats(fs), lambda: kernels.BeatDetector(fs), np.asarray, "samples")


def morphology():
    def start():
        return dt.ecg.MorphologyStream(FS, window_s=120)

    return pushing(FS, heartbeats(FS), start, lambda x: x.time_s[np.isfinite(x.qt_peak_s)])


def waves():
    return np.sin(2 * np.pi * np.arange(3 << 16) / 4096 + 0.1)


def trend(stream, spans, times_of, unit):
    return pushing(2 * FS, waves(), lambda: stream(*spans), times_of, unit)


def search():
    template, block = np.array([4.0, 9, 5]), waves()
    block[1000:1003] = template
    start = partial(kernels.SearchStream, template, max_distance=0.5)
    return pushing(FS, block, start, lambda found: np.r_[found.start, found.stop], "samples")


def breaths_mm(fs, duration_s):
    """Fifteen breaths a minute, and none from 200 s to 260 s."""
    times_s = np.arange(duration_s * fs) / fs
    return -2.5 * np.where((times_s > 200) & (times_s < 260), 1, np.cos(np.pi / 2 * times_s))


def sonar():
    """A block has 5 x 1,024 frames, so that each repetition meets the tracker in the same phase.

    The breaths are deeper than life, as the waves are longer than a phone's.
    """
    room = dt.simulate.Room(lead_s=0, drift_ppm=0, settling_db=0, noise_db=-50)
    audio = dt.simulate.sonar(
        8 * breaths_mm(20, 648), 20, chirp=SONAR_CHIRP, room=room, audio_fs=SONAR_FS
    )
    return (32767 * audio[4 * SONAR_FS : -4 * SONAR_FS]).astype(np.int16)


def profiles():
    def start():
        return kernels.ProfileStream(SONAR_FS, SONAR_CHIRP, frame_s=0.5)

    return pushing(SONAR_FS, sonar(), start, lambda x: x.times_s[np.isfinite(x.values[:, 0])])


def spectra():
    values = np.exp(0.3j * breaths_mm(FS, 600)).astype(np.complex64)[:, None]
    block = kernels.RangeProfiles(values, np.zeros(1), FS)
    start = partial(kernels.SpectrumStream, epoch_s=4, max_rate_hz=0.25)
    return Endless(FS, values, start, lambda stream, _: stream.push(block).start_s)


def breathing(fs, block, start):
    return Endless(fs, block, start, lambda x, _: [*edges_s(x.push(block)), *x.breath_times_s])


def alarm():
    block, notices = breaths_mm(FS, 600), []

    def push(stream, _):
        notices.clear()
        stream.push(block)
        return [notice.time_s for notice in notices]

    def start():
        return dt.overdose.Alarm(dt.overdose.BreathingMonitor(FS), notices.append)

    return Endless(FS, block, start, push)


@cache
def dosed_day():
    episodes = [
        dt.simulate.Episode("walk", 1200, 2400),
        dt.simulate.Episode("exercise", 3600, 4800),
    ]
    day = dt.simulate.day(8, doses=[dt.simulate.Dose(12_000, 45)], episodes=episodes, fs=FS)
    return day, dt.cocaine.detect(day.ecg, FS, accel=day.accel, accel_fs=16).profile


def cocaine(method, with_shape=False):
    (day, profile), options = dosed_day(), {"accel_fs": 16, "method": method}
    if with_shape:
        shapes = dt.ecg.morphology(day.ecg, FS, window_s=120).between(9000, 14_000)
        labels = np.where(shapes.time_s > 12_100, "cocaine", "sober")
        options["model"] = dt.cocaine.MorphologyClassifier(window_s=120).fit(shapes, labels)
        options["baseline"] = shapes.between(9000, 12_000)

    def push(monitor, _):
        return edges_s([*monitor.push(day.ecg, day.accel), *monitor.windows])

    return Endless(FS, day.ecg, lambda: dt.cocaine.Monitor(FS, profile, **options), push)


def cocaine_from_rr():
    """It is the movement that has 2^31 samples: so many beats would take a lifetime."""
    day, _ = dosed_day()
    counts = np.repeat(dt.motion.intensity(day.accel, 16), 10 * FS)
    profile = dt.cocaine.detect_from_rr(
        day.times_s, day.rr_s, movement=counts, movement_fs=FS
    ).profile

    def push(monitor, turn):
        return edges_s(monitor.push(day.times_s + turn * 8 * 3600, day.rr_s, counts))

    return Endless(FS, counts, lambda: dt.cocaine.RRMonitor(profile, movement_fs=FS), push)


def smoking():
    accel = dt.simulate.smoking(3600, 50, cigarettes_s=[1800]).accel.repeat(FS // 50, axis=0)
    return pushing(FS, accel, lambda: dt.smoking.Monitor(FS), edges_s)


def pills():
    """One wrist and two templates, which halves the time."""
    known, params = dt.simulate.gestures(1, 5), dt.pills.Params(max_stretch=1, max_templates=2)
    model = dt.pills.PillClassifier(fs=20).fit([x[:, 3:] for x in known.samples], known.kinds)
    accel = dt.simulate.wrists(3600, pills_s=[1800]).accel[:, 3:].repeat(FS // 20, axis=0)
    return pushing(FS, accel, lambda: dt.pills.Monitor(FS, model=model, params=params), edges_s)


STREAMS = {
    "kernels.BeatDetector": partial(beats, 2 * FS),
    "kernels.EmaStream": partial(trend, kernels.EmaStream, [26], np.asarray, "values"),
    "kernels.MacdStream": partial(
        trend, kernels.MacdStream, [12, 26, 9], lambda found: found.signal, "values"
    ),
    "kernels.CrossingStream": partial(
        trend, kernels.CrossingStream, [12, 26, 9], lambda found: found.index, "samples"
    ),
    "kernels.ProfileStream": profiles,
    "kernels.SpectrumStream": spectra,
    "kernels.SearchStream": search,
    "ecg.MorphologyStream": morphology,
    "cocaine.Monitor": partial(cocaine, "learned"),
    "cocaine.Monitor, paper": partial(cocaine, "paper"),
    "cocaine.Monitor, with a model": partial(cocaine, "learned", with_shape=True),
    "cocaine.RRMonitor": cocaine_from_rr,
    "overdose.Monitor": lambda: breathing(
        SONAR_FS, sonar(), lambda: dt.overdose.Monitor(SONAR_FS, chirp=SONAR_CHIRP)
    ),
    "overdose.BreathingMonitor": lambda: breathing(
        FS, breaths_mm(FS, 600), lambda: dt.overdose.BreathingMonitor(FS)
    ),
    "overdose.Alarm": alarm,
    "smoking.Monitor": smoking,
    "pills.Monitor": pills,
}
