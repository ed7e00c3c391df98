"""Simulated signals, and models trained on such, which the fuzzers go on to damage."""

from functools import cache
from pathlib import Path

import numpy as np

import dosetrace as dt
from dosetrace._base.checks import Floats, Reals

ECG_HZ, WRIST_HZ, CHEST_HZ, AUDIO_HZ = 128, 20, 10, 8000
CHIRP = dt.Chirp(1000, 3800, 0.04, 0.01)
PILLS, SMOKING, SHAPE, PROFILE = "pills.npz", "smoking.npz", "shape.npz", "profile.json"


@cache
def day() -> dt.simulate.Day:
    """Return three hours with a walk and a dose."""
    walk = dt.simulate.Episode("walk", 600, 1500)
    return dt.simulate.day(3, doses=[dt.simulate.Dose(5400)], episodes=[walk], fs=ECG_HZ)


@cache
def counts() -> Floats:
    """Return that day's movement, once in 10 s."""
    return 1000 * dt.motion.intensity(day().accel, day().accel_fs)


@cache
def chest() -> Floats:
    """Return breathing with a long pause."""
    return dt.simulate.breathing(240, CHEST_HZ, holds=[(70, 40)])


@cache
def audio() -> Reals:
    """Return the sonar of that chest."""
    return dt.simulate.sonar(chest()[: 120 * CHEST_HZ], CHEST_HZ, chirp=CHIRP, audio_fs=AUDIO_HZ)


@cache
def smoker() -> dt.simulate.Smoking:
    """Return a wrist that smokes from the first minute on."""
    return dt.simulate.smoking(1200, WRIST_HZ, cigarettes_s=[30], others=["touch"])


@cache
def wrists() -> Floats:
    """Return two wrists that take a pill."""
    return dt.simulate.wrists(120, WRIST_HZ, pills_s=[30]).accel


@cache
def gestures() -> dt.simulate.Gestures:
    """Return a few examples of two gestures."""
    return dt.simulate.gestures(1, 3, fs=WRIST_HZ)


def save_models(folder: Path) -> None:
    """Train one model of each kind, unless an earlier worker has."""
    if (folder / PROFILE).exists():
        return
    known = dt.simulate.wrists(300, WRIST_HZ, pills_s=[30, 130, 230])
    pills_s = [(each.start_s, each.end_s) for each in known.events if each.kind == "pill"]
    others_s = [(each.start_s, each.end_s) for each in known.events if each.kind != "pill"]
    dt.pills.enrol(known.accel, WRIST_HZ, pills_s, others_s=others_s).save(folder / PILLS)
    made = dt.simulate.smoking(2400, WRIST_HZ, cigarettes_s=[200, 1400], others=["touch"])
    puffs_s = [(each.start_s, each.end_s) for each in made.events if each.kind == "puff"]
    session = dt.smoking.Session(made.accel, WRIST_HZ, puffs_s, gyro=made.gyro)
    dt.smoking.train(session).save(folder / SMOKING)
    shapes = dt.ecg.morphology(day().ecg[4800 * ECG_HZ : 6600 * ECG_HZ], ECG_HZ)
    labels = np.where(shapes.time_s > 700, "cocaine", "sober")
    dt.cocaine.MorphologyClassifier().fit(shapes, labels).save(folder / SHAPE)
    timeline = dt.cocaine.Timeline.from_ecg(day().ecg, ECG_HZ, accel=day().accel, accel_fs=16)
    dt.cocaine.Profile.fit(timeline).save(folder / PROFILE)
