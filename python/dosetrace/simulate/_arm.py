"""A two-segment arm, and what a watch on its wrist measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats

GRAVITY_M_PER_S2 = 9.81
UPPER_ARM_M = 0.3
FOREARM_M = 0.26
BOUNCE_G = 0.25
STEP_S = 0.01
BLOCK_SAMPLES = 1 << 16


class Pose(NamedTuple):
    """The arm's joint angles, in degrees."""

    shoulder: float  # forwards from hanging
    elevation: float  # of the forearm, from level
    inward: float  # of the forearm, from straight ahead
    roll: float  # 0 is palm down, 90 thumb up


class Arm:
    """A sequence of poses, joined by minimum-jerk movements."""

    def __init__(self, pose: Pose) -> None:
        self._times_s = [0.0]
        self._poses = [pose]
        self.walks: list[tuple[float, float, float]] = []  # start, end and the time of a step

    @property
    def pose(self) -> Pose:
        return self._poses[-1]

    @property
    def time_s(self) -> float:
        """When its last movement ends."""
        return self._times_s[-1]

    def move(self, pose: Pose, duration_s: float) -> None:
        self._times_s.append(self.time_s + duration_s)
        self._poses.append(pose)

    def wait_until(self, time_s: float) -> None:
        if time_s > self.time_s:
            self.move(self._poses[-1], time_s - self.time_s)

    def acceleration(self, times_s: Floats) -> Floats:
        """Give the left wrist's acceleration in g: x towards the hand, z out of its back."""
        out = np.empty((len(times_s), 3))
        for rows, (before, now, after) in self._angles_around(times_s):
            force = (_wrist_m(before) - 2 * _wrist_m(now) + _wrist_m(after)) / STEP_S**2
            force[2] += GRAVITY_M_PER_S2 * (1 + self._bounce_g(times_s[rows]))
            out[rows] = np.einsum("akn,kn->na", _axes(now), force)
        return out / GRAVITY_M_PER_S2

    def rotation(self, times_s: Floats) -> Floats:
        """Give the angular velocity in deg/s, about the axes of `acceleration`."""
        out = np.empty((len(times_s), 3))
        for rows, (before, now, after) in self._angles_around(times_s):
            turning = (_axes(after) - _axes(before)) / (2 * STEP_S)
            out[rows] = np.einsum("akn,akn->na", turning[[1, 2, 0]], _axes(now)[[2, 0, 1]])
        return np.degrees(out)

    def _angles_around(self, times_s: Floats) -> Iterator[tuple[slice, list[Floats]]]:
        keys_s, poses = np.array(self._times_s), np.radians(self._poses)

        def angles(at_s: Floats) -> Floats:
            key, phase = np.divmod(np.interp(at_s, keys_s, np.arange(len(keys_s))), 1)
            before, after = (poses.take(key.astype(int) + by, 0, mode="clip") for by in (0, 1))
            progress = phase**3 * (10 - 15 * phase + 6 * phase**2)
            return np.asarray((before + progress[:, None] * (after - before)).T)

        for start in range(0, len(times_s), BLOCK_SAMPLES):
            rows = slice(start, start + BLOCK_SAMPLES)
            yield rows, [angles(times_s[rows] + by * STEP_S) for by in (-1, 0, 1)]

    def _bounce_g(self, times_s: Floats) -> Floats:
        bounce_g = np.zeros(len(times_s))
        for start_s, end_s, step_s in self.walks:
            rows = slice(*np.searchsorted(times_s, [start_s, end_s]))
            bounce_g[rows] = BOUNCE_G * np.sin(2 * np.pi * (times_s[rows] - start_s) / step_s)
        return bounce_g


@dataclass(frozen=True)
class Watch:
    """How one watch sits on its wrist."""

    right: bool
    reversed: bool  # with its crown towards the elbow
    twist_deg: float  # about the forearm
    noise_g: float

    def record(self, arm: Arm, times_s: Floats, rng: np.random.Generator) -> Floats:
        measured = self._to_watch_frame(arm.acceleration(times_s))
        return np.asarray(measured + rng.normal(0, self.noise_g, measured.shape))

    def rotation(self, arm: Arm, times_s: Floats) -> Floats:
        # The right arm mirrors the left, and a mirror reverses every turn.
        return self._to_watch_frame(arm.rotation(times_s)) * (-1 if self.right else 1)

    def _to_watch_frame(self, vectors: Floats) -> Floats:
        cos, sin = np.cos(np.radians(self.twist_deg)), np.sin(np.radians(self.twist_deg))
        turned = vectors @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
        signs = [-1 if self.right != self.reversed else 1, -1 if self.reversed else 1, 1]
        return np.asarray(turned * signs)


def _forearm(angles: Floats) -> Floats:
    """Give the unit vector along the forearm, in a frame of forwards, left and up."""
    _, elevation, inward, _ = angles
    level = np.cos(elevation)
    return np.array([level * np.cos(inward), -level * np.sin(inward), np.sin(elevation)])


def _wrist_m(angles: Floats) -> Floats:
    upper = np.array([np.sin(angles[0]), 0 * angles[0], -np.cos(angles[0])])
    return np.asarray(UPPER_ARM_M * upper + FOREARM_M * _forearm(angles))


def _axes(angles: Floats) -> Floats:
    _, _, inward, roll = angles
    along, outward = _forearm(angles), np.array([np.sin(inward), np.cos(inward), 0 * inward])
    back = np.cos(roll) * np.cross(along, outward, axis=0) + np.sin(roll) * outward
    return np.array([along, np.cross(back, along, axis=0), back])
