"""A report on any results."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dosetrace._base.checks import choice
from dosetrace._base.files import PathLike, as_path, replacing
from dosetrace.errors import InputError
from dosetrace.report._html import as_html
from dosetrace.report._page import GIVEN_DATA, Page
from dosetrace.report._plots import described, folder_of
from dosetrace.report._recording import recording_page
from dosetrace.report._stored import stored_page


def write(results: object, out: PathLike, *, data: str | None = None, title: str = "") -> None:
    """Write one HTML file that holds its own pictures, and so works offline.

    Parameters
    ----------
    results : a result or a path, a list of them, or a mapping of names to them
        A result is any that `plot` takes. A path is a study's or an archive's output folder, or a
        command's JSON or Parquet file.
    out : path
        It is written whole or not at all.
    data : {"real", "semi-synthetic", "simulated"}, optional
        What the report calls the data. Stored results know whether their files were marked as
        simulated; of arrays, only you can say.
    title : str, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(900, cigarettes_s=[200])
    >>> dt.report.write(dt.smoking.detect(made.accel, made.fs), "wrist.html", data="simulated")
    """
    path = as_path(out)
    require_html(path)
    stated = None if data is None else choice("data", data, GIVEN_DATA)
    if isinstance(results, Mapping):
        named = [(str(name), each) for name, each in results.items()]
    else:
        named = [("", x) for x in (results if isinstance(results, list | tuple) else [results])]
    if not named:
        raise InputError("results must hold at least one result; received none")
    pages = [replace(page, data=stated or page.data) for page in (_page(*each) for each in named)]
    content = as_html(pages, title or (pages[0].title if len(pages) == 1 else "dosetrace report"))
    with replacing(path) as file:
        file.write(content)


def require_html(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report must end in .html; received {path}")


def _page(name: str, result: Any) -> Page:
    if path := Path(result) if isinstance(result, str | os.PathLike) else folder_of(result):
        page = stored_page(path)
        return replace(page, title=name or page.title)
    title, chart, stored = described(result)
    return recording_page(title, {**stored, "picture": chart.stored()}, name)
