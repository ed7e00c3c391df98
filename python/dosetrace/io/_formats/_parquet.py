"""Parquet files as tables."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dosetrace.errors import InputError
from dosetrace.io._formats._faults import reading
from dosetrace.io._table import BLOCK_ROWS, HEAD_ROWS, Block, Table
from dosetrace.io._text._header import find_metadata
from dosetrace.io._text._layout import MAX_COLUMNS


def read_parquet(path: Path, name: str, stem: str) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with reading(name, "Parquet"), path.open("rb") as file:
        schema = pq.read_schema(file)
    kept = [field for field in schema if _type_for(field.type)]
    if len(kept) > MAX_COLUMNS:
        raise InputError(f"{name} has {len(kept):,} columns, and the limit is {MAX_COLUMNS:,}")
    wanted = pa.schema([(field.name, _type_for(field.type)) for field in kept])

    def blocks(rows: int = min(BLOCK_ROWS, (1 << 21) // max(len(kept), 1))) -> Iterator[Block]:
        with reading(name, "Parquet"), path.open("rb") as file:
            parquet = pq.ParquetFile(file, pre_buffer=False, buffer_size=1 << 20)
            for batch in parquet.iter_batches(rows, columns=wanted.names, use_threads=False):
                yield pa.table(batch).cast(wanted, safe=False)

    if (head := next(blocks(HEAD_ROWS), None)) is None or not kept:
        raise InputError(f"{name} holds no samples")
    headings = ["" if each.startswith("__index_level_") else each for each in wanted.names]
    stored = (schema.metadata or {}).items()
    entries = [b": ".join(each).decode(errors="replace") for each in stored]
    # What pandas keeps in DataFrame.attrs is JSON.
    entries = [each.removeprefix("PANDAS_ATTRS: ") for each in entries if each[:7] != "pandas:"]
    return Table(name, stem, headings, head, find_metadata(entries, "."), blocks)


def _type_for(kind: Any) -> Any:
    """Give the type to read a column as; None if it can hold neither samples nor times."""
    import pyarrow as pa

    types = pa.types
    if types.is_dictionary(kind):
        kind = kind.value_type
    if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        return pa.float64()
    if types.is_string(kind) or types.is_large_string(kind) or types.is_date(kind):
        return pa.string()
    return kind if types.is_temporal(kind) else None
