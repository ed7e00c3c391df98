"""The excerpts of real, degraded and made-up ECG that the beat classifier is fitted to."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from dosetrace._base.checks import Flags, Floats
from dosetrace._validation import _ecg_artefacts as artefacts
from dosetrace._validation._beat_trials import BEAT_SYMBOLS, MaskedEcg, labelled_ecg, masked_ecg
from dosetrace._validation._loading import wfdb_labels, wfdb_lead
from dosetrace._validation._sets import HARD_ECGS, LUDB, MITDB, NSTDB

TELE, CPSC, CINC = HARD_ECGS
DATA_SETS = (*HARD_ECGS, MITDB, NSTDB, LUDB)

# The noise stress test is made from these records, so they are kept apart.
NOISE_STRESS_RECORDS = ("118", "119")
LUDB_LEADS = ("i", "ii", "iii", "avl", "v1", "v2", "v4", "v6")

# How many excerpts come from each source.
REAL_EXCERPTS = {TELE.title: 1200, CPSC.title: 250, CINC.title: 600, MITDB.title: 500}
DEGRADED_EXCERPTS = {
    TELE.title: 500,
    CPSC.title: 100,
    CINC.title: 500,
    MITDB.title: 2000,
    LUDB.title: 1200,
}
DRAWN_EXCERPTS = 1600
PLAIN_EXCERPTS = 3500
NOISE_EXCERPTS = 9000
EXCERPT_S = 36


class Excerpt(NamedTuple):
    record: MaskedEcg
    heart_s: tuple[float, float] = (-np.inf, np.inf)  # outside this span there is no ECG

    def has_heart(self, times_s: Floats) -> Flags:
        return (times_s > self.heart_s[0] - 0.1) & (times_s < self.heart_s[1] + 0.1)


def _records_in(data: Path, step: int) -> dict[str, list[MaskedEcg]]:
    records = {each.title: [*map(masked_ecg, each.files(data)[::step])] for each in HARD_ECGS}
    records[MITDB.title] = [
        _mit_bih(header)
        for header in MITDB.files(data)[::step]
        if header.stem not in NOISE_STRESS_RECORDS
    ]
    records[LUDB.title] = [lead for header in LUDB.files(data)[::step] for lead in _ludb(header)]
    return records


def _mit_bih(header: Path) -> MaskedEcg:
    record = labelled_ecg(header)
    edges = np.searchsorted(record.flutter_s.ravel(), np.arange(len(record.ecg)) / record.fs)
    return MaskedEcg(record.ecg, record.fs, record.beats_s, edges % 2 == 0)


def _ludb(header: Path) -> Iterator[MaskedEcg]:
    """Give each lead with lead ii's labels, which leave out the first and last beats."""
    labels = wfdb_labels(header, "ii")
    beats = labels.sample[np.isin(labels.symbol, BEAT_SYMBOLS)]
    for lead in LUDB_LEADS if len(beats) else ():
        ecg, fs = wfdb_lead(header, lead)
        places = np.arange(len(ecg))
        scored = (places > beats[0] - 0.2 * fs) & (places < beats[-1] + 0.2 * fs)
        yield MaskedEcg(ecg, fs, beats / fs, scored)


def _recorded_motion(data: Path) -> MaskedEcg:
    """Give the electrode motion that the noise stress test adds, as the difference of two records.

    Of the first lead, which is the one that is scored, the later half is kept apart.
    """
    from scipy.signal import butter, sosfiltfilt

    headers = [NSTDB.file(data).with_stem(name) for name in ("118e00", "118e24")]
    parts = []
    for lead, end_s, copies in (("MLII", 900, 2), ("V1", np.inf, 1)):
        (noisier, fs), (quieter, _) = (wfdb_lead(header, lead) for header in headers)
        noise = sosfiltfilt(butter(2, 0.4, "high", fs=fs, output="sos"), noisier - quieter)
        times_s = np.arange(len(noise)) / fs
        # After the first five minutes, two minutes of noise alternate with two without.
        noise = noise[(times_s > 300) & (times_s < end_s) & (abs((times_s - 300) % 240 - 60) < 58)]
        parts += [noise / noise.std()] * copies
    motion = np.concatenate(parts)
    return MaskedEcg(motion, fs, np.empty(0), np.ones(len(motion), bool))


def excerpts_in(data: Path, step: int, rng: Generator) -> Iterator[Excerpt]:
    """Draw all the excerpts, the real ones from every `step`-th record of each set."""
    for each in DATA_SETS:
        each.file(data)
    records, motion = _records_in(data, step), _recorded_motion(data)
    for title, count in REAL_EXCERPTS.items():
        for i in range(count):
            yield Excerpt(_excerpt(records[title][i % len(records[title])], rng, 0.2))
    for title, count in DEGRADED_EXCERPTS.items():
        for i in range(count):
            record = _excerpt(records[title][i % len(records[title])], rng, 0.3)
            yield _spoiled(_of_unit_size(record), motion, rng)
    for _ in range(DRAWN_EXCERPTS):
        duration_s = 24 if rng.random() < 0.85 else rng.uniform(0.8, 4)
        record = artefacts.drawn_ecg(rng, duration_s)
        record = artefacts.resampled(record, rng.choice(artefacts.RATES_HZ))
        hiss = rng.choice([0, 0.003, 0.01, 0.03]) * rng.normal(size=len(record.ecg))
        record = record._replace(ecg=record.ecg + hiss)
        yield _spoiled(record, motion, rng) if rng.random() < 0.8 else Excerpt(record)
    for _ in range(PLAIN_EXCERPTS):
        yield _plain(rng)
    for _ in range(NOISE_EXCERPTS):
        fs = rng.choice(artefacts.RATES_HZ)
        noise = artefacts.no_ecg(rng, int(fs * artefacts.log_uniform(rng, 2, 80)), fs)
        yield Excerpt(MaskedEcg(noise, fs, np.empty(0), np.ones(len(noise), bool)), (-1, -1))


def _plain(rng: Generator) -> Excerpt:
    """Draw a short ECG with a single fault, as a lesson in finding the first beats."""
    record = artefacts.drawn_ecg(rng, rng.uniform(3, 10))
    record = artefacts.resampled(record, rng.choice(artefacts.RATES_HZ))
    count, kind = len(record.ecg), rng.random()
    size = rng.uniform(0.03, 0.2) if kind < 0.5 else rng.choice([0.001, 0.01])
    noise = size * artefacts.steady_noise(rng, count, record.fs)
    if 0.5 < kind < 0.62:
        noise += artefacts.log_uniform(rng, 0.1, 1.5) * artefacts.hum(rng, count, record.fs)
    record = record._replace(ecg=record.ecg + noise)
    if 0.62 < kind < 0.75 and np.all(np.diff(record.beats_s) > 0.45):
        record = artefacts.paced(rng, record)
    return _partly_off(record, rng) if kind > 0.75 else Excerpt(record)


def _excerpt(record: MaskedEcg, rng: Generator, max_log_speed: float) -> MaskedEcg:
    """Cut out a part, and give it another speed and perhaps another sampling rate."""
    count = int(EXCERPT_S * record.fs)
    first = rng.integers(max(len(record.ecg) - count, int(record.fs)))
    part = slice(first, first + count)
    beats_s = record.beats_s - first / record.fs
    beats_s = beats_s[(beats_s > -0.2) & (beats_s < EXCERPT_S + 0.2)]
    cut = MaskedEcg(np.nan_to_num(record.ecg[part]), record.fs, beats_s, record.scored[part])
    fs = rng.choice(artefacts.RATES_HZ) if rng.random() < 0.5 else record.fs
    return artefacts.resampled(cut, fs, np.exp(rng.uniform(-0.7, 1) * max_log_speed))


def _of_unit_size(record: MaskedEcg) -> MaskedEcg:
    if not len(record.beats_s):
        return record
    around = np.add.outer(record.beats_s, np.linspace(-0.08, 0.08, 41)) * record.fs
    size = np.median(np.ptp(record.ecg.take(around.astype(np.int64), mode="clip"), axis=1))
    return record._replace(ecg=record.ecg / (0.8 * size or 1))


def _spoiled(record: MaskedEcg, motion: MaskedEcg, rng: Generator) -> Excerpt:
    """Add pacing spikes and noise, and sometimes take the lead off for the start or the end."""
    if rng.random() < 0.15 and np.all(np.diff(record.beats_s) > 0.45):
        record = artefacts.paced(rng, record)
    ecg, fs, beats_s, scored = (
        artefacts.degraded(rng, record, motion) if rng.random() < 0.85 else record
    )
    spoiled = MaskedEcg(ecg, fs, beats_s, scored)
    return _partly_off(spoiled, rng) if rng.random() < 0.15 else Excerpt(spoiled)


def _partly_off(record: MaskedEcg, rng: Generator) -> Excerpt:
    """Put noise or a flat line in the place of the ECG's start or end."""
    ecg, fs, beats_s, scored = record
    change_s = rng.uniform(0.2, 0.8) * len(ecg) / fs
    start_s, end_s = (change_s, np.inf) if rng.random() < 0.55 else (-np.inf, change_s)
    times_s = np.arange(len(ecg)) / fs
    noise = artefacts.log_uniform(rng, 0.003, 3) * artefacts.no_ecg(rng, len(ecg), fs)
    off = (times_s < start_s) | (times_s > end_s)
    ecg = np.where(off, noise * (rng.random() < 0.7) + rng.choice([0, 0, 0.5, 5]), ecg)
    beats_s = beats_s[(beats_s > start_s) & (beats_s < end_s)]
    return Excerpt(MaskedEcg(ecg, fs, beats_s, scored | off), (start_s, end_s))
