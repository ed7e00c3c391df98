"""What a phone's microphone hears while its speaker plays chirps."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace._base.checks import Floats, float_array, number, positive
from dosetrace._base.chirp import SOUND_M_PER_S, Chirp, require_chirp
from dosetrace.errors import InputError
from dosetrace.simulate._breathing import breathing
from dosetrace.simulate._people import Move, Reflector, person
from dosetrace.simulate._room import (
    NEAR_DRIFT_M,
    NEAR_ECHO_OVER_DRIFT_DB,
    Room,
    background,
    gain,
    near_drift,
)

DIRECT_PEAK = 0.1
SCENE_HZ = 100.0
OVERSAMPLING = 32
BLOCK_SAMPLES = 1 << 13


def sonar(
    chest_mm: ArrayLike,
    fs: float,
    *,
    distance_m: float | None = 0.5,
    moves: Iterable[Move] = (),
    bystander_m: float | None = None,
    room: Room | None = None,
    chirp: Chirp | None = None,
    audio_fs: float = 48_000,
    seed: int = 0,
) -> NDArray[np.float32]:
    """Make the sonar audio of a person whose chest follows a trace.

    Every echo is delayed sample by sample, so it has its true Doppler shift.

    Parameters
    ----------
    chest_mm : array_like, shape (n,)
        Movement towards the phone. The audio lasts as long as this.
    fs : float
        Its rate in Hz.
    distance_m : float or None, optional
        None leaves the seat empty.
    moves : iterable of Move, optional
    bystander_m : float, optional
        Where someone else sits and breathes, with an echo half as strong as the chest's however
        far off that is.
    room : Room, optional
    chirp : dosetrace.Chirp, optional
        By default ``Chirp.default()``.
    audio_fs : float, optional
        The rate of the result.
    seed : int, optional
        Draws the body, the furniture, the near drift and the noise.

    Examples
    --------
    >>> import dosetrace as dt
    >>> moves = [dt.simulate.Move("shift", start_s=4)]
    >>> audio = dt.simulate.sonar(dt.simulate.breathing(10, 20), 20, moves=moves)
    >>> audio.shape
    (480000,)
    """
    chest, moves = float_array("chest_mm", chest_mm), list(moves)
    room = Room() if room is None else room
    if not len(chest) or not np.isfinite(chest).all():
        raise InputError("chest_mm must have samples, all of them finite; received none, or NaN")
    if not isinstance(room, Room) or not all(isinstance(move, Move) for move in moves):
        raise InputError("room must be a simulate.Room, and each of moves a simulate.Move")
    chirp = Chirp.default() if chirp is None else require_chirp(chirp)
    speaker = _Speaker(chirp, audio_fs, room)
    body, furniture, others, noise, device = np.random.default_rng(seed).spawn(5)
    duration_s = len(chest) / positive("fs", fs)
    scene_s = np.arange(int(duration_s * SCENE_HZ) + 2) / SCENE_HZ

    reflectors = []
    if distance_m is not None:
        chest = np.interp(scene_s, np.arange(len(chest)) / fs, chest - np.median(chest))
        reflectors += person(scene_s, chest, number("distance_m", distance_m, 0.15), moves, body)
    if bystander_m is not None:
        bystander_m = number("bystander_m", bystander_m, 0.15)
        reflectors.append(_bystander(len(scene_s), bystander_m, others))
    if room.near_drift_db is not None:
        over_chest_db = room.near_drift_db + NEAR_ECHO_OVER_DRIFT_DB - room.chest_db
        reflectors.append(_near_echo(scene_s, gain(over_chest_db), chirp, device))
    static = speaker.static_sound(distance_m or 0.5, furniture)
    loop = background(room, audio_fs, noise) * np.sqrt(0.5)

    audio = np.empty(round(duration_s * audio_fs), np.float32)
    for start in range(0, len(audio), BLOCK_SAMPLES):
        samples = np.arange(start, min(start + BLOCK_SAMPLES, len(audio)))
        times_s = samples / audio_fs
        sound = speaker.sample(times_s, static) + speaker.echoes(times_s, scene_s, reflectors)
        sound += loop.take(samples - start // len(loop) * len(loop), mode="wrap")
        sound += gain(room.noise_db) * np.sqrt(0.5) * noise.standard_normal(len(sound), np.float32)
        audio[start : start + len(sound)] = DIRECT_PEAK * sound
    _start_up(audio, audio_fs, room, noise)
    return audio


class _Speaker:
    """One period of the chirp, oversampled so that it can be read at any delay."""

    def __init__(self, chirp: Chirp, fs: float, room: Room) -> None:
        spectrum = chirp._harmonics(fs)
        self._room = room
        self._hz = np.arange(len(spectrum)) / chirp.period_s
        low_hz, high_hz = sorted((chirp.start_hz, chirp.stop_hz))
        loss_db = room.roll_off_db * np.maximum(self._hz - low_hz, 0) / (high_hz - low_hz)
        self._spectrum = OVERSAMPLING * spectrum * 10 ** (-loss_db / 20)
        self._length = OVERSAMPLING * round(chirp.period_s * fs)
        self._steps_per_s = self._length / chirp.period_s * (1 + room.drift_ppm * 1e-6)
        self._echo = self._sound(np.zeros(1), np.array([gain(room.chest_db)]))

    def static_sound(self, chest_m: float, rng: np.random.Generator) -> Floats:
        """Give one period of the direct path and the furniture's echoes."""
        ranges_m = np.array([0, chest_m + rng.uniform(-0.02, 0.02), *rng.uniform(0.15, 2.5, 4)])
        levels_db = self._room.chest_db + self._room.furniture_db + rng.uniform(-6, 6, 5)
        return self._sound(ranges_m, np.append(1, 10 ** (np.minimum(levels_db, -8) / 20)))

    def sample(self, times_s: Floats, sound: Floats) -> Floats:
        places = (times_s - self._room.lead_s) * self._steps_per_s
        places -= np.floor(places / self._length) * self._length
        index = places.astype(np.int64)
        before, after = sound.take(index, mode="wrap"), sound.take(index + 1, mode="wrap")
        return before + (places - index) * (after - before)

    def echoes(self, times_s: Floats, scene_s: Floats, reflectors: list[Reflector]) -> Floats:
        near = slice(int(times_s[0] * SCENE_HZ), int(times_s[-1] * SCENE_HZ) + 2)
        total = np.zeros(len(times_s))
        for each in reflectors:
            if each.amplitude[near].any():
                delays_s = np.interp(times_s, scene_s[near], each.range_m[near] * 2 / SOUND_M_PER_S)
                amplitude = np.interp(times_s, scene_s[near], each.amplitude[near])
                total += amplitude * self.sample(times_s - delays_s, self._echo)
        return total

    def _sound(self, ranges_m: Floats, amplitudes: Floats) -> Floats:
        response = np.exp(-4j * np.pi * np.outer(self._hz, ranges_m) / SOUND_M_PER_S) @ amplitudes
        return np.fft.irfft(self._spectrum * response, self._length)


def _bystander(count: int, distance_m: float, rng: np.random.Generator) -> Reflector:
    rate_bpm, seed = rng.uniform(10, 20), int(rng.integers(2**32))
    chest_mm = breathing(count / SCENE_HZ, SCENE_HZ, rate_bpm=rate_bpm, depth_mm=7, seed=seed)
    return Reflector(distance_m - chest_mm / 1000, np.full(count, 0.5))


def _near_echo(
    times_s: Floats, amplitude: float, chirp: Chirp, rng: np.random.Generator
) -> Reflector:
    wavelength_m = 2 * SOUND_M_PER_S / (chirp.start_hz + chirp.stop_hz)
    phase, level = near_drift(times_s, rng)
    range_m = rng.uniform(*NEAR_DRIFT_M) - phase * wavelength_m / (4 * np.pi)
    return Reflector(range_m, amplitude * np.exp(level))


def _start_up(audio: NDArray[np.float32], fs: float, room: Room, rng: np.random.Generator) -> None:
    lead = round(room.lead_s * fs)
    audio[:lead] = 0
    burst = audio[lead // 4 : lead // 3]
    burst += rng.integers(2) * DIRECT_PEAK * rng.standard_normal(len(burst), np.float32)
    settling = audio[lead : lead + round(3 * fs)]
    settling *= 10 ** (room.settling_db / 20 * np.exp(-4 * np.arange(len(settling)) / fs))
