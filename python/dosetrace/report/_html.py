"""Pages as one HTML file, which needs no other file, no script and no network."""

import base64
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import dosetrace
from dosetrace._base.charts import Chart
from dosetrace.evaluate._internal import Estimate
from dosetrace.report._drawing import DISCLAIMER, NARROW_IN, WIDE_IN, draw, saved
from dosetrace.report._page import DATA, Calendar, Page
from dosetrace.report._table import Table

MAX_ROWS = 500
FOLDED_ROWS = 40  # a longer table starts collapsed
MAX_UNBROKEN = 24  # a column with a longer cell, in characters, may wrap


class Pictures(NamedTuple):
    wide: str
    narrow: str


def as_html(pages: Sequence[Page], title: str) -> bytes:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests |= {
        kind.__name__.lower(): lambda value, kind=kind: isinstance(value, kind)
        for kind in (Table, Chart, Calendar, Estimate)
    }
    template = environment.from_string(
        (resources.files(__package__) / "report.html").read_text("utf-8")
    )
    text = template.render(
        pages=pages,
        title=title,
        about_data=DATA,
        disclaimer=DISCLAIMER,
        version=dosetrace.__version__,
        pictures_of=_pictures,
        classes_of=_column_classes,
        max_rows=MAX_ROWS,
        folded_rows=FOLDED_ROWS,
    )
    return text.encode(errors="backslashreplace")


def _pictures(chart: Chart) -> Pictures:
    """Draw it twice, since a wide picture cannot be read on a phone."""
    files = saved(draw(chart, WIDE_IN), dpi=130), saved(draw(chart, NARROW_IN), dpi=170)
    return Pictures(*(f"data:image/png;base64,{base64.b64encode(x).decode()}" for x in files))


def _column_classes(table: Table) -> list[str]:
    def classes(index: int, name: str) -> str:
        cells = [row[index] for row in table.rows[:MAX_ROWS]]
        figures = any(isinstance(cell, int | Estimate) for cell in cells)
        wordy = any(isinstance(cell, str) and len(cell) > MAX_UNBROKEN for cell in cells)
        own = {"figure": figures, "wordy": wordy, "published": name.startswith("published")}
        return " ".join(key for key, holds in own.items() if holds)

    return [classes(*each) for each in enumerate(table.headings)]
