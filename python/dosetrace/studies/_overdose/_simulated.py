"""Normal breathing, apnea, depression or overdose. Every eighth person also does the sweeps."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace.simulate import Room, breathing, sonar
from dosetrace.simulate._internal import save_sound, save_text
from dosetrace.studies._cohort import LIST
from dosetrace.studies._template import Entry

SESSION_S, BENCH_S = 130, 40
REFERENCE_HZ, AUDIO_HZ = 25, 48_000
# The range of the breathing rate in bpm, and of a breath hold's length in s.
SCENES = [((11, 19), None), ((12, 18), (12, 24)), ((4, 6), None), ((10, 14), (34, 45))]
SWEEPS = {
    "distance": (0.3, 0.6, 0.9, 1.2),
    "noise": (-35, -10, 0, 10),
    "bystander": (0.7, 1.0, 1.5, 2.5),
}


def simulate(folder: Path, name: str, number: int, rng: np.random.Generator) -> Iterator[Entry]:
    def recorded(
        stem: str, length_s: float, breaths: dict[str, Any], **scene: Any
    ) -> dict[str, str]:
        seed = int(rng.integers(2**31))
        chest_mm = breathing(
            length_s, REFERENCE_HZ, depth_mm=rng.uniform(3, 8), seed=seed, **breaths
        )
        scene = {"distance_m": 0.5, "room": Room(), **scene}
        files = {"files": f"{name}/{stem}.wav", "reference": f"{name}/{stem}_belt.csv"}
        save_sound(
            folder / files["files"], sonar(chest_mm, REFERENCE_HZ, seed=seed, **scene), AUDIO_HZ
        )
        belt = rng.uniform(0.5, 2) * rng.normal(chest_mm, 0.05)
        save_text(folder / files["reference"], ["respiration"], belt, REFERENCE_HZ)
        return files

    rates_bpm, holds_s = SCENES[number // 2 % len(SCENES) if number > 3 else 3 * (number % 2)]
    holds = [(rng.uniform(65, 75), rng.uniform(*holds_s))] if holds_s else []
    breaths = {"rate_bpm": rng.uniform(*rates_bpm), "holds": holds}
    room = Room.draw(int(rng.integers(2**31)))
    distance_m = rng.uniform(0.3, 0.95)
    yield LIST, recorded("session", SESSION_S, breaths, distance_m=distance_m, room=room)
    calm = {"rate_bpm": rng.uniform(11, 16)}
    for sweep, levels in SWEEPS.items() if number % 8 == 7 else ():
        for level in levels:
            scene = {"room": Room(noise_db=level)} if sweep == "noise" else {f"{sweep}_m": level}
            files = recorded(f"{sweep}_{level:g}", BENCH_S, calm, **scene)
            yield LIST, {**files, "participant": f"{name}-bench", "sweep": sweep, "level": level}
