"""The metadata in the lines above a table. The rest may be personal, and is not kept."""

import contextlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from dosetrace.io._channels._axes import is_known

_KEY_END = r"""\s*(?:[(\[][^)\]]{0,20}[)\]])?["'\s,;:=|]+"""
_AMOUNT = r"(?P<amount>\d+(?:[ \xa0'\u2019]\d{3}(?!\d))?(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_LINE_START = r"""^["'#%/\s]*"""
_RATES = (
    rf"(?:sampl(?:e|ing)|measurement|update)[ _-]?(?:rate|freq\w*)(?:[ _]hz)?{_KEY_END}{_AMOUNT}",
    rf"(?:\bfs|\bsrate|{_LINE_START}(?:data )?(?:rate|frequency))(?:[ _]hz)?{_KEY_END}{_AMOUNT}",
    # In any language, unless it is about a filter.
    rf"^(?:(?!filt|\b[hl]pf?\b|notch|pass|mains|cut|band|line|range).)*?"
    rf"(?<![\d.-]){_AMOUNT}(?= ?k?h(ert)?z\b)",
)
_PERIOD = (
    rf"{_LINE_START}(?:sampl(?:e|ing)[ _]?)?(?:interval|period){_KEY_END}{_AMOUNT} ?(?P<unit>m?s)\b"
)
_EPOCH = rf"{_LINE_START}epoch (?:period|length){_KEY_END}(\d+):(\d\d):(\d\d)"
_START = r"start(?:ed)?|record(?:ed|ing)(?:[ _]start)?"
_UNIT = "units?|einheit|unit[éà]|unidade?|eenheid|enhet"
_WHEN = r"[ _]?(?:date|time|date[ _/]?time|timestamp|at|on)"
_ENTRY = re.compile(
    rf"{_LINE_START}(?:sep=|(?:{_UNIT}|lead|name|participant|subject|user|person|sex|gender"
    r"|age|height|weight|(?:date of )?birth\w*|dob"
    r"|(?:patient|first|last|full|subject)[ _]?name|patient|fs|start(?:[ _]?(?:date|time))?"
    r"|sampl(?:e|ing)[ _-]?(?:rate|freq\w*)(?: ?\(hz\))?|additional information)"
    r"""["']?\s*[,;:=\t]\s*(?:"[^"]*"|(?:\d+,)?[^,;\t]*)[,;\t\s]*$)""",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Metadata:
    fs: float | None = None
    start: str | None = None  # a date, a time of day, both, or a Unix time, as written
    zone: str | None = None  # such as "-04"
    unit: str | None = None  # of the only signal, or of x, y and z
    label: str | None = None  # of the only signal
    date_order: str | None = None


def is_entry(line: str) -> bool:
    """Recognise a key with its value, which is neither headings nor data."""
    if len(line) > 500 or not _ENTRY.match(line):
        return False
    key, value = (cell.strip("\"' #") for cell in re.split("[,;:=\t]", line)[:2])
    is_heading = value.lower() in ("end", "stop", "value") or is_known(value)
    return key.lower() == "lead" or not is_heading


def find_metadata(header: Sequence[str], decimal_mark: str) -> Metadata:
    lines = [line for line in header if not _json_of(line)]
    lines += [f"{key}: {value}" for key, value in _json_entries(header)]
    lines = [line[:500] for line in lines]
    order = _first(lines, r"date format\W+([dmy])") or ""
    return Metadata(
        fs=_rate(lines, decimal_mark),
        start=_start(lines),
        zone=_first(
            lines, rf"{_LINE_START}time ?zone{_KEY_END}(?:gmt|utc)? ?([+-]\d\d?(?::?\d\d)?)"
        ),
        unit=_only(lines, rf"""{_LINE_START}(?:{_UNIT}){_KEY_END}([^\s,;"]{{1,12}})[\s,;"]*$"""),
        label=_only(lines, rf"""{_LINE_START}lead{_KEY_END}((?:lead )?\w{{1,4}})[\s,;"]*$"""),
        date_order={"d": "dmy", "m": "mdy", "y": "ymd"}.get(order.lower()),
    )


def listed_headings(header: Sequence[str], width: int) -> list[str] | None:
    """Take the headings from a JSON header, preferring a sensor's name to that of its port."""
    entries = {k: list(map(str, v)) for k, v in _json_entries(header) if isinstance(v, list)}
    labels, sensors = entries.get("label", []), entries.get("sensor", [])
    better = dict(zip(labels, sensors, strict=False)) if len(set(sensors)) == len(labels) else {}
    better = {label: sensor for label, sensor in better.items() if sensor.isalpha()}
    for key in ("column", "columns", "label", "labels", "channels"):
        listed = entries.get(key, [])
        if listed and width - 1 <= len(listed) <= width:
            return [better.get(each, each) for each in listed] + [""] * (width - len(listed))
    return None


def _json_of(line: str) -> dict[str, Any]:
    with contextlib.suppress(ValueError, RecursionError):
        if (text := line.lstrip("#%/ ").rstrip(",;\t ")).startswith("{"):
            return dict(json.loads(text))
    return {}


def _json_entries(header: Sequence[str]) -> Iterator[tuple[str, Any]]:
    waiting = list(filter(None, map(_json_of, header)))
    while waiting:
        for key, value in waiting.pop(0).items():
            if isinstance(value, dict):
                waiting.append(value)
            else:
                yield key.lower(), value


def _matches(lines: Sequence[str], pattern: str) -> list[re.Match[str]]:
    search = re.compile(pattern, re.IGNORECASE).search
    return list(filter(None, map(search, lines)))


def _first(lines: Sequence[str], pattern: str) -> str | None:
    return next((found[1] for found in _matches(lines, pattern)), None)


def _only(lines: Sequence[str], pattern: str) -> str | None:
    values = {found[1] for found in _matches(lines, pattern)}
    return values.pop() if len(values) == 1 else None


def _rate(lines: Sequence[str], decimal_mark: str) -> float | None:
    """Give the sampling rate that the lines state; None if they state none, or disagree."""
    for found in _matches(lines, _EPOCH):
        if period_s := 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3]):
            return 1 / period_s
    named = _matches(lines, _RATES[0]) or _matches(lines, _RATES[1])
    rates = {_amount(found, decimal_mark) for found in named}
    for found in [] if rates else _matches(lines, _PERIOD):
        rates.add(1000 ** (len(found["unit"]) - 1) / (_amount(found, decimal_mark) or float("inf")))
    rates = rates or {_amount(found, decimal_mark) for found in _matches(lines, _RATES[2])}
    return rate if len(rates) == 1 and 0 < (rate := rates.pop()) < 1e7 else None


def _amount(found: re.Match[str], decimal_mark: str) -> float:
    text, after = re.sub(r"[^\d.,eE+-]", "", found["amount"]), found.string[found.end() :].lower()
    ends_cell = not re.match(r' ?k?h|"', after)
    if (
        re.fullmatch(r"[1-9]\d{0,2}(\.000|,\d{3})", text)
        and decimal_mark not in text
        and ("." in text or not ends_cell or ":" in found[0])
    ):
        text = re.sub(r"[.,]", "", text)
    elif decimal_mark != "," and ends_cell:
        text = text.split(",")[0]
    amount = float(text.replace(",", "."))
    if not found.groupdict().get("unit") and re.match(r" ?ms\b", after):
        return 1000 / amount if amount else 0.0
    return amount * (1000 if re.match(r" ?k(hz|\b)", after) or "khz" in found[0].lower() else 1)


def _start(lines: Sequence[str]) -> str | None:
    """Join a date and a time that are given apart."""
    value = r"((?:\d|[a-z]{3,9}\.? \d)[^\";\t]*?)[\s,;\"]*$"
    keys = (f"(?:{_START})(?:{_WHEN})?", _WHEN)
    values = [
        found[1]
        for key in keys
        for found in _matches(lines, f"{_LINE_START}{key}{_KEY_END}{value}")
    ]
    dates = [each for each in values if re.search(r"\d[-/. ]\w+[-/. ,]+\d|\d{8}|\d, \d{4}", each)]
    times = [each for each in values if ":" in each]
    if dates and times and dates[0] not in times:
        return times[0] if times[0] in dates else f"{dates[0]} {times[0]}"
    return next(iter(dates or times), None)
