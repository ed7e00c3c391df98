"""A picture of any result."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

import dosetrace
from dosetrace import ecg
from dosetrace._base.charts import Chart
from dosetrace._base.checks import positive, real_array
from dosetrace._detectors import all_specs
from dosetrace.errors import InputError
from dosetrace.report._archive import archive_chart, calendar_of
from dosetrace.report._drawing import figure_of
from dosetrace.report._heartbeats import beats_chart, morphology_chart
from dosetrace.report._page import Calendar
from dosetrace.report._recording import OTHER_TITLES
from dosetrace.report._stored import stored_page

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
    return figure_of(described(result)[1], title)


def plot_cocaine(result: "dosetrace.cocaine.Result", *, title: str = "") -> "Figure":
    """Draw RR, movement and every candidate window, and the strongest events' fits; see `plot`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(3, doses=[dt.simulate.Dose(3600)], episodes=[])
    >>> dt.report.plot_cocaine(dt.cocaine.detect_from_rr(day.times_s, day.rr_s)).savefig("day.png")
    """
    return plot(result, title=title)


def plot_overdose(result: "dosetrace.overdose.Result", *, title: str = "") -> "Figure":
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
    folder = getattr(result, "out", None)
    return folder if isinstance(folder, Path) else None


def described(result: Any) -> tuple[str, Chart, dict[str, Any]]:
    """Give a result's title, its chart, and what else its command would store of it."""
    others: dict[type, Any] = {ecg.Morphology: (OTHER_TITLES["morphology"], morphology_chart)}
    for spec in all_specs():
        if isinstance(result, spec.result):
            output = spec.output(result)
            return spec.title, output.chart(), {**output.about(), **output.document()}
        others |= spec.other_results
    for kind, (title, chart_of) in others.items():
        if isinstance(result, kind):
            stored = {key: getattr(result, key, None) for key in ("method", "notes")}
            events = [*map(asdict, getattr(result, "events", ()))]
            return title, chart_of(result), {**stored, "events": events}
    raise InputError(f"result must be one of dosetrace's results; received {type(result).__name__}")
