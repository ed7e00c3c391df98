"""A command's result, in the form that the user asks for."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dosetrace._base.charts import Chart
from dosetrace._base.files import replacing
from dosetrace._base.tables import Columns
from dosetrace.cli._output import emit, note
from dosetrace.cli._pictures import save_picture
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.io._internal import BY_SUFFIX, as_bids, as_csv, as_json, as_parquet, is_simulated
from dosetrace.report._internal import data_of, figure_of

OF_TABLES = ("table", "csv", "json", "parquet")
OF_EVENTS = (*OF_TABLES, "bids")
OF_BEATS = (*OF_TABLES, "wfdb")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    parquet = "parquet"
    bids = "bids"
    wfdb = "wfdb"


Formats = Annotated[
    Format | None,
    typer.Option(
        "--format", help="By default, that of the output's suffix; bids is for events, wfdb beats."
    ),
]


@dataclass(frozen=True)
class Forms:
    """A result's forms of output, each of which is built only if it is wanted."""

    kind: str
    about: Mapping[str, object]  # what JSON and Parquet say of the whole
    text: Callable[[], str]
    columns: Callable[[], Columns]
    document: Callable[[], Mapping[str, object]]  # the rest of the JSON
    chart: Callable[[], Chart] | None = None
    summary: str | None = None  # for standard error, unless the text is on the screen
    events: Sequence[Event] = ()
    start: datetime | None = None
    annotations: Callable[[], bytes] = bytes


def format_for(
    chosen: Format | None, output: Path | None, usual: str, allowed: Sequence[str]
) -> Format:
    """Refuse, before any work, one that cannot be written."""
    format_ = Format(chosen or BY_SUFFIX.get(output.suffix.lower() if output else "", usual))
    if format_ not in allowed:
        raise InputError(f"this command writes {', '.join(allowed)}; received {format_}")
    if format_ in (Format.parquet, Format.wfdb) and not output and sys.stdout.isatty():
        raise InputError(f"{format_} is not text; give -o FILE")
    return format_


def deliver(
    forms: Forms,
    format_: Format,
    output: Path | None,
    files: Sequence[Path],
    plot: Path | None = None,
) -> None:
    about = {**forms.about, "data": data_of(map(is_simulated, files))}

    def document() -> dict[str, object]:
        """Include the chart for reports, unless printing to a terminal."""
        chart = forms.chart if output or not sys.stdout.isatty() else None
        return {**about, **forms.document(), **({"picture": chart().stored()} if chart else {})}

    makers: dict[Format, Callable[[], bytes]] = {
        Format.table: lambda: forms.text().encode(),
        Format.csv: lambda: as_csv(forms.columns()),
        Format.json: lambda: as_json(forms.kind, document()),
        Format.parquet: lambda: as_parquet(forms.kind, forms.columns(), about),
        Format.bids: lambda: as_bids(forms.events, forms.start),
        Format.wfdb: forms.annotations,
    }
    content = makers[format_]()
    if output:
        with replacing(output) as file:
            file.write(content)
    elif format_ in (Format.parquet, Format.wfdb):
        sys.stdout.buffer.write(content)
    else:
        emit(content.decode())
    if forms.summary and (output or format_ is not Format.table):
        note(forms.summary)
    if plot and forms.chart:
        save_picture(figure_of(forms.chart(), files[0].name if files else ""), plot)
