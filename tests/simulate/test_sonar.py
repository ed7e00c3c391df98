import numpy as np
import pytest

import dosetrace as dt
from dosetrace.simulate import Move, Room, add_holds, breathing, sonar

FS = 48_000
STILL = np.zeros(80)


def band_db(audio, low_hz, high_hz):
    power = np.abs(np.fft.rfft(audio[-FS:])) ** 2
    return 10 * np.log10(power[low_hz:high_hz].sum())


def test_breathing_has_its_rate_and_depth():
    chest_mm = breathing(600, 10, rate_bpm=12, depth_mm=6)
    assert np.argmax(np.abs(np.fft.rfft(chest_mm))[1:]) + 1 == pytest.approx(120, rel=0.1)
    assert np.median(np.ptp(chest_mm.reshape(-1, 60), axis=1)) == pytest.approx(6, rel=0.1)


def test_hold_is_spliced_in_without_a_jump():
    held = add_holds(np.arange(1000.0), 10, [(30, 20)])
    assert np.ptp(held[300:500]) == 0
    assert np.diff(held).max() <= 1 + 1e-9
    assert held[-1] > 998


def test_echo_is_at_its_range_and_level():
    room = Room(chest_db=-24, furniture_db=-60)
    audio = sonar(STILL, 20, distance_m=0.6, room=room)
    profiles = dt.kernels.range_profiles(audio, FS, dt.Chirp.default())
    echoes = np.where(profiles.range_m > 0.3, np.abs(profiles.values[-3]), 0)
    assert profiles.range_m[np.argmax(echoes)] == pytest.approx(0.6, abs=0.03)
    assert 20 * np.log10(echoes.max()) == pytest.approx(-24, abs=3)


def test_near_drift_is_near_and_at_its_level():
    room = Room(near_drift_db=-30, furniture_db=-60)
    audio = sonar(np.zeros(1200), 20, distance_m=None, room=room)
    profiles = dt.kernels.range_profiles(audio, FS, dt.Chirp.default())
    variances = np.nanvar(profiles.values, axis=0)
    assert 0.06 < profiles.range_m[np.argmax(variances)] < 0.19
    assert 10 * np.log10(variances.max()) == pytest.approx(-30, abs=3)


def test_most_drawn_rooms_have_near_drift():
    assert Room().near_drift_db is None
    assert 55 < sum(Room.draw(seed).near_drift_db is not None for seed in range(100)) < 80


def test_speaker_rolls_off():
    audio = sonar(STILL, 20, room=Room(roll_off_db=30, noise_db=-80))
    fall_db = band_db(audio, 18_500, 19_000) - band_db(audio, 21_000, 21_500)
    assert fall_db == pytest.approx(30 * 2.5 / 4, abs=2)


@pytest.mark.parametrize("sound", ["music_db", "speech_db"])
def test_music_and_speech_lie_below_the_chirp(sound):
    quiet, loud = (sonar(STILL, 20, room=Room(**{sound: level})) for level in (None, 0))
    assert band_db(loud, 100, 8000) > band_db(quiet, 100, 8000) + 20
    assert band_db(loud, 18_000, 22_000) == pytest.approx(band_db(quiet, 18_000, 22_000), abs=0.1)


def test_chirps_start_late_and_the_gain_settles():
    audio = sonar(STILL, 20, room=Room(lead_s=0.25, settling_db=4))
    assert not audio[5000:12_000].any()
    assert 2.5 < 20 * np.log10(audio[12_000:14_400].std() / audio[-2400:].std()) < 4.5


def test_seed_decides_the_audio():
    first, again, other = (sonar(STILL, 20, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sonar([0, np.nan], 20), "chest_mm"),
        (lambda: sonar(STILL, 20, moves=["slump"]), "Move"),
        (lambda: Move("dance", 1), "'slump'"),
        (lambda: Room(roll_off_db=-3), "roll_off_db"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(dt.InputError, match=message):
        call()
