"""Parsing dates and times of day in any common format."""

import contextlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import Any

import numpy as np

from dosetrace._base.checks import Indices
from dosetrace.io._table import Cells, RowError

ORDERS = ("dmy", "mdy", "ymd")
DAY_S = 86_400
NS = 10**9
UNIX_S = (6e8, 4.2e9)  # 1989 to 2103
TICKS_S = (1.0, 1e-3, 1e-6, 1e-9)
NO_TIME = np.iinfo(np.int64).min
WANTED = "expected a time such as 2024-03-01T09:30:00.250, 01.03.2024 09:30:00 or 09:30:00"

# Both Python and pyarrow read this pattern.
_PATTERN = (
    r"^[\s']*(?:(?P<date>[^:]*?[0-9A-Za-z.])[Tt\s_,-]+)?(?P<h>\d{1,3}):(?P<m>\d{1,2})(?::(?P<s>\d{1,2}))?"
    r"(?:(?P<mark>[.,:])(?P<fraction>\d{1,18}))?\s*(?P<half>[AaPp])?(?:\.?[Mm]\.?)?\s*"
    r"(?P<zone>(?:[Zz]|UTC|GMT|utc|gmt)?\s*(?:[+-]\d{1,2}(?::?\d\d)?)?)[\s']*$"
)
_STAMP = re.compile(_PATTERN, re.ASCII)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/._ ]) ?(\d{1,2})\2 ?(\d{1,4})\.?|(\d{4})(\d\d)(\d\d)")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"


@dataclass(frozen=True)
class TimestampFormat:
    """The date, hour and time zone of one timestamp, which tell a file's format."""

    date: str
    hour: int
    zone: tzinfo | None


def is_timestamp(text: str) -> bool:
    return len(text) < 80 and bool(_STAMP.match(text))


def is_date(text: str) -> bool:
    return bool(interpretations(text))


def format_of(text: str) -> TimestampFormat | None:
    found = _STAMP.match(text) if len(text) < 80 else None
    return found and TimestampFormat(found["date"] or "", int(found["h"]), zone_of(found["zone"]))


def zone_of(text: str | None) -> tzinfo | None:
    if not (found := re.search(r"([+-])(\d\d?):?(\d\d)?$", text or "")):
        return UTC if text and text.strip() else None
    offset = timedelta(hours=min(int(found[2]), 23), minutes=int(found[3] or 0) % 60)
    return timezone(-offset if found[1] == "-" else offset)


def interpretations(text: str) -> dict[str, date]:
    """Give the day that a date stands for, in each order in which it can be read."""
    text = text.strip()
    if found := _NUMERIC_DATE.fullmatch(text):
        a, b, c = (part for part in found.groups() if part and part.isdigit())
        parts = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
        if len(a) > 2:
            parts = dict.fromkeys(ORDERS, parts["ymd"])
        return {order: day for order, each in parts.items() if (day := _day(*each))}
    if len(text) < 40 and re.search(_MONTHS, text.lower()) and len(re.findall(r"\d+", text)) == 2:
        from dateutil import parser

        with contextlib.suppress(ValueError, OverflowError):
            return dict.fromkeys(ORDERS, parser.parse(text, dayfirst=True, ignoretz=True).date())
    return {}


def possible_orders(seen: Iterable[tuple[str, int]]) -> list[str]:
    """List the date orders that fit a file's sequence of dates and hours.

    Orders that give the same days count as one.
    """
    dates = [(text, hour, days) for text, hour in seen if (days := interpretations(text))]
    orders = [order for order in ORDERS if all(order in days for *_, days in dates)]
    midnights = [(a, b) for (_, late, a), (_, early, b) in pairwise(dates) if late - early == 23]
    if midnights:
        orders = [o for o in orders if any((b[o] - a[o]).days == 1 for a, b in midnights)] or orders
    # With dots the day comes first. A two-digit year comes first only with dashes.
    first = dates[0][0] if dates else ""
    usual = ("dmy",) if "." in first else ORDERS if "-" in first else ORDERS[:2]
    orders = [order for order in orders if order in usual] or orders
    return list({tuple(days[o] for *_, days in dates): o for o in reversed(orders)}.values())[::-1]


def nanoseconds(cells: Cells, order: str) -> Indices:
    """Give ns since 1970, or since midnight without a date. An empty cell gives `NO_TIME`."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    if not pa.types.is_string(cells.type):
        return _typed_ns(cells)
    first = next((text for cell in cells if (text := cell.as_py())), "")
    if re.match(r"\d{4}-", first):
        with contextlib.suppress(pa.ArrowInvalid):
            zoned = re.search(r":.*[Z+-]", first)
            return _typed_ns(cells.cast(pa.timestamp("ns", "UTC" if zoned else None)))
    if found := re.search(r":\d\d[.,:](\d{3})$", first):
        # Many rows share all but their milliseconds, and so need to be read only once.
        with contextlib.suppress(pa.ArrowInvalid, RowError):
            raw = cells.view(pa.binary())
            rest = pc.binary_slice(raw, 0, -3).view(pa.string()).dictionary_encode()
            if pc.all(pc.ends_with(rest.dictionary, found[0][3])).as_py() and not cells.null_count:
                whole = _parsed_ns(pc.binary_join_element_wise(rest.dictionary, "000", ""), order)
                ms = pc.binary_slice(raw, -3, 80).view(pa.string()).cast(pa.uint16()).to_numpy()
                return np.asarray(whole[rest.indices.to_numpy()] + ms.astype(np.int64) * 10**6)
    return _parsed_ns(cells, order)


def unix_tick_s(stamp: float, stated_s: float | None = None) -> float | None:
    ticks_s = (stated_s,) if stated_s else TICKS_S
    return next((tick_s for tick_s in ticks_s if UNIX_S[0] < stamp * tick_s < UNIX_S[1]), None)


def moment(count_ns: int, zone: tzinfo | None) -> datetime:
    start = datetime(1970, 1, 1, tzinfo=zone and UTC) + timedelta(microseconds=count_ns // 1000)
    return start.astimezone(zone) if zone else start


def _day(year: str, month: str, day: str) -> date | None:
    full = int(year) + (0 if len(year) > 2 else 1900 if int(year) > 68 else 2000)
    with contextlib.suppress(ValueError):
        if len(year) in (2, 4) and 1700 < full < 2250:
            return date(full, int(month), int(day))
    return None


def _typed_ns(cells: Cells) -> Indices:
    import pyarrow as pa

    if pa.types.is_timestamp(cells.type):
        kind = pa.timestamp("ns", cells.type.tz)
    else:
        kind = pa.duration("ns") if pa.types.is_duration(cells.type) else pa.time64("ns")
    counts = cells.cast(kind, safe=False).view(pa.int64())
    return np.asarray((counts.fill_null(NO_TIME) if counts.null_count else counts).to_numpy())


def _parsed_ns(cells: Cells, order: str) -> Indices:
    import pyarrow as pa
    import pyarrow.compute as pc

    parts = pc.extract_regex(cells, _PATTERN)

    def each(name: str, convert: Any) -> Indices:
        texts = pc.struct_field(parts, name).fill_null("").dictionary_encode()
        values = np.array([convert(text) for text in texts.dictionary.to_pylist()], np.int64)
        return np.asarray(values[texts.indices.to_numpy()])

    hour, minute, second = (each(name, lambda text: int(text or -1)) for name in "hms")
    half = each("half", lambda text: " ap".index(text.lower() or " "))
    day = each("date", lambda text: _days(text, order))
    digits = pc.struct_field(parts, "fraction").fill_null("")
    fraction = pc.utf8_rpad(pc.utf8_slice_codeunits(digits, 0, 9), 9, "0").cast(pa.int64())
    length = pc.binary_length(digits).to_numpy().astype(np.int64)
    # A fraction after a colon counts milliseconds: 09:30:00:20 ends in 20 ms, not 200.
    is_count = (each("mark", lambda text: text == ":") > 0) & (length < 3)
    fraction = fraction.to_numpy() // np.where(is_count, 10 ** (3 - length.clip(0, 3)), 1)
    hour = np.where(half > 0, hour % 12 + 12 * (half - 1), hour)
    clock_s = 3600 * hour + 60 * minute + second.clip(0)
    clock_s = np.where((second < 0) & (length > 0), 60 * hour + minute, clock_s)  # as in 59:59.9

    present = cells.is_valid().to_numpy(zero_copy_only=False)
    if (wrong := present & ((minute < 0) | (minute > 59) | (second > 60) | (day == NO_TIME))).any():
        row = int(np.argmax(wrong))
        raise RowError(row, f"{WANTED}; received {cells[row].as_py()[:60]!r}")
    offset_s = each("zone", _offset_s)
    return np.where(present, (day * DAY_S + clock_s - offset_s) * NS + fraction, NO_TIME)


def _days(text: str, order: str) -> int:
    if not text or (elapsed := re.fullmatch(r"(\d{1,4}) days?", text)):
        return int(elapsed[1]) if text and elapsed else 0
    day = interpretations(text).get(order)
    return (day - date(1970, 1, 1)).days if day and 1700 < day.year < 2250 else NO_TIME


def _offset_s(text: str) -> int:
    offset = (zone_of(text) or UTC).utcoffset(None)
    return int(offset.total_seconds()) if offset else 0
