"""Writing a study's folder of tables and pictures."""

import contextlib
import json
from pathlib import Path

from dosetrace._base.files import replacing
from dosetrace.errors import InputError
from dosetrace.io._internal import VERSION, as_csv, as_json
from dosetrace.report._drawing import figure_of, saved
from dosetrace.report._html import as_html
from dosetrace.report._page import Page
from dosetrace.report._stored import STUDY_FILE, STUDY_FORMAT

REPORT_FILE = "report.html"
SUFFIXES = (".csv", ".png", ".html", ".json")


def prepare_folder(out: Path, name: str) -> None:
    """Make the folder, and refuse it if files that this study did not write could be replaced."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        others = [x.name for x in out.iterdir() if x.suffix.lower() in SUFFIXES]
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from error
    if others and not _earlier_files(out, name):
        raise _in_the_way(out / min(others), name)


def write_folder(out: Path, name: str, page: Page) -> None:
    """Replace an earlier run's files. The manifest lists every file that exists at any time."""
    title = f"{page.title} ({page.data} data)"
    files = {f"{table.name}.csv": as_csv(table.columns()) for table in page.tables}
    files |= {f"{chart.name}.png": saved(figure_of(chart, title)) for chart in page.charts}
    files[REPORT_FILE] = as_html([page], page.title)
    stored = as_json("study", {"study": name, "files": [*files], **page.stored()})
    earlier = _earlier_files(out, name)
    if taken := [each for each in files.keys() - earlier if (out / each).exists()]:
        raise _in_the_way(out / min(taken), name)
    for path in [path for path in out.iterdir() if path.name in earlier - {STUDY_FILE}]:
        path.unlink()
    for file_name, content in {STUDY_FILE: stored, **files}.items():
        with replacing(out / file_name) as file:
            file.write(content)


def _in_the_way(path: Path, name: str) -> InputError:
    return InputError(f"{path} is not from a study of {name}; choose another output folder")


def _earlier_files(out: Path, name: str) -> set[str]:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        stored = json.loads((out / STUDY_FILE).read_bytes())
        same_study = (stored["format"], stored["study"]) == (STUDY_FORMAT, name)
        if same_study and stored["version"] <= VERSION:
            return {STUDY_FILE, *stored["files"]}
    return set()
