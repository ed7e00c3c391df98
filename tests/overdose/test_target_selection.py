"""Which echo the sonar takes for the person, and when it takes none."""

from dataclasses import replace

import numpy as np
import pytest

import dosetrace as dt
from dosetrace import _core
from dosetrace._validation._events import kinds, reasons
from dosetrace.breathing._internal import Sonar
from dosetrace.kernels._internal import ChestTracker, Frames, join_tracks
from dosetrace.overdose import detect
from dosetrace.simulate import Move, Room, breathing, sonar

FS = 48_000
CHIRPS = pytest.mark.parametrize(
    "chirp", [dt.Chirp.default(), dt.Chirp.paper()], ids=["default", "paper"]
)
BARE = Room(furniture_db=-60, noise_db=-45)


def drifting(seed):
    return replace(Room.draw(seed), near_drift_db=-30)


def track(audio, chunk_samples=1 << 20):
    stream = Sonar(FS, None, 1)
    chunks = np.split(audio, range(chunk_samples, len(audio), chunk_samples))
    return join_tracks([*map(stream.push, chunks), stream.flush()])


def views(found, start_s, end_s):
    return {_core.View(each).name for each in found.view[round(20 * start_s) : round(20 * end_s)]}


def distances_m(found, start_s, end_s):
    span = found.distance_m[20 * start_s : 20 * end_s]
    assert np.isfinite(span).mean() > 0.97
    return span[np.isfinite(span)]


def together(*scenes):
    """Mix scenes of a chest's movement, its distance and its level in an otherwise bare room."""
    return sum(
        sonar(chest_mm, 20, distance_m=distance_m, room=replace(BARE, chest_db=level_db), seed=seed)
        for seed, (chest_mm, distance_m, level_db) in enumerate(scenes)
    )


@pytest.mark.parametrize("seed", range(6))
def test_chest_is_chosen_over_near_drift_in_a_short_recording(seed):
    distance_m = 0.35 + 0.1 * seed
    audio = sonar(
        breathing(10, 20, seed=seed), 20, distance_m=distance_m, room=drifting(seed), seed=seed
    )
    assert distances_m(track(audio), 1, 9) == pytest.approx(distance_m, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_near_drift_is_no_person(seed):
    audio = sonar(np.zeros(800), 20, distance_m=None, room=drifting(seed), seed=seed)
    assert views(track(audio), 1, 39) == {"nobody"}


def test_strong_echo_that_wobbles_beyond_the_device_is_no_person():
    frames = Frames(FS, dt.Chirp.default(), 0.05, 1.5)
    direct, echo = (np.exp(-(((frames.range_m - at_m) / 0.05) ** 2)) for at_m in (0, 0.33))
    wobble = 0.2 * np.exp(0.25j * np.sin(0.05 * np.arange(600)))
    noise = np.random.default_rng(0).normal(0, 5e-4, (600, len(echo), 2)) @ [1, 1j]
    profiles = (direct + np.outer(wobble, echo) + noise).astype(np.complex64)
    assert views(ChestTracker(frames, 1).push(profiles), 0, 15) == {"nobody"}


def test_chest_close_to_the_device_is_no_drift():
    audio = sonar(breathing(15, 20), 20, distance_m=0.2, room=Room(furniture_db=12))
    assert distances_m(track(audio), 1, 14) == pytest.approx(0.2, abs=0.05)


@pytest.mark.parametrize(("seed", "hold_s"), [(0, 9), (1, 30), (2, 30)])
def test_neither_drift_nor_a_bystander_takes_the_lock_in_an_apnea(seed, hold_s):
    chest_mm = breathing(70, 20, holds=[(hold_s, 70)], seed=seed)
    audio = sonar(chest_mm, 20, distance_m=0.45, bystander_m=0.9, room=drifting(seed), seed=seed)
    assert distances_m(track(audio), 1, 69) == pytest.approx(0.45, abs=0.05)


def test_wrong_first_choice_is_corrected():
    wobble_mm = 0.25 * np.sin(0.04 * np.arange(1200))
    chest_mm = breathing(60, 20, holds=[(0, 14)])
    found = track(together((wobble_mm, 0.45, -15), (chest_mm, 0.8, -20)))
    assert distances_m(found, 1, 8) == pytest.approx(0.45, abs=0.05)
    assert distances_m(found, 40, 59) == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize(("from_m", "to_m"), [(0.8, 1.3), (0.95, 1.5), (0.5, 1.2)])
@pytest.mark.parametrize("breathes", [True, False])
def test_slump_beyond_the_range_is_followed(from_m, to_m, breathes):
    chest_mm = breathing(55, 20, holds=[] if breathes else [(23, 60)])
    moves = [Move("slump", 20, by_m=to_m - from_m)]
    result = detect(sonar(chest_mm, 20, distance_m=from_m, moves=moves), FS)
    assert "no_signal" not in kinds(result)
    assert reasons(result, "overdose") == ([] if breathes else ["after_motion"])
    assert np.nanmedian(result.distance_m[-200:]) == pytest.approx(to_m, abs=0.05)


def test_echo_that_vanishes_without_receding_has_not_left():
    audio = sonar(breathing(40, 20), 20, room=BARE)
    audio[20 * FS :] = sonar(np.zeros(800), 20, distance_m=None, room=BARE)[20 * FS :]
    assert reasons(detect(audio, FS), "no_signal") == ["unsure"]


def replayed(audio, block_samples):
    audio = audio.copy()
    audio[15 * FS : 30 * FS] = np.resize(audio[15 * FS - block_samples : 15 * FS], 15 * FS)
    return audio


@CHIRPS
@pytest.mark.parametrize("block_samples", [480, 2400, 4096, 48_000, 100_003, 384_000])
def test_replayed_buffer_is_missing(chirp, block_samples):
    found = track(replayed(sonar(breathing(45, 20), 20, chirp=chirp), block_samples))
    assert views(found, 1, 14) == views(found, 36, 44) == {"seen"}
    assert views(found, 17, 29.5) == {"missing"}


@CHIRPS
@pytest.mark.parametrize("zeros", [256, 1000, 30_000])
def test_filler_zeros_are_not_seen(chirp, zeros):
    audio = sonar(breathing(25, 20), 20, chirp=chirp)
    starts = np.arange(10, 24) * (FS + 173)
    for start in starts:
        audio[start : start + zeros] = 0
    assert not (track(audio).view[(starts + zeros // 2) // 2400] == _core.View.seen).any()


@pytest.mark.parametrize("scale", [None, 32_767])
def test_audio_made_without_noise_is_no_fault(scale):
    chest_mm = 2 * np.sin(np.pi / 40 * np.minimum(np.arange(600), 320))
    audio = sonar(chest_mm, 20, room=Room(noise_db=-200, drift_ppm=0))
    if scale:
        audio = np.rint(scale * audio).astype(np.int16)
    assert views(track(audio), 1, 29) == {"seen"}


@pytest.mark.parametrize("scale", [100, 300, 1000])
def test_quiet_recording_is_no_fault(scale):
    audio = np.rint(scale * sonar(breathing(30, 20), 20)).astype(np.int16)
    assert views(track(audio), 1, 29) == {"seen"}


@pytest.mark.parametrize("chunk_samples", [499, 2400, 50_001])
def test_faults_are_the_same_however_the_audio_is_cut(chunk_samples):
    audio = replayed(np.rint(32_767 * sonar(breathing(36, 20), 20)).astype(np.int16), 7001)
    audio[400_000:400_300] = 0
    for cut, whole in zip(track(audio, chunk_samples), track(audio), strict=True):
        np.testing.assert_array_equal(cut, whole)
