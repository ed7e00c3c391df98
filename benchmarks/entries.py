"""The rows of the table: each kernel and pipeline with its input, its peers and its work.

The work is the bytes that have to be read or written, and the lane operations of the plain
algorithm: an add, a multiply-add or a comparison of one float64, or of two float32.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import sleepecg
import talib
from dtaidistance.subsequence.dtw import subsequence_alignment
from scipy.optimize import least_squares
from scipy.signal import resample_poly

import dosetrace as dt
from benchmarks import test_dtw as dtw
from benchmarks import test_huber as huber
from benchmarks import test_sonar as sonar
from benchmarks import test_trend as trend
from benchmarks.test_beats import mit_bih
from benchmarks.test_morphology import RT_S
from benchmarks.test_wrist import FEATURES
from dosetrace._validation._dtw import ucr
from tests.recordings import data_folder

HUBER_PASSES = 4  # that a usual fit takes


class Entry(NamedTuple):
    size: str
    ours: Callable[[], object]
    peers: Mapping[str, Callable[[], object]]
    bytes: float
    operations: float = 0


def entry(size, runs, arguments, *work, peers=()):
    """Take ours and the named peers from one of the benchmarks' own tables."""
    calls = {name: partial(run, *arguments) for name, run in runs.items()}
    return Entry(size, calls["dosetrace"], {name: calls[name] for name in peers}, *work)


def beats(fs, times):
    ecg = np.resize(resample_poly(mit_bih(data_folder()), fs, 360), 12 * times * 3600 * fs)
    runs = {"dosetrace": dt.kernels.detect_beats, "sleepecg": sleepecg.detect_heartbeats}
    # The two filters span 0.26 s, at a rate of 110-220 Hz if the input's is higher.
    working_hz = fs / max(1, fs // 110)
    operations = len(ecg) * (1 + working_hz / fs * (0.26 * working_hz + 6))
    return entry(f"{12 * times} h", runs, (ecg, fs), ecg.nbytes, operations, peers=["sleepecg"])


def ema(times):
    x, runs = trend.walk(100_000 * times), {"dosetrace": dt.kernels.ema, "TA-Lib": talib.EMA}
    return entry(f"{len(x):,}", runs, (x, 26), 2 * x.nbytes, 2 * len(x), peers=["TA-Lib"])


def macd(times):
    x = trend.walk(100_000 * times)
    return entry(
        f"{len(x):,}", trend.LINES, (x, 12, 26, 9), 3 * x.nbytes, 7 * len(x), peers=["TA-Lib"]
    )


def crossings(times):
    x, peers = trend.walk(1_000_000 * times), ["TA-Lib + NumPy"]
    return entry(f"{len(x):,}", trend.CROSSINGS, (x, 12, 26, 9), x.nbytes, 9 * len(x), peers=peers)


def linear_fit(times):
    t, y = huber.recovery(1200 * times)
    design, knee = (
        np.column_stack([np.ones(len(t)), np.exp(-t / t[len(t) // 6])]),
        1.345 * huber.SIGMA_S,
    )
    runs = {
        "dosetrace": lambda: dt.kernels.huber_fit(design, y, scale=huber.SIGMA_S),
        "scipy": lambda: least_squares(
            lambda p: design @ p - y, [0.9, -0.3], lambda _: design, loss="huber", f_scale=knee
        ),
    }
    return entry(f"{len(t):,}", runs, (), 3 * y.nbytes, HUBER_PASSES * 19 * len(t), peers=["scipy"])


def decay_fit(scale, times):
    t, y = huber.recovery(1200 * times)
    operations = HUBER_PASSES * (31 if scale else 37) * len(t)
    return entry(
        f"{len(t):,}", huber.FITS, (t, y, scale), 2 * y.nbytes, operations, peers=["scipy"]
    )


def profiles(chirp, times):
    audio = np.tile(sonar.minute(sonar.CHIRPS[chirp]), 10 * times)
    peers = ["scipy.fft", "NumPy's sum, then scipy.fft"]
    return entry(
        f"{10 * times} min", sonar.PROFILES, (audio, sonar.CHIRPS[chirp]), audio.nbytes, peers=peers
    )


def spectra(times):
    made = sonar.noise_profiles(24_000 * times)
    # For each range and epoch, 30 rates from 200 frames, halved by their symmetry.
    operations = made.values.size * 30
    return entry(
        f"{times} h", sonar.SPECTRA, (made,), made.values.nbytes, operations, peers=["scipy.fft"]
    )


def pair(times):
    a, b = dtw.walks(2, round(2000 * times**0.5), 0)
    peers = [name for name in dtw.PAIR if name != "dosetrace"]
    return entry(
        f"{len(a):,} squared", dtw.PAIR, (a, b), 2 * a.nbytes, 4 * len(a) ** 2, peers=peers
    )


def matrix(band, times):
    queries, references = dtw.walks(12 * times, 360, 0), dtw.walks(120, 360, 1)
    cells = len(queries) * 120 * (360**2 - (0 if band is None else (359 - band) * (360 - band)))
    work = references.nbytes, 4 * cells
    return entry(
        f"{len(queries)} x 120",
        dtw.MATRIX,
        (queries, references, band),
        *work,
        peers=["dtaidistance", "aeon"],
    )


def nearest(times):
    queries, references = (ucr(data_folder(), "CricketX", part)[0] for part in ("TEST", "TRAIN"))
    queries = queries[: 39 * times]
    work = references.nbytes, 8 * len(queries) * references.size  # the lower bounds alone
    return entry(
        f"{len(queries)} x 390", dtw.NEAREST, (queries, references), *work, peers=["dtaidistance"]
    )


def search(times):
    template, series = dtw.walks(1, 100, 0)[0], dtw.walks(1, 50_000 * times, 1)[0]
    runs = {
        "dosetrace": lambda: dt.kernels.dtw_search(template, series, max_distance=20),
        "dtaidistance": lambda: subsequence_alignment(template, series, use_c=True).best_match(),
    }
    return entry(
        f"100 in {len(series):,}",
        runs,
        (),
        series.nbytes,
        400 * len(series),
        peers=["dtaidistance"],
    )


@cache
def _smoker():
    return dt.simulate.smoking(3600, 50, cigarettes_s=[600])


def features(times):
    rows = np.tile(np.hstack([_smoker().accel, _smoker().gyro]), (4 * times, 1))
    return entry(f"{4 * times} h", FEATURES, (rows,), rows.nbytes, 6 * rows.size, peers=["NumPy"])


@cache
def _day(fs, hours):
    return dt.simulate.day(hours, doses=[dt.simulate.Dose(1800 * hours)], fs=fs, dropout_share=0)


def cocaine(times):
    ecg, accel = np.tile(_day(64, 12).ecg, times), np.tile(_day(64, 12).accel, (times, 1))
    runs = {
        "dosetrace": lambda: dt.cocaine.detect(ecg, 64, accel=accel, accel_fs=16),
        "sleepecg's beats": lambda: sleepecg.detect_heartbeats(ecg, 64),
    }
    return entry(
        f"{12 * times} h",
        runs,
        (),
        ecg.nbytes + accel.nbytes,
        24 * len(ecg),
        peers=["sleepecg's beats"],
    )


def morphology(times):
    ecg = _day(250, 1).ecg[: 250 * 180 * times]
    return entry(f"{3 * times} min", RT_S, (ecg,), ecg.nbytes, 20 * len(ecg), peers=["NeuroKit"])


def overdose(times):
    audio = np.tile(sonar.minute(chirp := dt.Chirp.default()), 5 * times)
    runs = {
        "dosetrace": lambda x, _: dt.overdose.detect(x, sonar.FS),
        "scipy.fft alone": sonar.long_fft,
    }
    return entry(f"{5 * times} min", runs, (audio, chirp), audio.nbytes, peers=["scipy.fft alone"])


def smoking(times):
    accel = np.tile(_smoker().accel, (12 * times, 1))
    return Entry(f"{12 * times} h", lambda: dt.smoking.detect(accel, 50), {}, accel.nbytes)


def pills(times):
    known = dt.simulate.gestures(1, 5)
    model = dt.pills.PillClassifier(fs=20).fit(known.samples, known.kinds)
    accel = np.tile(dt.simulate.wrists(1800, pills_s=[900]).accel, (times, 1))
    # Each 0.8 s, three lengths of window meet five templates in 16 ways, over 374 cells of 3 axes.
    operations = len(accel) / 16 * 3 * 5 * 16 * 374 * 8
    return Entry(
        f"{times / 2:g} h",
        lambda: dt.pills.detect(accel, 20, model=model),
        {},
        accel.nbytes,
        operations,
    )


ENTRIES = {
    "detect_beats, 360 Hz": partial(beats, 360),
    "detect_beats, 64 Hz": partial(beats, 64),
    "ema": ema,
    "macd": macd,
    "macd_crossings": crossings,
    "huber_fit": linear_fit,
    "fit_decay, scale given": partial(decay_fit, huber.SIGMA_S),
    "fit_decay, scale estimated": partial(decay_fit, None),
    "range_profiles, paper's chirp": partial(profiles, "paper's"),
    "range_profiles, default chirp": partial(profiles, "default"),
    "breathing_spectra": spectra,
    "dtw": pair,
    "dtw_matrix, band 36": partial(matrix, 36),
    "dtw_matrix, no band": partial(matrix, None),
    "dtw_nearest": nearest,
    "dtw_search": search,
    "window_features": features,
    "cocaine.detect": cocaine,
    "ecg.morphology": morphology,
    "overdose.detect": overdose,
    "smoking.detect": smoking,
    "pills.detect": pills,
}
