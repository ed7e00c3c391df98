"""The overdose detector on real breathing, as it is and as the movement of a simulated chest."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace import overdose, simulate
from dosetrace._base.checks import Floats, Reals, Span, one_channel
from dosetrace._base.chirp import Chirp
from dosetrace._validation._events import overlaps, spans_of
from dosetrace._validation._loading import expect, matlab_array, naming_file
from dosetrace._validation._sets import MARSH, SONAR
from dosetrace.evaluate import Score, match_times
from dosetrace.io._internal import reading

MARSH_HZ = 256
CHEST_HZ = 32
AUDIO_HZ = 48_000
MIN_BREATHS = 52  # for 150 s at 20 a minute


@dataclass(frozen=True)
class LabelledTrace:
    trace: Floats
    breaths_s: Floats
    fs: float = MARSH_HZ

    def chest_mm(self, depth_mm: float) -> Floats:
        """Give the trace at CHEST_HZ, scaled so that its median labelled breath is this deep.

        The electrodes' drift, which would move a chest by decimetres, is taken out.
        """
        from scipy.signal import butter, resample_poly, sosfiltfilt

        chest = resample_poly(self.trace - self.trace.mean(), CHEST_HZ, MARSH_HZ, padtype="line")
        chest = sosfiltfilt(butter(1, 0.005, "high", fs=CHEST_HZ, output="sos"), chest)
        peaks = np.rint(self.breaths_s * CHEST_HZ).astype(int).clip(0, len(chest) - 1)
        depths = chest[peaks[1:]] - np.minimum.reduceat(chest, peaks)[:-1]
        return np.asarray(chest * depth_mm / np.median(depths))


def marsh(data: Path) -> list[LabelledTrace]:
    people = []
    for path in MARSH.files(data):
        with reading(path, "a trace of MARSH"):
            trace = matlab_array(path, "IP").ravel()
            expect(np.isfinite(trace).all() and np.ptp(trace), "it is flat or not finite")
        labels = path.with_stem("IP_annot")
        with reading(labels, "labels of MARSH"):
            breaths = np.unique(matlab_array(labels, "IP_annot"))
            expect(len(breaths) >= MIN_BREATHS, f"it has under {MIN_BREATHS} breaths")
        people.append(LabelledTrace(trace, breaths / MARSH_HZ))
    return people


def penn(data: Path) -> tuple[Reals, Chirp]:
    """Give the audio and the chirp of the one real recording of a breathing person."""
    path = SONAR.file(data)
    with reading(path, "a sonar's audio"), path.open("rb") as file:
        arrays = np.load(file)
        received, sent = arrays["rx"], arrays["tx"][:2400]
    with naming_file(path):
        return one_channel("rx", received), Chirp.from_samples(sent, AUDIO_HZ)


def breath_score(people: Iterable[LabelledTrace], method: str = "stillness") -> Score:
    total = Score()
    for each in people:
        found = overdose.detect_from_breathing(each.trace, each.fs, method=method)
        total += match_times(found.breath_times_s, each.breaths_s, tolerance_s=1)
    return total


@dataclass(frozen=True)
class Trial:
    """A chest's movement with its truth, in a room drawn from the seed."""

    chest_mm: Floats
    seed: int
    scene: dict[str, Any] = field(default_factory=dict)
    breaths_s: Floats = field(default_factory=lambda: np.empty(0))
    holds: list[Span] = field(default_factory=list)

    def results(self, methods: Iterable[str]) -> list[overdose.Result]:
        distance_m = np.random.default_rng([self.seed, 1]).uniform(0.3, 0.95)
        scene = {"distance_m": distance_m, "room": simulate.Room.draw(self.seed), **self.scene}
        audio = simulate.sonar(self.chest_mm, CHEST_HZ, seed=self.seed, **scene)
        return [overdose.detect(audio, AUDIO_HZ, method=method) for method in methods]


def with_holds(
    person: LabelledTrace,
    seed: int,
    *,
    seconds: int | None = None,
    bystander: bool = False,
    chirp: Chirp | None = None,
) -> Trial:
    """Give a real trace at 3-8 mm, with a hold of 15-40 s about every two minutes."""
    rng = np.random.default_rng(seed)
    chest_mm = person.chest_mm(rng.uniform(3, 8))[: seconds and seconds * CHEST_HZ]
    source_s = np.arange(len(chest_mm)) / CHEST_HZ
    holds, start_s = list[tuple[float, float]](), rng.uniform(70, 100)
    while start_s - sum(length_s for _, length_s in holds) < source_s[-1] - 20:
        holds.append((start_s, rng.uniform(15, 40)))
        start_s += holds[-1][1] + rng.uniform(60, 120)
    clock_s = simulate.add_holds(source_s, CHEST_HZ, holds)
    times_s = np.arange(len(clock_s)) / CHEST_HZ
    heart_mm = 0.1 * np.sin(2 * np.pi * rng.uniform(0.9, 1.4) * times_s)
    return Trial(
        simulate.add_holds(chest_mm, CHEST_HZ, holds) + heart_mm,
        seed,
        {"chirp": chirp, "bystander_m": rng.uniform(1.3, 3) if bystander else None},
        np.interp(person.breaths_s[person.breaths_s < source_s[-1]], clock_s, times_s),
        [(start_s, start_s + length_s) for start_s, length_s in holds],
    )


@dataclass
class HoldScore:
    holds: int = 0
    found: int = 0
    false: int = 0
    hours: float = 0.0
    rate_errors_bpm: list[int] = field(default_factory=list)

    def add(self, trial: Trial, result: overdose.Result) -> None:
        apneas = spans_of(result, "apnea")
        labels_s = np.r_[0, trial.breaths_s, result.duration_s]
        gaps = [gap for gap in pairwise(labels_s) if gap[1] - gap[0] >= 8]
        self.holds += len(trial.holds)
        self.found += sum(overlaps(hold, apneas) for hold in trial.holds)
        self.false += sum(not overlaps(apnea, gaps) for apnea in apneas)
        self.hours += result.duration_s / 3600
        minutes = np.arange(0, result.duration_s, 60)
        found, true = (
            np.histogram(s, minutes)[0] for s in (result.breath_times_s, trial.breaths_s)
        )
        self.rate_errors_bpm += np.abs(found - true).tolist()


def at_rate(person: LabelledTrace, seed: int, rate_bpm: float, seconds: float = 150) -> Trial:
    """Give a stretch of a real trace at 3-8 mm, played at the speed that has this mean rate.

    By the labels, the rate in every minute is within 20 % of that mean.
    """
    rng = np.random.default_rng(seed)
    count = int(rate_bpm * seconds / 60)
    for first in rng.permutation(len(person.breaths_s) - count - 1):
        breaths_s = person.breaths_s[first : first + count + 1]
        played_s = (breaths_s - breaths_s[0]) / np.ptp(breaths_s) * count * 60 / rate_bpm
        minutes_s = np.arange(played_s[-1] - 60)
        counts = (
            np.interp(minutes_s + offset_s, played_s, range(count + 1)) for offset_s in (60, 0)
        )
        if np.abs(np.subtract(*counts) / rate_bpm - 1).max() < 0.2:
            break
    source_s = np.linspace(breaths_s[0], breaths_s[-1], round(played_s[-1] * CHEST_HZ))
    chest_mm = person.chest_mm(rng.uniform(3, 8))
    return Trial(np.interp(source_s * CHEST_HZ, np.arange(len(chest_mm)), chest_mm), seed)


def moving(what: str, seed: int) -> Trial:
    """Simulate a person who after a minute "slumps" and stops breathing, "leaves" or "shifts"."""
    rng = np.random.default_rng(seed)
    distance_m, start_s, length_s = rng.uniform(0.3, 0.95), rng.uniform(60, 70), rng.uniform(2, 6)
    to_m = np.clip(distance_m + rng.choice([-1, 1]) * rng.uniform(0.05, 0.25), 0.25, 1)
    move = simulate.Move(what.removesuffix("s"), start_s, length_s, to_m - distance_m)
    chest_mm = simulate.breathing(
        130,
        CHEST_HZ,
        rate_bpm=rng.uniform(9, 22),
        depth_mm=rng.uniform(3, 8),
        holds=[(start_s + length_s, 100)] if what == "slumps" else [],
        seed=seed,
    )
    return Trial(chest_mm, seed, {"distance_m": distance_m, "moves": [move]})


def breathes_again_after_s(trial: Trial, result: overdose.Result) -> float:
    (move,) = trial.scene["moves"]
    after_s = result.breath_times_s - (move.start_s + move.duration_s)
    return float(after_s[after_s > 0].min(initial=np.inf))
