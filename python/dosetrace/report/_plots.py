"""A picture of any result."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from dosetrace import cocaine, ecg, overdose, smoking
from dosetrace._base.charts import Chart
from dosetrace._base.checks import positive, real_array
from dosetrace.errors import InputError
from dosetrace.report._archive import archive_chart, calendar_of
from dosetrace.report._cocaine import cocaine_chart, shape_chart
from dosetrace.report._drawing import figure_of
from dosetrace.report._heartbeats import beats_chart, morphology_chart
from dosetrace.report._overdose import overdose_chart
from dosetrace.report._page import Calendar
from dosetrace.report._stored import stored_page
from dosetrace.report._wrists import pills_chart, smoking_chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(result: object, *, title: str = "") -> "Figure":
    """Draw a result, so as to show why each event was called.

    Parameters
    ----------
    result
        Of any detector, or of `dosetrace.ecg.morphology`, `dosetrace.cocaine.detect_from_shape`,
        `dosetrace.archive.run` or `dosetrace.studies.run`. A study gives its first picture.
    title : str, optional

    Returns
    -------
    matplotlib.figure.Figure
        Not tied to pyplot; keep it with ``savefig``.

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(900, cigarettes_s=[200])
    >>> dt.report.plot(dt.smoking.detect(made.accel, made.fs)).savefig("wrist.png")
    """
    if folder := folder_of(result):
        exhibits = stored_page(folder).exhibits
        first = next((x for x in exhibits if isinstance(x, Chart | Calendar)), calendar_of([]))
        return figure_of(first if isinstance(first, Chart) else archive_chart(first), title)
    return figure_of(chart_of(result), title)


def plot_cocaine(result: cocaine.Result, *, title: str = "") -> "Figure":
    """Draw RR, movement and every candidate window, and the strongest events' fits; see `plot`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(3, doses=[dt.simulate.Dose(3600)], episodes=[])
    >>> dt.report.plot_cocaine(dt.cocaine.detect_from_rr(day.times_s, day.rr_s)).savefig("day.png")
    """
    return plot(result, title=title)


def plot_overdose(result: overdose.Result, *, title: str = "") -> "Figure":
    """Draw range, the chest's movement, breaths and events, and long pauses close up; see `plot`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> trace = dt.simulate.breathing(120, 10, holds=[(70, 35)])
    >>> result = dt.overdose.detect_from_breathing(trace, 10)
    >>> dt.report.plot_overdose(result).savefig("breathing.png")
    """
    return plot(result, title=title)


def plot_beats(ecg: ArrayLike, fs: float, beats: ArrayLike, *, title: str = "") -> "Figure":
    """Draw the intervals between `beats`, and the ECG at the most extreme; otherwise as `plot`.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> ecg = dt.simulate.ecg(np.arange(0.5, 60, 0.8), fs=250, duration_s=60)
    >>> dt.report.plot_beats(ecg, 250, dt.kernels.detect_beats(ecg, 250)).savefig("beats.png")
    """
    samples, index = real_array("ecg", ecg), real_array("beats", beats)
    if not ((index >= 0) & (index < len(samples)) & (index == index.round())).all():
        raise InputError("beats must be sample numbers within the ECG, as from detect_beats")
    whole = index.astype(int)
    whole.sort()
    chart = beats_chart(whole, positive("fs", fs), len(samples), lambda a, b: 1.0 * samples[a:b])
    return figure_of(chart, title)


def folder_of(result: object) -> Path | None:
    """Give where a study's or an archive's result is stored."""
    return folder if isinstance(folder := getattr(result, "out", None), Path) else None


def chart_of(result: Any) -> Chart:
    makers: dict[type, Any] = {
        cocaine.Result: cocaine_chart,
        cocaine.ShapeResult: shape_chart,
        ecg.Morphology: morphology_chart,
        overdose.Result: overdose_chart,
        smoking.Result: smoking_chart,
    }
    if pills := sys.modules.get("dosetrace.pills"):  # which would load scikit-learn
        makers[pills.Result] = pills_chart
    for kind, make in makers.items():
        if isinstance(result, kind):
            return make(result)  # type: ignore[no-any-return]
    raise InputError(f"result must be one of dosetrace's results; received {type(result).__name__}")
