"""The folder of tables and pictures that a study leaves."""

import contextlib
import json
from pathlib import Path

from dosetrace._files import replacing
from dosetrace.errors import InputError
from dosetrace.io._write import VERSION, as_csv, as_json
from dosetrace.report._drawing import figure_of, saved
from dosetrace.report._html import as_html
from dosetrace.report._page import Page
from dosetrace.report._stored import STUDY_FILE, STUDY_FORMAT

REPORT_FILE = "report.html"


def prepare(out: Path) -> None:
    """Refuse, before any work, a folder in which another's files could be replaced."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        own = _earlier_files(out)
        others = [x.name for x in out.iterdir() if x.is_file() and x.name not in own]
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from error
    if in_the_way := [x for x in others if x.lower().endswith((".csv", ".png", ".html", ".json"))]:
        raise InputError(
            f"{out / min(in_the_way)} is not from a study; choose a new or empty output folder"
        )


def write(out: Path, name: str, page: Page) -> None:
    """Replace an earlier study's files. At no moment is there one that the list lacks."""
    title = f"{page.title} ({page.data} data)"
    files = {f"{table.name}.csv": as_csv(table.columns()) for table in page.tables}
    files |= {f"{chart.name}.png": saved(figure_of(chart, title)) for chart in page.charts}
    files[REPORT_FILE] = as_html([page], page.title)
    stored = as_json("study", {"study": name, "files": [*files], **page.stored()})
    for path in [path for path in out.iterdir() if path.name in _earlier_files(out) - {STUDY_FILE}]:
        path.unlink()
    for file_name, content in {STUDY_FILE: stored, **files}.items():
        with replacing(out / file_name) as file:
            file.write(content)


def _earlier_files(out: Path) -> set[str]:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        stored = json.loads((out / STUDY_FILE).read_bytes())
        if stored["format"] == STUDY_FORMAT and stored["version"] <= VERSION:
            return {STUDY_FILE, *stored["files"]}
    return set()
