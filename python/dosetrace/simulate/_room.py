"""A phone, and the room around it."""

from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats, number

LOOP_S = 7.3
SPEECH_BAND_HZ = (100, 8000)

# The Penn and HKU recordings have an echo at 0.07-0.15 m, 7-10 dB under the direct path, whose
# variance is -28 dB. One modelled on a laptop's is at 0.15 m and -15 dB, and varies by -35 dB at up
# to 0.2 Hz.
NEAR_DRIFT_M = (0.07, 0.18)
NEAR_DRIFT_DB = (-36, -28)
NEAR_DRIFT_HZ = (0.01, 0.25)
NEAR_ECHO_OVER_DRIFT_DB = 20


@dataclass(frozen=True, kw_only=True)
class Room:
    """What a sonar hears besides a chest. Levels are in dB over the direct path, before roll-off.

    Attributes
    ----------
    chest_db : float
        The chest's echo where the person starts. It weakens with the square of the distance.
    furniture_db : float
        Each of five static echoes over the chest's, give or take 6 dB. One is at its range.
    noise_db : float
        White noise.
    music_db, speech_db : float or None
        Notes with harmonics up to 14 kHz; bursts of noise from 100 Hz to 8 kHz.
    roll_off_db : float
        What the speaker loses from the sweep's lowest frequency to its highest.
    settling_db : float
        How far the gain falls in the first second.
    drift_ppm : float
        How much faster the speaker's clock runs than the microphone's.
    lead_s : float
        When the chirps start. Before that there are zeros, and perhaps a stray burst.
    near_drift_db : float or None
        The variance of an echo from the device itself, 0.07-0.18 m off, that wanders slowly in
        phase and level. The echo is 20 dB stronger than its wander.

    Examples
    --------
    >>> import dosetrace as dt
    >>> 20 <= -dt.simulate.Room.draw(seed=1).chest_db <= 32
    True
    """

    chest_db: float = -26.0
    furniture_db: float = 3.0
    noise_db: float = -35.0
    music_db: float | None = None
    speech_db: float | None = None
    roll_off_db: float = 0.0
    settling_db: float = 4.0
    drift_ppm: float = 20.0
    lead_s: float = 0.2
    near_drift_db: float | None = None

    def __post_init__(self) -> None:
        sounds = [name for name in ("music_db", "speech_db") if getattr(self, name) is not None]
        for name in ("chest_db", "furniture_db", "noise_db", *sounds):
            number(name, getattr(self, name), -200, 60)
        if self.near_drift_db is not None:
            number("near_drift_db", self.near_drift_db, -200, -NEAR_ECHO_OVER_DRIFT_DB)
        number("roll_off_db", self.roll_off_db, 0, 100)
        number("settling_db", self.settling_db, -20, 20)
        number("drift_ppm", self.drift_ppm, -2000, 2000)
        number("lead_s", self.lead_s, 0)

    @classmethod
    def draw(cls, seed: int = 0) -> "Room":
        """Draw a room at the levels of real recordings.

        Half of the phones roll off by 18-38 dB, and half of the rooms have music or speech. Two
        in three have near drift.
        """
        rng = np.random.default_rng(seed)
        sound = rng.integers(4)
        return cls(
            chest_db=rng.uniform(-32, -20),
            furniture_db=rng.uniform(-3, 9),
            noise_db=rng.uniform(-45, -30),
            music_db=rng.uniform(-10, 10) if sound == 0 else None,
            speech_db=rng.uniform(-10, 10) if sound == 1 else None,
            roll_off_db=rng.uniform(18, 38) if rng.integers(2) else rng.uniform(0, 6),
            drift_ppm=rng.uniform(-100, 100),
            lead_s=rng.uniform(0.15, 0.26),
            near_drift_db=rng.uniform(*NEAR_DRIFT_DB) if rng.integers(3) else None,
        )


def gain(db: float) -> float:
    return float(10 ** (db / 20))


def near_drift(times_s: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Make the wander of a near echo's phase in radians, and of its level in nepers."""
    hz = np.geomspace(*NEAR_DRIFT_HZ, 100)[rng.integers(100, size=(2, 4, 1))]
    waves = np.sin(2 * np.pi * (hz * times_s + rng.random(hz.shape)))
    phase, level = gain(-NEAR_ECHO_OVER_DRIFT_DB) * np.sqrt(2 / 4) * waves.sum(axis=1)
    # The laptop's wander is all in the phase, and that of the other two as much in the level.
    mix = rng.uniform(0, np.pi / 4)
    return np.cos(mix) * phase, np.sin(mix) * level


def background(room: Room, fs: float, rng: np.random.Generator) -> Floats:
    """Make a loop of the room's music and speech, for a direct path of unit power."""
    loop = np.zeros(round(LOOP_S * fs))
    for level_db, make in ((room.music_db, _music), (room.speech_db, _speech)):
        if level_db is not None:
            sound = make(len(loop), fs, rng)
            loop += gain(level_db) * sound / sound.std()
    return loop


def _music(count: int, fs: float, rng: np.random.Generator) -> Floats:
    music = np.zeros(count)
    for note in np.array_split(music, 24):
        times_s = np.arange(len(note)) / fs
        pitch_hz = 220 * 2 ** (rng.integers(24) / 12)
        for order in range(1, int(min(14_000, fs / 2) / pitch_hz) + 1):
            note += np.sin(2 * np.pi * order * pitch_hz * times_s) / order
        note *= np.minimum(1, 100 * np.minimum(times_s, times_s[::-1])) * np.exp(-6 * times_s)
    return music


def _speech(count: int, fs: float, rng: np.random.Generator) -> Floats:
    hz = np.fft.rfftfreq(count, 1 / fs)
    slope = ((hz > SPEECH_BAND_HZ[0]) & (hz < SPEECH_BAND_HZ[1])) / np.hypot(1, hz / 500)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * slope, count)
    syllable, phase = np.divmod(np.arange(count) * 29 / count, 1)
    levels = rng.uniform(0, 1, 29)[syllable.astype(int)]
    return np.asarray(noise * levels * np.sin(np.pi * phase) ** 2)
