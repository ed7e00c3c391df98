import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._events import kinds, reasons
from dosetrace._validation._events import spans_of as spans
from dosetrace.overdose import Params, detect
from dosetrace.simulate import Move, Room, breathing, sonar

FS = 48_000
CHEST_MM = breathing(60, 20, holds=[(35, 15)])


@pytest.fixture(scope="module")
def audio():
    return sonar(CHEST_MM, 20, distance_m=0.6)


def assert_finds_the_hold(result):
    assert kinds(result) == ["apnea"]
    assert spans(result, "apnea")[0] == pytest.approx((35, 50), abs=2.5)


@pytest.mark.parametrize("fs", [44_100, 48_000, 96_000])
@pytest.mark.parametrize("chirp", [dt.Chirp.default(), dt.Chirp.paper()], ids=["default", "paper"])
def test_known_chirps_are_recognised_and_the_chest_is_measured(chirp, fs):
    result = detect(sonar(CHEST_MM, 20, distance_m=0.7, chirp=chirp, audio_fs=fs), fs)
    assert_finds_the_hold(result)
    assert result.chirp == chirp
    assert any("can hide an apnea" in note for note in result.notes) == (chirp.gap_s == 0)
    assert np.nanmedian(result.distance_m) == pytest.approx(0.7, abs=0.03)
    assert (
        np.nanstd(
            result.displacement_mm - np.interp(result.times_s, np.arange(1200) / 20, CHEST_MM)
        )
        < 0.3
    )


def test_another_chirp_is_no_signal_until_it_is_given():
    chirp = dt.Chirp(20_500, 18_000, 0.04, 0.04)
    audio = sonar(CHEST_MM, 20, chirp=chirp)
    assert reasons(detect(audio, FS), "no_signal") == ["no_chirp"]
    assert_finds_the_hold(detect(audio, FS, chirp=chirp))


@pytest.mark.parametrize(
    "room",
    [
        Room(music_db=10),
        Room(speech_db=10),
        Room(roll_off_db=38),
        Room(furniture_db=12),
        Room(drift_ppm=-300),
    ],
)
def test_hold_is_found_in_a_difficult_room(room):
    assert_finds_the_hold(detect(sonar(CHEST_MM, 20, room=room), FS))


@pytest.mark.parametrize("bystander_m", [1.3, 2.2, 3])
def test_bystander_does_not_hide_an_apnea(bystander_m):
    assert_finds_the_hold(detect(sonar(CHEST_MM, 20, bystander_m=bystander_m), FS))


def test_only_the_papers_chirp_wraps_a_far_person_into_range():
    far = {"distance_m": None, "bystander_m": 2.3}
    assert reasons(detect(sonar(CHEST_MM, 20, **far), FS), "no_signal") == ["nobody"]
    wrapped = detect(sonar(CHEST_MM, 20, chirp=dt.Chirp.paper(), **far), FS)
    assert np.nanmedian(wrapped.distance_m) == pytest.approx(2.3 - 1.715, abs=0.05)


def test_range_can_be_widened():
    audio = sonar(CHEST_MM, 20, distance_m=1.4)
    assert detect(audio, FS).usable_s == 0
    assert_finds_the_hold(detect(audio, FS, params=Params(max_range_m=1.6)))


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: np.zeros(40 * FS, np.int16), "no_chirp"),
        (lambda: np.random.default_rng(0).standard_normal(40 * FS, np.float32), "no_chirp"),
        (lambda: sonar(CHEST_MM, 20, distance_m=None, room=Room(music_db=5)), "nobody"),
    ],
    ids=["silence", "muted speaker", "empty room"],
)
def test_no_signal_is_neither_apnea_nor_health(make, reason):
    result = detect(make(), FS)
    assert (kinds(result), reasons(result, "no_signal")) == (["no_signal"], [reason])
    assert (result.usable_s, len(result.breath_times_s)) == (0, 0)
    assert np.isnan(result.distance_m).all()


@pytest.mark.parametrize("filler", [0, np.nan])
def test_judging_resumes_after_the_speaker_was_muted(audio, filler):
    audio = audio.copy()
    audio[12 * FS : 26 * FS] = filler
    result = detect(audio, FS)
    assert kinds(result) == ["no_signal", "apnea"]
    assert spans(result, "no_signal")[0] == pytest.approx((12, 26), abs=1)


def test_dropped_buffer_does_not_end_an_apnea(audio):
    assert_finds_the_hold(detect(np.delete(audio, np.s_[41 * FS : 41 * FS + 1024]), FS))


def test_recording_shorter_than_an_epoch_gives_its_distance_and_breaths(audio):
    result = detect(audio[: 11 * FS], FS)
    assert (result.events, len(result.breath_times_s)) == ([], 2)
    assert np.nanmedian(result.distance_m) == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize("samples", [0, 1, 5000])
def test_moment_of_audio_is_not_usable(audio, samples):
    result = detect(audio[FS : FS + samples], FS)
    assert (result.usable_s, kinds(result)) == (0, ["no_signal"] * bool(samples))


def test_shift_is_motion_and_the_chest_is_found_again():
    result = detect(sonar(breathing(60, 20), 20, moves=[Move("shift", 30, by_m=0.2)]), FS)
    assert kinds(result) == ["motion"]
    assert np.nanmedian(result.distance_m[result.times_s > 40]) == pytest.approx(0.7, abs=0.03)
    assert np.sum(result.breath_times_s > 35) >= 5


def test_slump_is_an_overdose_and_leaving_is_not():
    chest_mm = breathing(60, 20, holds=[(33, 60)])
    slumped, left = (
        detect(sonar(chest_mm, 20, moves=[Move(k, 30)]), FS) for k in ("slump", "leave")
    )
    assert reasons(slumped, "overdose") == ["after_motion"]
    assert (kinds(left), reasons(left, "no_signal")) == (["motion", "no_signal"], ["nobody"])


@pytest.mark.parametrize("seed", range(3))
def test_quick_exit_of_a_body_with_still_parts_is_no_slump(seed):
    def scene(chest_mm, distance_m):
        moves, room = [Move("leave", 25, 0.1)], Room(noise_db=-45, furniture_db=-30)
        arguments = {"moves": moves, "room": room, "chirp": dt.Chirp.paper(), "seed": seed}
        return sonar(chest_mm, 20, distance_m=distance_m, **arguments)

    audio = 0.6 * scene(breathing(55, 20), 0.4) + 0.4 * scene(np.zeros(1100), 0.5)
    assert kinds(detect(audio, FS)) == ["motion", "no_signal"]


@pytest.mark.parametrize("stops", [True, False])
def test_twitches_do_not_hide_an_overdose(stops):
    twitches = [Move("fidget", start_s, 1.5) for start_s in range(28, 90, 9)]
    result = detect(sonar(breathing(90, 20, holds=[(25, 100)] * stops), 20, moves=twitches), FS)
    assert ("overdose" in kinds(result)) == stops


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fs": 16_000}, "at least 44000 Hz"),
        ({"audio": np.zeros((100, 2))}, "audio"),
        ({"chirp": "paper"}, "dosetrace.Chirp"),
        ({"chirp": dt.Chirp(18_000, 22_000, 0.2)}, "repeat within"),
        ({"chirp": dt.Chirp(18_000, 18_500, 0.1)}, "must sweep at least"),
        ({"chirp": dt.Chirp.paper(), "params": Params(max_range_m=2)}, "max_range_m"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dt.InputError, match=message):
        detect(**{"audio": np.zeros(100), "fs": FS, **arguments})
