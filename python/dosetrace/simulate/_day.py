"""A simulated recording of daily life."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats, number
from dosetrace.errors import InputError
from dosetrace.simulate._body import acceleration, beat_times, respond
from dosetrace.simulate._doses import Dose, total_effect_bpm
from dosetrace.simulate._ecg import ecg
from dosetrace.simulate._heart import Heart
from dosetrace.simulate._routine import HOUR_S, Episode, usual_routine


@dataclass(frozen=True, eq=False)
class Day:
    """A simulated recording and its truth.

    Attributes
    ----------
    ecg : ndarray, shape (n,)
        In mV at `fs` Hz, with NaN in the dropouts.
    accel : ndarray, shape (m, 3)
        In g at `accel_fs` Hz, with NaN in the dropouts.
    times_s, rr_s : ndarray
        The true RR intervals and when they end, dropouts included.
    doses : tuple of Dose
    episodes : tuple of Episode
    recovery_s : float
        The main time constant of the person's recovery from effort.
    """

    ecg: Floats
    fs: float
    accel: Floats
    accel_fs: float
    times_s: Floats
    rr_s: Floats
    doses: tuple[Dose, ...]
    episodes: tuple[Episode, ...]
    recovery_s: float


def day(
    hours: float = 12.0,
    *,
    doses: Iterable[Dose] = (),
    episodes: Iterable[Episode] | None = None,
    fs: float = 128.0,
    accel_fs: float = 16.0,
    noise_mv: float = 0.02,
    dropout_share: float = 0.02,
    recovery_s: float | None = None,
    heart: Heart | None = None,
    seed: int = 0,
) -> Day:
    """Simulate a person wearing a chest band from 08:00.

    Parameters
    ----------
    hours : float
        Up to 240.
    doses : iterable of Dose
    episodes : iterable of Episode, optional
        By default each day has three meals, exercise, spells of stress, walks and a night's sleep.
    fs, accel_fs : float
        Sampling rates in Hz.
    noise_mv : float
        White noise in the ECG. Movement adds more, and electrode wander.
    dropout_share : float
        About how much of the time is lost, in gaps of 0.1 s to 2 min.
    recovery_s : float, optional
        The time constant of recovery from effort; by default drawn from 60-200 s.
    heart : Heart, optional
        By default drawn.
    seed : int
        Decides the person as well as their day.

    Examples
    --------
    >>> import dosetrace as dt
    >>> recording = dt.simulate.day(2, doses=[dt.simulate.Dose.by_route("intravenous", 3600)])
    >>> recording.ecg.shape, recording.accel.shape
    ((921600,), (115200, 3))
    """
    duration_s = number("hours", hours, 1 / 360, 240) * HOUR_S
    fs, accel_fs = number("fs", fs, 50, 4000), number("accel_fs", accel_fs, 8, 1000)
    noise_mv = number("noise_mv", noise_mv, 0)
    dropout_share = number("dropout_share", dropout_share, 0, 0.9)
    plan, person, rhythm, sensors = np.random.default_rng(seed).spawn(4)
    doses = tuple(doses)
    episodes = usual_routine(duration_s, plan) if episodes is None else tuple(episodes)
    if not all(isinstance(episode, Episode) for episode in episodes):
        raise InputError(f"episodes must hold Episode objects; received {episodes!r}")
    drawn_s = person.uniform(60, 200)
    recovery_s = drawn_s if recovery_s is None else number("recovery_s", recovery_s, 1)

    drug_bpm = total_effect_bpm(np.arange(np.ceil(duration_s), dtype=float), doses)
    body = respond(episodes, drug_bpm, recovery_s, person)
    beats_s = beat_times(body.heart_rate_bpm, rhythm)
    beats_s = beats_s[beats_s < duration_s]

    lead = ecg(
        beats_s,
        fs,
        duration_s=duration_s,
        heart=heart or Heart.draw(seed),
        cocaine_mg=sum(dose.mg * dose._time_course(beats_s) for dose in doses),
        noise_mv=noise_mv,
        seed=int(sensors.integers(2**32)),
    )
    _add_artifacts(lead, fs, body.movement_g, sensors)
    accel = acceleration(body, duration_s, accel_fs, sensors)
    for start_s, end_s in _dropouts(duration_s, dropout_share, sensors):
        lead[round(start_s * fs) : round(end_s * fs)] = np.nan
        accel[round(start_s * accel_fs) : round(end_s * accel_fs)] = np.nan
    return Day(
        lead, fs, accel, accel_fs, beats_s[1:], np.diff(beats_s), doses, episodes, recovery_s
    )


def _add_artifacts(lead: Floats, fs: float, movement_g: Floats, rng: np.random.Generator) -> None:
    minute = round(60 * fs)
    for start in range(0, len(lead), minute):
        block = lead[start : start + minute]
        t = (start + np.arange(len(block))) / fs
        electrodes = 0.4 * np.sin(2 * np.pi * 2.3 * t)
        block += movement_g[t.astype(np.int64)] * (electrodes + rng.normal(0, 0.06, len(block)))


def _dropouts(duration_s: float, share: float, rng: np.random.Generator) -> Floats:
    shortest_s, longest_s = 0.1, 120.0
    mean_s = (longest_s - shortest_s) / np.log(longest_s / shortest_s)
    count = rng.poisson(-np.log1p(-share) * duration_s / mean_s)
    starts_s = rng.uniform(0, duration_s, count)
    lengths_s = np.exp(rng.uniform(np.log(shortest_s), np.log(longest_s), count))
    return np.column_stack([starts_s, starts_s + lengths_s])
