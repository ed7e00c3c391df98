"""How a simulated person's movement and heart respond to their day, second by second."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace.kernels import ema
from dosetrace.simulate._routine import Episode

# Ranges from which each episode draws its own effort, as a share of the heart-rate reserve.
EFFORT = {"walk": (0.12, 0.3), "exercise": (0.45, 0.8)}
STRESS_BPM = (6, 18)
MEAL_BPM = (5, 12)
DIGESTION_PEAK_S = 2400
SLEEP_DIP_BPM = 12


@dataclass(frozen=True)
class Body:
    """A person's heart rate, movement and sleep, with one value for each second."""

    heart_rate_bpm: Floats
    movement_g: Floats
    asleep: Floats


def respond(
    episodes: Sequence[Episode], drug_bpm: Floats, recovery_s: float, rng: np.random.Generator
) -> Body:
    t = np.arange(len(drug_bpm), dtype=float)
    rest_bpm, max_bpm = rng.uniform(58, 80), rng.uniform(175, 195)
    effort, movement_g, arousal_bpm, asleep = np.zeros((4, len(t)))
    for episode in episodes:
        during = (t >= episode.start_s) & (t < episode.end_s)
        if episode.kind in EFFORT:
            effort[during] = level = rng.uniform(*EFFORT[episode.kind])
            # Hills and loads make the same movement cost different efforts.
            movement_g[during] = level * rng.uniform(0.65, 0.95)
        elif episode.kind == "stress":
            arousal_bpm += rng.uniform(*STRESS_BPM) * _low_pass(during.astype(float), 40)
        elif episode.kind == "meal":
            since = np.maximum(t - episode.start_s, 0) / DIGESTION_PEAK_S
            arousal_bpm += rng.uniform(*MEAL_BPM) * since * np.exp(1 - since)
        else:
            asleep[during] = 1

    fidgeting = np.maximum(_drift(len(t), 30, rng) - 0.8, 0) * (1 - asleep)
    effort += 0.05 * fidgeting
    # A fast vagal response, the slower recovery that marks fitness, and heat that builds up.
    strain = 0.2 * _low_pass(effort, 15) + 0.8 * _low_pass(effort, recovery_s)
    strain += 0.2 * _low_pass(effort**2, 1500)
    rise_bpm = (max_bpm - rest_bpm) * strain + arousal_bpm + drug_bpm
    wander_bpm = 2.5 * _drift(len(t), 1200, rng) + 2 * _drift(len(t), 40, rng)
    heart_rate = rest_bpm + rise_bpm + wander_bpm - SLEEP_DIP_BPM * _low_pass(asleep, 600)
    saturated = heart_rate - 10 * np.logaddexp(0, (heart_rate - max_bpm) / 10)
    return Body(saturated, movement_g + 0.03 * fidgeting, asleep)


def beat_times(heart_rate_bpm: Floats, rng: np.random.Generator) -> Floats:
    """Fire a beat each time the rate's integral passes a whole number, with sinus arrhythmia."""
    t = np.arange(0, len(heart_rate_bpm), 0.25)
    rate_hz = np.interp(t, np.arange(len(heart_rate_bpm)), heart_rate_bpm) / 60
    breathing = np.sin(2 * np.pi * rng.uniform(0.2, 0.3) * t + 3 * _drift(len(t), 200, rng))
    phase = np.cumsum(rate_hz * (1 + 0.05 * breathing / rate_hz**2)) * 0.25
    return np.asarray(np.interp(np.arange(0.7, phase[-1]), phase, t))


def acceleration(body: Body, duration_s: float, fs: float, rng: np.random.Generator) -> Floats:
    """Make a chest sensor's three axes: gravity, the bounce of steps, sway and noise."""
    t = np.arange(round(duration_s * fs)) / fs
    movement_g = body.movement_g[t.astype(np.int64)]
    tilt = 1.4 * _low_pass(body.asleep, 5)[t.astype(np.int64)] + 0.1
    steps = 2 * np.pi * np.cumsum(1.6 + 1.8 * movement_g) / fs
    upright_g = 1 + np.sqrt(2) * movement_g * np.sin(steps)
    sway_g = 0.4 * movement_g * np.sin(steps / 2)
    axes = np.column_stack([sway_g, upright_g * np.cos(tilt), upright_g * np.sin(tilt)])
    return axes + rng.normal(0, 0.006, axes.shape)


def _low_pass(values: Floats, tau: float) -> Floats:
    """Low-pass filter `values`, starting from zero, with a time constant of `tau` samples."""
    return ema(np.concatenate([[0], values]), 2 * tau)[1:]


def _drift(length: int, tau: float, rng: np.random.Generator) -> Floats:
    """Make noise of unit variance that stays correlated over `tau` samples."""
    return _low_pass(rng.normal(size=length), tau) * math.sqrt(2 * tau)
