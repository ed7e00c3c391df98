"""A hostile call of each function and stream in `dosetrace.kernels`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import dosetrace as dt
from dosetrace import kernels
from fuzz import samples
from fuzz.case import Case
from fuzz.hostile import chunks, damaged, length, noise, number, part, spoilt

Entry = Callable[[Case], object]


def feed(case: Case, stream: Any, whole: Any) -> None:
    """Push an array in pieces, and flush twice."""
    for chunk in chunks(case, whole):
        case.call(stream.push, chunk)
    stream.flush()
    stream.flush()


def ecg(case: Case) -> tuple[Any, Any]:
    """Choose a damaged ECG and a rate."""
    fs = number(case, samples.ECG_HZ, float(samples.ECG_HZ), 50, 62.5, 360.0, 4000)
    return part(case, samples.day().ecg[:20_000]), fs


def sonar(case: Case, most_s: float) -> tuple[Any, Any, dt.Chirp]:
    """Choose damaged audio, a rate and a chirp, which is mostly the one that sounds in it."""
    fs, chirp, audio = samples.AUDIO_HZ, samples.CHIRP, samples.audio()
    if case.one_in(2):
        fs = number(case, 48_000, 44_100, 48_000.0, 96_000, 384_000)
        ends_hz = number(case, 18e3, 22e3, 1.0, 4e3), number(case, 22e3, 24e3, 10e3, 100.0)
        times_s = number(case, 0.01, 0.04, 0.002, 0.1, 0.5), number(case, 0, 0.01, 0.1)
        chirp = case.call(dt.Chirp, *ends_hz, *times_s)
        period = case.call(chirp.samples, fs)
        audio = np.resize(period, int(most_s * samples.AUDIO_HZ))
        if case.one_in(4):
            chirp = case.call(dt.Chirp.from_samples, damaged(case, period), fs)
    return part(case, audio[: int(most_s * samples.AUDIO_HZ)]), fs, chirp


def _beats(case: Case) -> None:
    values, fs = ecg(case)
    feed(case, case.call(kernels.BeatDetector, fs), values)


def _spans(case: Case, count: int) -> list[Any]:
    return [number(case, 1, 1.0, 2.0, 26.0, 2100.0, 1e15) for _ in range(count)]


def _trend(function: Callable[..., Any], spans: int, case: Case) -> None:
    x = noise(case, length(case, case.pick((3000,) * 9 + (270_000,))))
    if isinstance(function, type):
        feed(case, case.call(function, *_spans(case, spans)), x)
    else:
        case.call(function, x, *_spans(case, spans))


def _design(case: Case) -> tuple[Any, Any]:
    rows, columns = length(case, 600), case.pick((1, 2, 3, 4, 5, 8, 9, 17, 40))
    design = case.rng.normal(size=(rows, columns))
    design[:, -1] = case.pick((design[:, -1], design[:, 0], np.ones(rows), np.zeros(rows)))
    y = design @ case.rng.normal(size=columns) + case.pick((0, 1)) * case.rng.normal(size=rows)
    return damaged(case, design), damaged(case, y)


def _decay(case: Case) -> tuple[Any, Any]:
    t = np.arange(float(length(case, 2000)))
    y = 1 - np.exp(-t / case.pick((0.1, 50, 1e7))) + case.pick((0, 0.1)) * case.rng.random(len(t))
    return damaged(case, t), damaged(case, y)


def _fit(function: Callable[..., Any], make: Callable[[Case], tuple[Any, Any]], case: Case) -> None:
    options = {"scale": number(case, None, None, 1.0, 1e-9)}
    if make is _design:
        options["nonnegative"] = case.one_in(2)
    x, y = make(case)
    if function.__name__.endswith("_many"):
        x, y = zip((x, y), *(make(case) for _ in range(case.pick((0, 1, 3)))), strict=True)
    case.call(function, x, y, **options)


def _frames(case: Case) -> dict[str, Any]:
    return {
        "frame_s": number(case, 0.15, 0.05, 1e-3, 1.0, 10),
        "max_range_m": number(case, 1.5, 0.01, 5.0, 100.0),
    }


def _profile_stream(case: Case) -> None:
    audio, fs, chirp = sonar(case, 8)
    feed(case, case.call(kernels.ProfileStream, fs, chirp, **_frames(case)), audio)


def _spectra(in_chunks: bool, case: Case) -> None:
    ranges = case.pick((1, 2, 7, 8, 9, 16, 33, 70))
    pairs = spoilt(case, case.rng.normal(size=(length(case, 700), 2 * ranges)))
    values = pairs.view(complex).astype(case.pick(("c8", "c8", "c16", ">c8", "f4", "i2")))
    values = case.pick((values, values[::-1], np.asfortranarray(values)))
    rest = np.arange(float(ranges)), number(case, 6.0, 20.0, 1000), number(case, 0.0, 5.0)
    options = {"epoch_s": number(case, 30.0, 2.0), "max_rate_hz": number(case, 1.0, 50.0)}
    if not in_chunks:
        case.call(kernels.breathing_spectra, kernels.RangeProfiles(values, *rest), **options)
        return
    stream = case.call(kernels.SpectrumStream, **options)
    for chunk in chunks(case, values):
        case.call(stream.push, kernels.RangeProfiles(chunk, *rest))
    stream.flush()


def _series(case: Case, most: int, channels: tuple[int, ...], dtype: str) -> Any:
    """Most are sound, since one NaN has the whole call refused."""
    shape = (max(length(case, most), 1), *channels)
    if case.one_in(8):
        return noise(case, *shape)
    size = case.pick((1, 1, 1, 0, 1e-9, 1e11, *((1e-160, 1e138) if dtype == "f8" else ())))
    return (size * case.rng.normal(size=shape)).astype(dtype)


def _kind(case: Case) -> tuple[tuple[int, ...], str]:
    return case.pick(((), (), (1,), (2,), (3,), (4,), (6,), (7,), (17,))), case.pick(("f8", "f4"))


def _band(case: Case) -> Any:
    return number(case, None, None, 0, 1, 2, 7, 16, 33, 200, 2**62)


def _pair(function: Callable[..., Any], case: Case) -> None:
    kind = _kind(case)
    case.call(function, _series(case, 600, *kind), _series(case, 600, *kind), band=_band(case))


def _sets(function: Callable[..., Any], case: Case) -> None:
    channels, dtype = _kind(case)

    def collection() -> Any:
        count, longest = length(case, 40), case.pick((1, 5, 33, 70))
        if case.one_in(4):
            return noise(case, count, longest, *channels)
        sizes = case.rng.integers(case.pick((1, longest)), longest + 1, count)
        sound = [case.rng.normal(size=(size, *channels)).astype(dtype) for size in sizes]
        return [*sound, _series(case, 200, channels, dtype)][: count + case.one_in(2)]

    options = {"band": _band(case), "threads": number(case, 1, 1, None, 3)}
    if function is kernels.dtw_nearest:
        options["k"] = number(case, 1, 1, 2, 9)
    first = collection()
    case.call(function, first, first if case.one_in(4) else collection(), **options)


def _search(in_chunks: bool, case: Case) -> None:
    channels, dtype = _kind(case)
    template, series = (
        _series(case, 70, channels, dtype),
        noise(case, length(case, 2000), *channels),
    )
    most = number(case, 0, 1.0, 30.0, 1e140)
    if in_chunks:
        feed(case, case.call(kernels.SearchStream, template, max_distance=most), series)
    else:
        case.call(kernels.dtw_search, template, series, max_distance=most)


def _windows(case: Case) -> None:
    rows = noise(case, length(case, 3000), case.pick((3, 3, 6, 9, 48, 4)))
    window_s = number(case, 10.0, 0.1, 1.0, 1e7)
    case.call(kernels.window_features, rows, number(case, 20.0, 50, 1), window_s=window_s)


ENTRIES: dict[str, Entry] = {
    "detect_beats": lambda case: case.call(kernels.detect_beats, *ecg(case)),
    "BeatDetector": _beats,
    "ema": partial(_trend, kernels.ema, 1),
    "macd": partial(_trend, kernels.macd, 3),
    "macd_crossings": partial(_trend, kernels.macd_crossings, 3),
    "EmaStream": partial(_trend, kernels.EmaStream, 1),
    "MacdStream": partial(_trend, kernels.MacdStream, 3),
    "CrossingStream": partial(_trend, kernels.CrossingStream, 3),
    "huber_fit": partial(_fit, kernels.huber_fit, _design),
    "huber_fit_many": partial(_fit, kernels.huber_fit_many, _design),
    "fit_decay": partial(_fit, kernels.fit_decay, _decay),
    "fit_decay_many": partial(_fit, kernels.fit_decay_many, _decay),
    "range_profiles": lambda case: case.call(
        kernels.range_profiles, *sonar(case, 8), **_frames(case)
    ),
    "ProfileStream": _profile_stream,
    "breathing_spectra": partial(_spectra, False),
    "SpectrumStream": partial(_spectra, True),
    "dtw": partial(_pair, kernels.dtw),
    "dtw_path": partial(_pair, kernels.dtw_path),
    "dtw_matrix": partial(_sets, kernels.dtw_matrix),
    "dtw_nearest": partial(_sets, kernels.dtw_nearest),
    "dtw_search": partial(_search, False),
    "SearchStream": partial(_search, True),
    "window_features": _windows,
}
