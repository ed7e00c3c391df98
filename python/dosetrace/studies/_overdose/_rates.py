"""The bias and the precision of the breathing rate, in the sessions and over the sweeps."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace._base.checks import Floats
from dosetrace.evaluate._internal import Estimate, percent, resampled
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._cohort import Row, group_by
from dosetrace.studies._comparison import (
    COLOURS,
    INTERVALS,
    METHODS,
    PUBLISHED,
    by_method,
    with_error_bars,
)
from dosetrace.studies._overdose._sessions import Session

# The sweeps of the paper's Figure 2, each with the label of its levels.
SWEEPS = {
    "distance": "distance, m",
    "noise": "noise, dB",
    "bystander": "bystander's distance, m",
    **{each: each for each in ("phone", "orientation", "position")},
}
MEASURES = {"bias": "bias", "precision": "precision (SD)", "seen": "epochs seen, %"}


def sweep_of(row: Row) -> str | None:
    sweep = row.label("sweep", {"": None, **{each: each for each in SWEEPS}})
    if sweep and not row.text("level"):
        raise row.error(f"a row of the sweep {sweep} needs a level")
    return sweep


def summary_rows(sessions: Sequence[Session]) -> list[list[Cell]]:
    columns = [_rate_errors(sessions, key) for key in METHODS]
    columns.append(_rate_errors(sessions, "paper_method", "paper_method"))
    names = ("Rate: bias, a minute", "Rate: precision (SD), a minute")
    return [[name, *(each[index] for each in columns), None] for index, name in enumerate(names)]


def agreement(sessions: Sequence[Session]) -> Chart:
    truth = np.concatenate([each.truth.rates_bpm() for each in sessions])
    ends = (0, 1.1 * np.nanmax([20, *truth]))

    def panel(key: str) -> Panel:
        found = np.concatenate([each.found[key].rates_bpm() for each in sessions])
        dots = Mark("dots", truth, found, COLOURS[key], size=1.8)
        marks = [Mark("dashes", ends, ends, "grey"), dots]
        return Panel(marks, "reference, breaths a minute", "sonar", METHODS[key])

    title = "The breathing rate of each 30 s (the paper's Figure 4C)"
    return Chart("rates", title, tiles=[*map(panel, METHODS)])


def sweeps(sessions: Sequence[Session]) -> list[Chart | Table]:
    ordered = sorted(sessions, key=lambda each: _level_order(each.row.text("level")))
    grouped = group_by(ordered, lambda each: sweep_of(each.row))
    rows, panels = list[list[Cell]](), []
    for sweep in (sweep for sweep in SWEEPS if sweep in grouped):
        levels = group_by(grouped[sweep], lambda each: each.row.text("level"))
        figures = {key: [_rate_errors(own, key) for own in levels.values()] for key in METHODS}
        for place, level in enumerate(levels):
            cells = (figures[key][place][i] for i in range(len(MEASURES)) for key in METHODS)
            rows.append([sweep, level, *cells, "plotted"])
        marks = [Mark("dashes", (-0.5, len(levels) - 0.5), (0, 0), "grey")]
        for shift, (key, own) in zip((-0.1, 0.1), figures.items(), strict=True):
            errors = [Estimate(bias.value, se=spread.value) for bias, spread, _ in own]
            x = np.arange(len(own)) + shift
            marks.append(with_error_bars("dots", x, errors, COLOURS[key], METHODS[key], 2.5))
        defaults = zip(levels, figures["default"], strict=True)
        unseen = [level for level, (_, _, observed) in defaults if not observed.value]
        title = f"Nothing seen at {', '.join(unseen)}" if unseen else ""
        names = [level[:16] for level in levels]
        panels.append(Panel(marks, SWEEPS[sweep], "error, a minute", title, x_names=names))
    if not rows:
        return []
    headings = {"sweep": "Sweep", "level": "Level", **by_method(MEASURES), **PUBLISHED}
    caption = (
        "Errors of the rate in breaths a minute, over the epochs of 30 s that both signals see. "
        f"{INTERVALS}"
    )
    title = "The rate's bias and precision over the sweeps (the paper's Figure 2)"
    chart = Chart("sweeps", title, tiles=panels)
    return [chart, Table("sweeps", "Sweeps", headings, rows, caption)]


def _rate_errors(
    sessions: Sequence[Session], method: str, rules: str = "default"
) -> list[Estimate]:
    errors: dict[str, list[float]] = defaultdict(list)
    for each in sessions:
        truth = each.references[rules].rates_bpm()
        error_bpm = each.found[method].rates_bpm() - truth
        errors[each.row.participant] += error_bpm[np.isfinite(truth)].tolist()
    people = [*errors.values()]
    seen = percent(sum(int(np.isfinite(own).sum()) for own in people), sum(map(len, people)))
    bias, precision = resampled(people, digits=2), resampled(people, _sample_sd, digits=2)
    return [bias, precision, Estimate(seen.value, digits=0)]


def _sample_sd(errors: Floats) -> float:
    return float(errors.std(ddof=1)) if len(errors) > 1 else math.nan


def _level_order(level: str) -> float:
    with contextlib.suppress(ValueError):
        return float(level.replace(",", "."))
    return math.inf
