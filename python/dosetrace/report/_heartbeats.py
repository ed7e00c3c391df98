"""The beats that were found in an ECG, and the waves of their mean."""

from collections.abc import Callable

import numpy as np

from dosetrace._base.charts import Chart, Mark, Panel, counted, thinned, time_axis
from dosetrace._base.checks import Floats, Indices
from dosetrace.ecg import Morphology
from dosetrace.kernels._internal import PHASE_POINTS, PHASE_R

STRIP_S = 6
MAX_RR_S = 3


def beats_chart(
    beats: Indices, fs: float, samples: int, section: Callable[[int, int], Floats]
) -> Chart:
    """Show every RR interval, and the ECG at the median, the shortest and the longest one."""
    unit, unit_s = time_axis(samples / fs)
    rr_s = np.diff(beats) / fs
    times, rr_ms = thinned(beats[1:] / fs / unit_s, 1000 * np.where(rr_s < MAX_RR_S, rr_s, np.nan))
    dots, limits = Mark("dots", times, rr_ms, size=0.6), (0, max(samples / fs, 1) / unit_s)
    places = {"the start": 0}
    if len(rr_s):
        ranked = beats[1 + np.argsort(rr_s)[[len(rr_s) // 2, 0, -1]]].tolist()
        places = dict(zip(("a usual interval", "the shortest", "the longest"), ranked, strict=True))

    def strip(title: str, middle: int) -> Panel:
        first = max(middle - round(STRIP_S * fs / 2), 0)
        ecg = section(first, min(first + round(STRIP_S * fs), samples))
        within = beats[(first <= beats) & (beats < first + len(ecg))] - first
        marks = [
            Mark("line", *thinned(np.arange(len(ecg)) / fs, ecg)),
            Mark("dots", within / fs, ecg[within], "red", "beat", 2),
        ]
        return Panel(marks, f"seconds from {first / fs:.0f} s", "ECG", title, height=1.8)

    whole = Panel(
        [dots], f"{unit} from the start", "RR, ms", x_limits=limits, with_bpm=len(beats) > 1
    )
    return Chart(
        "beats", counted(len(beats), "beat"), [whole], [*map(strip, places, places.values())]
    )


def morphology_chart(found: Morphology) -> Chart:
    """Show the features, and the mean beat at a slow rate, a usual one and a fast one."""
    unit, unit_s = time_axis(found.time_s.max(initial=0))

    def series(values: Floats, colour: str = "ink", label: str = "") -> Mark:
        kind = "line" if len(found) > 1 else "dots"
        return Mark(kind, *thinned(found.time_s / unit_s, values), colour, label, 1.3)

    intervals = [
        series(1000 * found.qtc_peak_s, "red", "QTc"),
        series(1000 * found.qt_peak_s, "orange", "QT"),
        series(1000 * found.pr_peak_s, "blue", "PR"),
        series(1000 * found.qs_peak_s, "green", "QS"),
    ]
    good = np.flatnonzero(found.status == "good")
    by_rate = good[np.argsort(-found.rr_s[good])]
    ranks = np.unique(len(good) * np.array([0.05, 0.5, 0.95]) // 1).astype(int)[: len(good)]
    return Chart(
        "morphology",
        f"{len(good):,} of {counted(len(found), 'window')} have features",
        [
            Panel([series(1000 * found.rr_s)], y_label="RR, ms", height=1.2),
            Panel(intervals, y_label="peak to peak, ms", height=1.8),
            Panel([series(found.t_over_r)], f"{unit} from the start", "T over R", height=1.2),
        ],
        [_mean_beat(found, window, unit, unit_s) for window in by_rate[ranks].tolist()],
    )


def _mean_beat(found: Morphology, window: int, unit: str, unit_s: float) -> Panel:
    beat, waves, rr_s = found.waveform[window], found.waves[window], found.rr_s[window]
    points, located = np.arange(PHASE_POINTS), np.isfinite(waves)
    times_ms, waves_ms = (
        1000 * rr_s * (x - PHASE_R) / PHASE_POINTS for x in (points, waves[located])
    )
    heights, letters = (
        np.interp(waves[located], points, beat),
        "".join(np.array([*"PQRST"])[located]),
    )
    marks = [
        Mark("line", times_ms, beat, size=1.8),
        Mark("dots", waves_ms, heights, "red", size=2),
        Mark("letters", waves_ms, heights, "red", letters),
    ]
    title = (
        f"the mean of {found.periods[window]} beats at {60 / rr_s:.0f} bpm, "
        f"{found.time_s[window] / unit_s:.1f} {unit} in"
    )
    return Panel(marks, "ms from R", "SD", title, y_limits=(beat.min() - 0.5, beat.max() + 0.8))
