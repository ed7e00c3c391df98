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
from dosetrace.studies._cohort import Row
from dosetrace.studies._comparison import COLOURS, INTERVALS, METHODS, PUBLISHED, whiskered
from dosetrace.studies._overdose._sessions import Session

# Those of the paper's Figure 2, with what their levels are.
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
    columns = [_figures(sessions, key) for key in METHODS] + [
        _figures(sessions, "paper_method", "paper_method")
    ]
    names = ("Rate: bias, a minute", "Rate: precision (SD), a minute")
    return [[name, *(each[index] for each in columns), None] for index, name in enumerate(names)]


def agreement(sessions: Sequence[Session]) -> Chart:
    truth = np.concatenate([each.truth.rates_bpm() for each in sessions])
    ends = (0, 1.1 * np.nanmax([20, *truth]))

    def panel(key: str) -> Panel:
        found = np.concatenate([each.found[key].rates_bpm() for each in sessions])
        marks = [
            Mark("dashes", ends, ends, "grey"),
            Mark("dots", truth, found, COLOURS[key], size=1.8),
        ]
        return Panel(marks, "reference, breaths a minute", "sonar", METHODS[key])

    return Chart(
        "rates",
        "The breathing rate of each 30 s (the paper's Figure 4C)",
        tiles=[*map(panel, METHODS)],
    )


def sweeps(sessions: Sequence[Session]) -> list[Chart | Table]:
    grouped: dict[str, dict[str, list[Session]]] = defaultdict(lambda: defaultdict(list))
    for each in sorted(sessions, key=lambda each: _order(each.row.text("level"))):
        grouped[sweep_of(each.row) or ""][each.row.text("level")].append(each)
    rows, panels = list[list[Cell]](), []
    for sweep, levels in ((sweep, grouped[sweep]) for sweep in SWEEPS if sweep in grouped):
        figures = {key: [_figures(own, key) for own in levels.values()] for key in METHODS}
        for place, level in enumerate(levels):
            cells = (
                figures[key][place][index] for index in range(len(MEASURES)) for key in METHODS
            )
            rows.append([sweep, level, *cells, "plotted"])
        marks = [Mark("dashes", (-0.5, len(levels) - 0.5), (0, 0), "grey")]
        for shift, (key, own) in zip((-0.1, 0.1), figures.items(), strict=True):
            errors = [Estimate(bias.value, se=spread.value) for bias, spread, _ in own]
            marks.append(
                whiskered(
                    "dots", np.arange(len(own)) + shift, errors, COLOURS[key], METHODS[key], 2.5
                )
            )
        unseen = [
            name for name, each in zip(levels, figures["default"], strict=True) if not each[2].value
        ]
        title = f"Nothing seen at {', '.join(unseen)}" * bool(unseen)
        panels.append(
            Panel(marks, SWEEPS[sweep], "error, a minute", title, x_names=[x[:16] for x in levels])
        )
    headings = {"sweep": "Sweep", "level": "Level"}
    headings |= {
        f"{key}_{x}": f"{name}: {what}"
        for x, what in MEASURES.items()
        for key, name in METHODS.items()
    }
    caption = (
        "Errors of the rate in breaths a minute, over the epochs of 30 s that both signals see. "
        f"{INTERVALS}"
    )
    chart = Chart(
        "sweeps",
        "The rate's bias and precision over the sweeps (the paper's Figure 2)",
        tiles=panels,
    )
    return [chart, Table("sweeps", "Sweeps", headings | PUBLISHED, rows, caption)] * bool(rows)


def _figures(sessions: Sequence[Session], method: str, rules: str = "default") -> list[Estimate]:
    errors: dict[str, list[float]] = defaultdict(list)
    for each in sessions:
        truth = each.references[rules].rates_bpm()
        errors[each.row.participant] += (each.found[method].rates_bpm() - truth)[
            np.isfinite(truth)
        ].tolist()
    people = [*errors.values()]
    seen = percent(sum(int(np.isfinite(own).sum()) for own in people), sum(map(len, people)))
    return [
        resampled(people, digits=2),
        resampled(people, _spread, digits=2),
        Estimate(seen.value, digits=0),
    ]


def _spread(errors: Floats) -> float:
    return float(errors.std(ddof=1)) if len(errors) > 1 else math.nan


def _order(level: str) -> float:
    with contextlib.suppress(ValueError):
        return float(level.replace(",", "."))
    return math.inf
