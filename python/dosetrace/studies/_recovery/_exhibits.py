"""The false alarms, the ROC curves and the days, as tables and pictures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from dosetrace._base.charts import Chart, Mark, Panel
from dosetrace._base.checks import Floats
from dosetrace.cocaine import Params
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._internal import Cell, Table
from dosetrace.studies._cohort import DEVELOPMENT, TEST
from dosetrace.studies._comparison import (
    COLOURS,
    INTERVALS,
    METHODS,
    PUBLISHED,
    by_method,
    headline,
)
from dosetrace.studies._recovery._constants import ALL
from dosetrace.studies._recovery._labels import FREE, POTENTIAL, UNKNOWN
from dosetrace.studies._recovery._scores import DAY_S, Scores
from dosetrace.studies._recovery._stays import FIELD, LAB, Stay

DEFAULT, ONE_DOSE = "default", "lab, that dose only"
# Table IV: false alarms a day at full sensitivity, by the data and the drug's constant.
PAPER_ALARMS = {
    LAB: {"20 mg": "0.91", "25 mg": "0.91", "40 mg": "0.87", ALL: "0.91"},
    ONE_DOSE: {"20 mg": "0.91", "25 mg": "0.22", "40 mg": "0.65"},
    FIELD: {"20 mg": "1.13", "25 mg": "1.14", "40 mg": "1.13", ALL: "1.14"},
}
# Table II, and section III for the days of potential use in the field.
PAPER_DAYS = {(LAB, POTENTIAL): 40, (LAB, FREE): 49, (FIELD, POTENTIAL): 385, (FIELD, FREE): 64}
DEFAULT_THRESHOLDS = (1.0, 1 - Params.most_loss_ratio)
MEASURES = {"false_alarms_a_day": "false alarms a day", "sensitivity": "sensitivity, %"}
POINT_COLUMNS = ("sensitivity", "false_alarms_a_day", "false_positive_rate")
SCORING_NOTE = (
    "A day is 11.33 usable hours on days free of cocaine. A dose that is screened out is missed "
    f"at any threshold. {INTERVALS}"
)


@dataclass(frozen=True)
class Figures:
    pools: Mapping[tuple[str, str, str], Scores]  # by the drug's constant, the setting and the side
    models: Sequence[str]

    @property
    def settings(self) -> list[str]:
        tested = ((each, self.pools[DEFAULT, each, TEST]) for each in (LAB, FIELD))
        return [setting for setting, scores in tested if scores.doses or scores.free_s]

    @property
    def headline_models(self) -> tuple[str, str]:
        """Name the default, and the paper's method with the constant of the largest dose."""
        return DEFAULT, self.models[-2] if len(self.models) > 1 else self.models[0]

    def headline(self) -> Table:
        rows: list[list[Cell]] = []
        for setting in self.settings:
            chosen = [self._at(key, setting, DEVELOPMENT) for key in self.headline_models]
            pairs = zip(self.headline_models, DEFAULT_THRESHOLDS, strict=True)
            shipped = [self.pools[key, setting, TEST].at(threshold) for key, threshold in pairs]
            published = PAPER_ALARMS[setting]["40 mg"], "100"
            for (when, figures), (i, measure) in product(
                (("full sensitivity", chosen), ("usual threshold", shipped)),
                enumerate(MEASURES.values()),
            ):
                paper = published[i] if figures is chosen else None
                name = f"{setting.capitalize()}, {when}: {measure}"
                rows.append([name, *(each[i] for each in figures), paper])
        caption = (
            "On the test participants. The threshold for full sensitivity is the one that finds "
            "the development participants' doses. The paper's method has the constant of "
            f"{self.headline_models[1]}. {SCORING_NOTE}"
        )
        return headline(rows, caption)

    def full_sensitivity(self) -> Iterator[Table]:
        headings = {"data": "Data", "constant": "Drug's constant", **by_method(MEASURES)}
        headings["published"] = f"{PUBLISHED['published']}: false alarms a day"
        cases = [(setting, model) for setting in self.settings for model in self.models]
        cases += [(ONE_DOSE, x) for x in self.models if LAB in self.settings and x != ALL]
        versions = {
            DEVELOPMENT: (
                "false_alarms",
                "False alarms at full sensitivity (the paper's Table IV)",
                "Thresholds from the development participants, and figures from the others. "
                f"{SCORING_NOTE}",
            ),
            TEST: (
                "false_alarms_same_doses",
                "The same, with thresholds from the test's own doses",
                "This is how the paper chose its thresholds, which flatters them.",
            ),
        }
        for side, (name, title, caption) in versions.items():
            rows = []
            for data, model in cases:
                both = [self._at(key, data, side, model) for key in (DEFAULT, model)]
                figures = (each[i] for i in range(len(MEASURES)) for each in both)
                rows.append([data, model, *figures, PAPER_ALARMS[data].get(model)])
            yield Table(name, title, headings, rows, caption)

    def roc(self) -> tuple[Chart, Table]:
        panels, rows = [], list[list[Cell]]()
        for setting in self.settings:
            by_day, by_window = list[Mark](), list[Mark]()
            for key, (method, label) in zip(self.headline_models, METHODS.items(), strict=True):
                scores, colour = self.pools[key, setting, TEST], COLOURS[method]
                points = _roc_points(scores, [np.inf, *scores.thresholds()])
                chosen = _roc_points(scores, [self._threshold(key, setting, DEVELOPMENT, ALL)])
                rows += [
                    [setting, method, *(Estimate(x, digits=3) for x in each)]
                    for each in points[1:].tolist()
                ]
                width = 5 if key == DEFAULT else 2
                for marks, column in ((by_day, 2), (by_window, 3)):
                    x, y = points[:, column], points[:, 1]
                    marks.append(Mark("line", x, y, colour, label, width))
                    marks.append(Mark("rings", chosen[:, column], chosen[:, 1], colour))
            published = float(PAPER_ALARMS[setting]["40 mg"])
            by_day.append(Mark("dots", [published], [100], "grey", "Published in the paper", 3))
            axes = {"false alarms a day": by_day, "false alarms, % of candidate windows": by_window}
            panels += [
                Panel(marks, x_label, "sensitivity, %", f"In the {setting}", y_limits=(-3, 104))
                for x_label, marks in axes.items()
            ]
        summary = "ROC on the test participants; a ring marks the threshold from development"
        names = ("setting", "method", "threshold", *POINT_COLUMNS)
        table = Table("roc", "ROC", {name: name for name in names}, rows, shown=False)
        return Chart("roc", summary, tiles=panels), table

    def _scores(self, key: str, data: str, side: str, dose: str) -> Scores:
        if data == ONE_DOSE:
            return self.pools[key, LAB, side].of_dose(dose)
        return self.pools[key, data, side]

    def _threshold(self, key: str, data: str, side: str, dose: str) -> float:
        """Fall back on all of the development doses, where there are none of this kind."""
        if (scores := self._scores(key, data, side, dose)).doses or side == TEST:
            return scores.lowest()
        return Scores.pooled(self.pools[key, each, side] for each in (LAB, FIELD)).lowest()

    def _at(self, key: str, data: str, side: str, dose: str = ALL) -> tuple[Estimate, Estimate]:
        return self._scores(key, data, TEST, dose).at(self._threshold(key, data, side, dose))


def _roc_points(scores: Scores, thresholds: Sequence[float]) -> Floats:
    """Give ROC points: threshold, sensitivity in %, false alarms a day and in % of the windows."""
    found, false = np.transpose([scores.counts(each) for each in thresholds])
    totals = [len(scores.doses) / 100, scores.free_s / DAY_S, len(scores.false) / 100]
    shares = np.column_stack([found, false, false]) / [total or np.nan for total in totals]
    return np.column_stack([thresholds, shares])


def day_tables(stays: Sequence[Stay]) -> list[Table]:
    usable_h: dict[tuple[str, str, str, str], float] = defaultdict(float)
    for stay, day in ((x, day) for x in stays for each in x.recordings for day in each.days):
        usable_h[stay.participant, stay.setting, str(day.date), day.label] += day.usable_s / 3600
    totals: list[list[Cell]] = []
    for kind in product((LAB, FIELD), (POTENTIAL, FREE, UNKNOWN)):
        if hours := [each for key, each in usable_h.items() if key[1::2] == kind]:
            totals.append([*kind, len(hours), Estimate(sum(hours)), PAPER_DAYS.get(kind)])
    headings = {"setting": "Setting", "label": "Label", "days": "Days", "usable_h": "Usable, h"}
    headings["published"] = f"{PUBLISHED['published']}: days"
    caption = (
        "In the field, a positive test marks its day and the four before, and a report its day. A "
        "negative test clears the day before, and two in a row the days between them."
    )
    each_day = {"participant": "Participant", "setting": "Setting", "date": "Date"}
    each_day |= {"label": "Label", "usable_h": "Usable, h"}
    rows: list[list[Cell]] = [[*key, Estimate(hours)] for key, hours in usable_h.items()]
    title = "Labelled days (the paper's section III and Table II)"
    return [
        Table("day_counts", title, headings, totals, caption),
        Table("days", "Each day's label", each_day, rows),
    ]
