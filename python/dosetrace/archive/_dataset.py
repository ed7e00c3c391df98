"""The Parquet files that a run leaves."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path
from typing import Any

from dosetrace.archive._cache import storing
from dosetrace.archive._findings import Findings
from dosetrace.archive._plan import Plan
from dosetrace.archive._result import TABLES, Failure
from dosetrace.errors import InputError

FORMAT, VERSION = "dosetrace.archive", 1
_CLOCK = {"start": "timestamp[ms]", "utc_offset_s": "int32"}
_HOURS = dict.fromkeys(("recorded_h", "usable_h", "judged_h"), "double")
# Any column not named here is text, or an event's detail.
TYPES = {
    "events": {
        "participant": "",
        "recording": "",
        "kind": "",
        "start_s": "double",
        "end_s": "double",
        **_CLOCK,
        "score": "double",
    },
    "days": {"participant": "", "day": "int32", "date": "date32", **_HOURS, "events": "int32"},
    "recordings": {
        "participant": "",
        "recording": "",
        **_CLOCK,
        **_HOURS,
        "events": "int32",
        "files": "list",
        "notes": "list",
    },
    "failures": {"participant": "", "file": "", "reason": "", "partial": "bool"},
    "inputs": {
        "participant": "",
        "file": "",
        "fingerprint": "",
        "status": "",
        "simulated": "bool",
        "notes": "list",
    },
    "provenance": {
        "format": "",
        "format_version": "int32",
        "version": "",
        "detector": "",
        "method": "",
        "parameters": "",
        "inputs_digest": "",
    },
}

Row = dict[str, Any]
Judged = Sequence[tuple[Plan, Findings]]


def existing_tables(out: Path) -> list[Path]:
    return [*filter(Path.exists, (out / f"{name}.parquet" for name in TABLES))]


def require_own(out: Path) -> None:
    """Refuse to replace what another program, or a later dosetrace, has written."""
    for path in existing_tables(out):
        import pyarrow.parquet as pq

        try:
            about = json.loads(pq.read_schema(path).metadata[b"dosetrace"])
        except (OSError, ValueError, KeyError, TypeError):
            about = {}
        if about.get("format") != FORMAT or about["version"] > VERSION:
            raise InputError(
                f"{path} is not from an archive run of this or an earlier dosetrace; remove it, or "
                "choose another output folder"
            )


def tables_of(judged: Judged, failures: Sequence[Failure]) -> dict[str, list[Row]]:
    return {
        "events": [*_events(judged)],
        "days": [*_days(judged)],
        "recordings": [_recording(*each) for each in judged],
        "failures": [asdict(each) for each in failures],
    }


def write(out: Path, tables: Mapping[str, list[Row]], key: str) -> None:
    """Write the provenance last: while it is there, all the tables are of one run."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    (out / "provenance.parquet").unlink(missing_ok=True)
    # This also makes a reader that is given the whole folder fail, instead of mixing the tables.
    if not (out / "README.txt").exists():
        with storing(out / "README.txt", durable=False) as file:
            file.write(b"Tables from 'dosetrace archive'. Open each Parquet file by itself.\n")
    metadata = {"dosetrace": json.dumps({"format": FORMAT, "version": VERSION, "run": key})}
    for name in TABLES:
        rows, types = tables[name], TYPES[name]
        details = sorted({key for row in rows for key in row} - types.keys())
        columns = {
            key: _array([row.get(key) for row in rows], types.get(key))
            for key in (*types, *details)
        }
        with storing(out / f"{name}.parquet", durable=True) as file:
            pq.write_table(pa.table(columns, metadata=metadata), file)


def _array(cells: list[Any], kind: str | None) -> Any:
    import pyarrow as pa

    if kind is None:
        return pa.array(cells, None if any(cell is not None for cell in cells) else pa.float64())
    return pa.array(
        cells, pa.list_(pa.string()) if kind == "list" else pa.type_for_alias(kind or "string")
    )


def _names(plan: Plan) -> Row:
    return {"participant": plan.first.file.participant, "recording": plan.first.file.name}


def _clock(text: str | None) -> Row:
    """Give the local time, since one column cannot hold several zones."""
    start = datetime.fromisoformat(text) if text else None
    offset = start.utcoffset() if start else None
    return {
        "start": start and start.replace(tzinfo=None),
        "utc_offset_s": None if offset is None else int(offset.total_seconds()),
    }


def _totals(days: Sequence[Sequence[Any]]) -> Row:
    hours = {key: round(sum(day[i] for day in days) / 3600, 9) for i, key in enumerate(_HOURS, 1)}
    return {**hours, "events": sum(day[4] for day in days)}


def _events(judged: Judged) -> Iterator[Row]:
    for plan, findings in judged:
        for event in findings.events:
            own = {key: event[key] for key in ("kind", "start_s", "end_s", "score")}
            yield {**event["details"], **_names(plan), **own, **_clock(event["start"])}


def _recording(plan: Plan, findings: Findings) -> Row:
    files = [part.file.name for part in plan.parts]
    about = {**_clock(findings.start), **_totals(findings.days)}
    return {**_names(plan), **about, "files": files, "notes": findings.notes}


def _days(judged: Judged) -> Iterator[Row]:
    """Count from a participant's first date. Each 24 h without a date is a further day."""
    parts: dict[str, list[list[Any]]] = defaultdict(list)
    for plan, findings in judged:
        parts[plan.first.file.participant] += findings.days
    for participant, own in parts.items():
        by_date = defaultdict(list)
        for part in (part for part in own if part[0]):
            by_date[date.fromisoformat(part[0])].append(part)
        number, first = 0, min(by_date, default=date.min)
        for day, some in [*sorted(by_date.items()), *((None, [x]) for x in own if not x[0])]:
            number = (day - first).days + 1 if day else number + 1
            yield {"participant": participant, "day": number, "date": day, **_totals(some)}
