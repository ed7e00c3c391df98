"""A cocaine result in every form."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import ClassVar

from dosetrace._base.charts import Chart
from dosetrace._base.tables import Columns, Moments, elapsed, wall_clock
from dosetrace._detectors._output import Output, Row, TextTable
from dosetrace._detectors.cocaine._chart import cocaine_chart
from dosetrace.cocaine import Result, Window

COLUMNS = (
    *("start_s", "end_s", "start", "verdict", "score", "peak_rise_bpm", "drug_drive_ms_per_min"),
    *("loss_ratio", "screened", "shape", "shape_probability", "reason"),
)


@dataclass(frozen=True)
class CocaineOutput(Output[Result]):
    every_window: bool = False  # in the tables; JSON always has every window

    lists: ClassVar = {"windows": "Every candidate window"}

    def summary(self) -> str:
        judged_s, count = self.result.judged_s, len(self.result.events)
        found = f"{count or 'No'} cocaine event{'' if count == 1 else 's'}"
        found = found if judged_s or count else "Could not judge this recording"
        return f"{found}. {self.usable()} and {elapsed(judged_s)} could be judged."

    def tables(self) -> list[TextTable]:
        def figure(value: object, digits: int) -> str:
            return f"{value:.{digits}f}" if isinstance(value, float) else "-"

        rows = [
            [
                *self.times(window.start_s, window.end_s),
                window.verdict,
                figure(window.score, 2),
                figure(window.details.get("peak_rise_bpm"), 0),
                figure(window.details.get("drug_drive_ms_per_min"), 0),
                window.reason,
            ]
            for window in self._windows()
        ]
        figures = ["verdict", "score", "rise, bpm", "drive, ms/min", "reason"]
        return [TextTable(["onset", "end", *self.clock_heading(), *figures], rows)]

    def columns(self) -> Columns:
        rows = [{**self._fields(window), **window.details} for window in self._windows()]
        cells = {name: [row.get(name) for row in rows] for name in COLUMNS}
        return {**cells, "start": Moments(self.result.start, cells["start_s"])}

    def about(self) -> Row:
        result = self.result
        return {**super().about(), "judged_s": result.judged_s, "unscreened_s": result.unscreened_s}

    def document(self) -> Row:
        windows = [{**self._fields(w), "details": dict(w.details)} for w in self.result.windows]
        episodes = self.result.shape and [*map(asdict, self.result.shape.events)]
        return {"events": _doses(windows), "windows": windows, "shape_episodes": episodes}

    @classmethod
    def document_from(cls, names: Sequence[str], rows: list[Row]) -> Row:
        doses = _doses(rows)
        return {"events": doses, "windows": rows if len(rows) > len(doses) else []}

    def chart(self) -> Chart:
        return cocaine_chart(self.result)

    def _windows(self) -> list[Window]:
        return [w for w in self.result.windows if self.every_window or w.verdict == "cocaine"]

    def _fields(self, window: Window) -> Row:
        return {
            "start_s": window.start_s,
            "end_s": window.end_s,
            "start": wall_clock(self.result.start, window.start_s),
            "verdict": window.verdict,
            "score": window.score,
            "reason": window.reason,
        }


def _doses(windows: list[Row]) -> list[Row]:
    return [{"kind": "cocaine", **each} for each in windows if each["verdict"] == "cocaine"]
