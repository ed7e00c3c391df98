"""The morphology of the averaged heartbeat, window by window."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dosetrace._base.checks import Flags, Floats, Reals, blocks, choice, number, real_array
from dosetrace._base.streams import StreamLock
from dosetrace._base.tables import Columns, Moments, as_arrow
from dosetrace.ecg._waveforms import by_five_peaks, by_search
from dosetrace.kernels._internal import STEPS_PER_WINDOW, Averages, BeatAverager, Fault

METHODS = ("search", "paper")
MIN_BEATS = 3
# The averaged beats must be at least this share of those that the window holds at its rate.
MIN_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Morphology:
    """The result of `morphology`: an entry for every window, with NaN for what is unclear.

    The intervals run from peak to peak, and are not the clinical ones.

    Attributes
    ----------
    time_s : ndarray
        The window's middle.
    rr_s, pr_peak_s, rt_peak_s, qt_peak_s, qs_peak_s : ndarray
    qtc_peak_s : ndarray
        With Bazett's correction: `qt_peak_s` over the square root of `rr_s`.
    t_height : ndarray
        The `waveform` at T.
    t_over_r : ndarray
        T over the QRS complex's largest deflection, which does not change with the rate by itself.
    waveform : ndarray, shape (windows, 100)
        The averaged beat, with mean 0 and SD 1. R is at point 40, and by default upright.
    waves : ndarray, shape (windows, 5)
        Where P, Q, R, S and T lie, in points of the waveform.
    periods : ndarray of int
        How many beats are in the average.
    status : ndarray of str
        ``"good"``; ``"too_few_periods"``; ``"noisy"``; or for the paper's method ``"no_pqrst"``,
        which keeps only its `rr_s` and `waveform`.
    rejected : mapping of str to int
        Beats left out, as ``"period_rate"``, ``"period_gap"``, ``"period_noise"`` and
        ``"period_outlier"``; windows, by their status; and ``"unclear_p"`` and ``"unclear_t"``.
    window_s : float
    method : str
    """

    time_s: Floats
    rr_s: Floats
    pr_peak_s: Floats
    rt_peak_s: Floats
    qt_peak_s: Floats
    qtc_peak_s: Floats
    qs_peak_s: Floats
    t_height: Floats
    t_over_r: Floats
    waveform: Floats = field(repr=False)
    waves: Floats = field(repr=False)
    periods: NDArray[np.int64] = field(repr=False)
    status: NDArray[np.str_] = field(repr=False)
    _faults: NDArray[np.int64] = field(repr=False)
    window_s: float
    method: str

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def step_s(self) -> float:
        """From one window to the next: a sixth of its length."""
        return self.window_s / STEPS_PER_WINDOW

    @property
    def rejected(self) -> Mapping[str, int]:
        """How many beats, windows and waves were left out, by the reason."""
        good, totals = self.status == "good", self._faults.sum(axis=0).tolist()
        counts = Counter({f"period_{fault.name}": totals[fault] for fault in Fault})
        counts.update(self.status[~good].tolist())
        counts["unclear_p"], counts["unclear_t"] = np.isnan(self.waves[good]).sum(0)[::4].tolist()
        return dict(+counts)

    def between(self, start_s: float, end_s: float) -> "Morphology":
        """Keep the windows that lie wholly within a stretch, such as a session."""
        start_s, end_s = number("start_s", start_s), number("end_s", end_s)
        reach_s = np.minimum(self.window_s / 2, self.time_s) - 1e-6
        return self._where((self.time_s - reach_s >= start_s) & (self.time_s + reach_s <= end_s))

    def to_pandas(self, start: datetime | None = None) -> Any:
        """Give a DataFrame with a row for each window, and with `start` its wall-clock ``time``."""
        return as_arrow(self._columns(start, waveform=False)).to_pandas()

    def _columns(self, start: datetime | None, waveform: bool) -> Columns:
        intervals = ("rr_s", "pr_peak_s", "qs_peak_s", "rt_peak_s", "qt_peak_s", "qtc_peak_s")
        names = ("time_s", *intervals, "t_height", "t_over_r", "periods", "status")
        return {
            **{name: getattr(self, name) for name in names},
            **({"time": Moments(start, self.time_s)} if start else {}),
            **{f"w{point}": each for point, each in enumerate(self.waveform.T) if waveform},
        }

    def _where(self, chosen: Flags) -> "Morphology":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})


_COLUMNS = [each.name for each in fields(Morphology)][:-2]


def join_morphologies(parts: Sequence[Morphology]) -> Morphology:
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS
    }
    return replace(parts[0], **columns)


class MorphologyStream:
    """`morphology` for an ECG that arrives in chunks, in constant memory.

    However it is cut, the windows are exactly the same. Each is returned 4 s after its end.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg(np.arange(0.5, 60, 0.8), fs=250, duration_s=60)
    >>> stream = dt.ecg.MorphologyStream(250)
    >>> stream.push(ecg[:10_000]).time_s, len(stream.push(ecg[10_000:])), len(stream.flush())
    (array([15., 20.]), 4, 1)
    """

    def __init__(self, fs: float, *, window_s: float = 30.0, method: str = "search") -> None:
        self._window_s = number("window_s", window_s, 3, 3600)
        self._method = choice("method", method, METHODS)
        self._averager = BeatAverager(fs, self._window_s, self._method == "paper")
        self._lock = StreamLock()

    @cached_property
    def _empty(self) -> Morphology:
        unused = BeatAverager(250, self._window_s, self._method == "paper")
        return self._describe(unused.push(np.empty(0)))

    def push(self, chunk: ArrayLike) -> Morphology:
        """Take the next samples, and return the windows that are now complete."""
        return self._push(real_array("ecg", chunk))

    def flush(self) -> Morphology:
        """End the stream, and return its last windows."""
        return self._describe(self._averager.flush()) if self._lock.end() else self._empty

    def _push(self, ecg: Reals) -> Morphology:
        with self._lock:
            averages = map(self._averager.push, blocks(ecg))
            parts = [self._describe(each) for each in averages if len(each.windows)]
        return join_morphologies(parts) if parts else self._empty

    def _describe(self, averages: Averages) -> Morphology:
        windows, paper = averages.windows, self._method == "paper"
        covered = windows["beats"] * windows["rr_s"] / (windows["end_s"] - windows["start_s"])
        enough = (windows["beats"] >= MIN_BEATS) & (covered >= MIN_SHARE)
        found = (by_five_peaks if paper else by_search)(Averages(*(x[enough] for x in averages)))
        status = np.full(len(windows), "too_few_periods")
        status[enough] = np.where(found.good, "good", "no_pqrst" if paper else "noisy")

        def scatter(values: Floats, known: Flags) -> Floats:
            out = np.full((len(windows), *values.shape[1:]), np.nan)
            out[np.flatnonzero(enough)[known]] = values[known]
            return out

        rr_s = scatter(windows["rr_s"][enough], found.good | paper)
        waves = scatter(found.waves, found.good)
        p, q, r, s, t = waves.T * rr_s / found.waveform.shape[1]
        return Morphology(
            time_s=(windows["start_s"] + windows["end_s"]) / 2,
            rr_s=rr_s,
            pr_peak_s=r - p,
            rt_peak_s=t - r,
            qt_peak_s=t - q,
            qtc_peak_s=(t - q) / np.sqrt(rr_s),
            qs_peak_s=s - q,
            t_height=scatter(found.t_height, found.good),
            t_over_r=scatter(found.t_over_r, found.good),
            waveform=scatter(found.waveform, found.good | paper),
            waves=waves,
            periods=windows["beats"].copy(),
            status=status,
            _faults=windows["faults"].copy(),
            window_s=self._window_s,
            method=self._method,
        )


def morphology(
    ecg: ArrayLike, fs: float, *, window_s: float = 30.0, method: str = "search"
) -> Morphology:
    """Average the heartbeats of a sliding window, and measure their waves.

    After Natarajan et al. (2013), doi:10.1145/2493432.2493496.

    Parameters
    ----------
    ecg : array_like, shape (n,)
        One lead, in any unit. NaN marks missing samples.
    fs : float
        Its rate, from 50 to 4000 Hz.
    window_s : float, optional
        It slides by a sixth of this. A recording that is shorter gives one window.
    method : {"search", "paper"}
        The default takes 30-220 bpm, and looks for each wave where it can be, with either sign.
        The paper's takes 50-150 bpm and the five largest peaks, which have to be up, down, up, down
        and up.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg(np.arange(0.5, 10), fs=250, duration_s=10)
    >>> found = dt.ecg.morphology(-ecg, 250)
    >>> found.rr_s, found.pr_peak_s.round(2), found.rt_peak_s.round(2)
    (array([1.]), array([0.17]), array([0.3]))
    """
    stream = MorphologyStream(fs, window_s=window_s, method=method)
    return join_morphologies([stream.push(ecg), stream.flush()])
