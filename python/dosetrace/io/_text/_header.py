"""What the lines above a table say about it. The rest may be personal, and is not kept."""

import contextlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from dosetrace.io._channels._axes import is_known

_IS = r"""\s*(?:[(\[][^)\]]{0,20}[)\]])?["'\s,;:=|]+"""
_AMOUNT = r"(?P<amount>\d+(?:[ \xa0'\u2019]\d{3}(?!\d))?(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_LEAD = r"""^["'#%/\s]*"""
_RATES = (
    rf"(?:sampl(?:e|ing)|measurement|update)[ _-]?(?:rate|freq\w*)(?:[ _]hz)?{_IS}{_AMOUNT}",
    rf"(?:\bfs|\bsrate|{_LEAD}(?:data )?(?:rate|frequency))(?:[ _]hz)?{_IS}{_AMOUNT}",
    # In any language, unless it is about a filter.
    rf"^(?:(?!filt|\b[hl]pf?\b|notch|pass|mains|cut|band|line|range).)*?"
    rf"(?<![\d.-]){_AMOUNT}(?= ?k?h(ert)?z\b)",
)
_PERIOD = rf"{_LEAD}(?:sampl(?:e|ing)[ _]?)?(?:interval|period){_IS}{_AMOUNT} ?(?P<unit>m?s)\b"
_EPOCH = rf"{_LEAD}epoch (?:period|length){_IS}(\d+):(\d\d):(\d\d)"
_START = r"start(?:ed)?|record(?:ed|ing)(?:[ _]start)?"
_UNIT = "units?|einheit|unit[éà]|unidade?|eenheid|enhet"
_WHEN = r"[ _]?(?:date|time|date[ _/]?time|timestamp|at|on)"
_ENTRY = re.compile(
    rf"{_LEAD}(?:sep=|(?:{_UNIT}|lead|name|participant|subject|user|person|sex|gender"
    r"|age|height|weight|(?:date of )?birth\w*|dob"
    r"|(?:patient|first|last|full|subject)[ _]?name|patient|fs|start(?:[ _]?(?:date|time))?"
    r"|sampl(?:e|ing)[ _-]?(?:rate|freq\w*)(?: ?\(hz\))?|additional information)"
    r"""["']?\s*[,;:=\t]\s*(?:"[^"]*"|(?:\d+,)?[^,;\t]*)[,;\t\s]*$)""",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Facts:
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
    heads_two = value.lower() in ("end", "stop", "value") or is_known(value)
    return key.lower() == "lead" or not heads_two


def find_facts(header: Sequence[str], decimal_mark: str) -> Facts:
    lines = [line[:500] for line in _unfolded(header)]
    order = _first(lines, r"date format\W+([dmy])") or ""
    return Facts(
        fs=_rate(lines, decimal_mark),
        start=_start(lines),
        zone=_first(lines, rf"{_LEAD}time ?zone{_IS}(?:gmt|utc)? ?([+-]\d\d?(?::?\d\d)?)"),
        unit=_only(lines, rf"""{_LEAD}(?:{_UNIT}){_IS}([^\s,;"]{{1,12}})[\s,;"]*$"""),
        label=_only(lines, rf"""{_LEAD}lead{_IS}((?:lead )?\w{{1,4}})[\s,;"]*$"""),
        date_order={"d": "dmy", "m": "mdy", "y": "ymd"}.get(order.lower()),
    )


def listed_headings(header: Sequence[str], width: int) -> list[str] | None:
    """Take the names from JSON, where a sensor's name is better than that of its socket."""
    entries = {k: list(map(str, v)) for k, v in _json_entries(header) if isinstance(v, list)}
    labels, sensors = entries.get("label", []), entries.get("sensor", [])
    better = dict(zip(labels, sensors, strict=False)) if len(set(sensors)) == len(labels) else {}
    better = {label: sensor for label, sensor in better.items() if sensor.isalpha()}
    for key in ("column", "columns", "label", "labels", "channels"):
        if width - 1 <= len(listed := entries.get(key, [])) <= width and listed:
            return [better.get(each, each) for each in listed] + [""] * (width - len(listed))
    return None


def _unfolded(header: Sequence[str]) -> Iterator[str]:
    yield from (line for line in header if not _json_of(line))
    for key, value in _json_entries(header):
        yield f"{key}: {value}"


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
    """Give None if the lines disagree."""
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
    values = [found[1] for key in keys for found in _matches(lines, f"{_LEAD}{key}{_IS}{value}")]
    dates = [each for each in values if re.search(r"\d[-/. ]\w+[-/. ,]+\d|\d{8}|\d, \d{4}", each)]
    times = [each for each in values if ":" in each]
    if dates and times and dates[0] not in times:
        return times[0] if times[0] in dates else f"{dates[0]} {times[0]}"
    return next(iter(dates or times), None)
