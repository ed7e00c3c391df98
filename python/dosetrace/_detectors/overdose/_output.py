"""An overdose result in every form."""

import numpy as np

from dosetrace._base.charts import Chart
from dosetrace._base.tables import elapsed
from dosetrace._detectors._output import Output, Row, TextTable
from dosetrace._detectors.overdose._chart import overdose_chart
from dosetrace.events import Alert, Event
from dosetrace.overdose import Result
from dosetrace.overdose._internal import REASONS, tally

CHIRP_FIELDS = ("start_hz", "stop_hz", "duration_s", "gap_s")


class OverdoseOutput(Output[Result]):
    details = ("reason", "lowest_rate_bpm")

    def summary(self) -> str:
        result, distance_m = self.result, self._distance_m()
        if not result.usable_s:
            duration = elapsed(result.duration_s)
            return f"Could not judge this recording: of {duration}, none is usable."
        count = len(result.breath_times_s)
        breaths = f"{count} breath{'' if count == 1 else 's'} ({result.rate_bpm:.1f} a minute)"
        where = f" at {distance_m:.2f} m" if distance_m else ""
        return f"{tally(result).capitalize()}. {self.usable()}, with {breaths}{where}."

    def tables(self) -> list[TextTable]:
        rows = [
            [*self.times(x.start_s, x.end_s), x.kind, f"{x.end_s - x.start_s:.1f}", in_words(x)]
            for x in self.result.events
        ]
        headings = ["start", "end", *self.clock_heading(), "kind", "length, s", "detail"]
        return [TextTable(headings, rows)]

    def about(self) -> Row:
        chirp = self.result.chirp
        figures = chirp and {name: getattr(chirp, name) for name in CHIRP_FIELDS}
        return {**super().about(), "chirp": figures, "distance_m": self._distance_m()}

    def document(self) -> Row:
        breaths_s = self.result.breath_times_s.round(3).tolist()
        return {**super().document(), "breath_times_s": breaths_s}

    def chart(self) -> Chart:
        return overdose_chart(self.result)

    def _distance_m(self) -> float | None:
        known = self.result.distance_m[np.isfinite(self.result.distance_m)]
        return round(float(np.median(known)), 3) if len(known) else None


def in_words(report: Alert | Event) -> str:
    if (rate_bpm := report.details.get("lowest_rate_bpm")) is not None:
        return f"down to {rate_bpm:.1f} breaths a minute"
    return REASONS.get(str(report.details.get("reason")), "")
