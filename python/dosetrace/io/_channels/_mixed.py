"""Tables in which a column says which sensor each row is from."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from dosetrace.errors import InputError
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of
from dosetrace.io._table import HEAD_ROWS, Block, Table

MAX_SENSORS = 32
_KEY = re.compile(
    r"(\w+[ _]?)?(type|sensor|signal|channel|stream|kind|device|lead|side|wrist|hand|subject"
    r"|participant)([ _]?(name|id))?",
    re.IGNORECASE,
)
_SENSOR = re.compile(
    r"e[ck]g|acc|gyr|grav|mag|resp|breath|ppg|rr\b|rtor|heart|hr\b|steps", re.IGNORECASE
)
_VALUE = re.compile(r"measurement|values?|data|samples?|reading", re.IGNORECASE)


def by_sensor(table: Table) -> list[Table]:
    """Give a table for each sensor, in which a column such as "value" is named after it."""
    key = next((i for i in range(len(table.headings or ())) if _is_sensor_column(table, i)), None)
    if key is None:
        return [table]
    seen: dict[str, None] = {}

    def note_sensors(block: Block) -> None:
        sensors = block.column(key).cast("string").drop_null().unique().to_pylist()
        seen.update(dict.fromkeys(sensors))
        if len(seen) > MAX_SENSORS:
            raise InputError(f"{table.name} mixes over {MAX_SENSORS} sensors; split it by sensor")

    table.each_block(note_sensors)
    tables = []
    for sensor in seen:
        own = [sensor if _VALUE.fullmatch(each) else each for each in table.headings or ()]
        if sensor.lower() in ("left", "right", "l", "r"):
            own = [f"{sensor} {each}" if axis_of(*names.split_unit(each)) else each for each in own]
        part = replace(table, stem=sensor, headings=own)
        if len(seen) > 1:
            blocks = partial(_rows_of, table, key, sensor)
            head = next(filter(len, blocks()))[:HEAD_ROWS]
            locate = partial(lambda sensor, row: f"row {row + 1} of {sensor}", sensor)
            part = replace(part, head=head, blocks=blocks, locate=locate)
        tables.append(part)
    return tables


def _is_sensor_column(table: Table, column: int) -> bool:
    cells = table.head.column(column)
    if not _KEY.fullmatch((table.headings or [])[column][:40]):
        return False
    values = cells.drop_null().cast("string").to_pylist()
    interleaved = 3 * sum(a != b for a, b in pairwise(values)) > len(values) > 8 * len(set(values))
    if interleaved and re.search("(?i)subject|participant", (table.headings or [])[column]):
        raise InputError(f"{table.name} mixes several people's rows; split it by person")
    return interleaved or any(map(_SENSOR.match, set(values)))


def _rows_of(table: Table, key: int, sensor: str) -> Iterator[Block]:
    import pyarrow.compute as pc

    for block in table.blocks():
        yield block.filter(pc.equal(block.column(key).cast("string"), sensor))
