"""Tables in which a column says which sensor each row is from."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dosetrace.errors import InputError
from dosetrace.io._table import HEAD_ROWS, Block, Table

MOST_SENSORS = 32
_KEY = re.compile(r"(\w+[ _]?)?(type|sensor|signal|channel|stream|kind)([ _]?name)?", re.IGNORECASE)
_SENSOR = re.compile(r"e[ck]g|acc|gyr|grav|mag|resp|breath|ppg|rr\b|rtor|heart|hr\b", re.IGNORECASE)
_VALUE = re.compile(r"measurement|values?|data|samples?|reading", re.IGNORECASE)


def by_sensor(table: Table) -> list[Table]:
    """Give a table for each sensor, in which a column such as "value" is named after it."""
    key = next((i for i in range(len(table.headings or ())) if _names_sensors(table, i)), None)
    if key is None:
        return [table]
    seen: dict[str, None] = {}

    def note_sensors(block: Block) -> None:
        seen.update(dict.fromkeys(block.column(key).drop_null().unique().to_pylist()))
        if len(seen) > MOST_SENSORS:
            raise InputError(f"{table.name} mixes over {MOST_SENSORS} sensors; split it by sensor")

    table.each_block(note_sensors)
    tables = []
    for sensor in seen:
        own = [sensor if _VALUE.fullmatch(each) else each for each in table.headings or ()]
        part = replace(table, stem=sensor, headings=own)
        if len(seen) > 1:
            blocks = partial(_rows_of, table, key, sensor)
            head = next(filter(len, blocks()))[:HEAD_ROWS]
            locate = partial(lambda sensor, row: f"row {row + 1} of {sensor}", sensor)
            part = replace(part, head=head, blocks=blocks, locate=locate)
        tables.append(part)
    return tables


def _names_sensors(table: Table, column: int) -> bool:
    cells = table.head.column(column)
    if cells.type != "string" or not _KEY.fullmatch((table.headings or [])[column][:40]):
        return False
    return any(map(_SENSOR.match, cells.drop_null().unique().to_pylist()))


def _rows_of(table: Table, key: int, sensor: str) -> Iterator[Block]:
    import pyarrow.compute as pc

    return (block.filter(pc.equal(block.column(key), sensor)) for block in table.blocks())
