"""Delimited text as a table.

Runs of lines are parsed by pyarrow on a few threads. A run that it refuses is tidied line by line
and parsed again, so that only untidy files pay for their faults.
"""

import contextlib
import re
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from dosetrace._base.warn import warn
from dosetrace.errors import DamagedFileWarning, DosetraceWarning, InputError, SkippedDataWarning
from dosetrace.io._table import HEAD_ROWS, Block, RowError, Table
from dosetrace.io._text._devices import with_device_defaults, with_unlabelled_metadata
from dosetrace.io._text._header import find_metadata, listed_headings
from dosetrace.io._text._layout import (
    HEADER_BYTES,
    HEADER_LINES,
    Layout,
    fields,
    find_layout,
    is_comment,
)
from dosetrace.io._text._lines import MAX_LINE_BYTES, CutShortError, as_utf8, line_blocks, too_long
from dosetrace.io._text._parsing import Parser

MAX_THREADS = 4
MAX_FOOTER_LINES = 3


def read_table(path: Path, name: str, stem: str) -> Table:
    lines, whole = _first_lines(path, name)
    layout = find_layout(name, lines, whole)
    layout, metadata = with_unlabelled_metadata(
        lines, layout, find_metadata(layout.header, layout.decimal_mark)
    )
    listed = listed_headings(layout.header, len(layout.is_number))
    if listed and len(layout.headings or ()) <= 1:
        layout = replace(layout, headings=listed)
    headings, metadata = with_device_defaults(stem, layout, metadata)
    text = _Text(path, name, layout)
    rows = lines[layout.first_line :]
    rows = _without_footer(rows, layout) if whole else rows
    try:
        head = text.parser.parse("\n".join([*rows[:HEAD_ROWS], ""]).encode(), careful=True)[0]
    except RowError as error:
        raise InputError(f"{name}, {text.locate(error.row)}: {error.problem}") from None
    return Table(name, stem, headings, head, metadata, text.blocks, text.locate)


def _first_lines(path: Path, name: str) -> tuple[list[str], bool]:
    """Give the file's first lines, and whether they are all that it has."""
    head = b""
    with contextlib.suppress(CutShortError):
        for block in line_blocks(path, name):
            head += block
            if len(head) > HEADER_BYTES:
                break
    whole = len(head) <= HEADER_BYTES
    if len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head[:4096])) > 3:
        raise InputError(f"{name} is not text, nor any kind of recording that dosetrace reads")
    head = as_utf8(head[: HEADER_BYTES + MAX_LINE_BYTES].replace(b"\0", b"").rstrip(b"\x1a"))
    lines = head.splitlines()
    longest = max(lines, key=len, default=b"")
    if len(longest) > MAX_LINE_BYTES:
        raise too_long(name, longest)
    whole = whole and len(lines) <= HEADER_LINES
    return [line.decode() for line in (lines if whole else lines[:-1][:HEADER_LINES])], whole


def _without_footer(lines: list[str], layout: Layout) -> list[str]:
    """Drop empty lines at the end, and a few that are not rows, such as one that is cut short."""
    end, left = len(lines), MAX_FOOTER_LINES
    while end > 1 and not layout.holds(lines[end - 1]):
        if _has_content(lines[end - 1]):
            left -= 1
            if left < 0 or _is_faulty_row(lines[end - 1], layout, end == len(lines)):
                break
        end -= 1
    return lines[:end]


def _has_content(line: str) -> bool:
    return bool(line.strip(" \t,;")) and not is_comment(line)


def _is_faulty_row(line: str, layout: Layout, is_last: bool) -> bool:
    """Tell a row with a wrong cell, which is an error, from words or a row that was cut."""
    cells = fields(line, layout.separator)
    if len(cells) < len(layout.is_number) or not re.match(r"[-+.]?\d", cells[0]):
        return False
    return not (is_last and re.fullmatch(r"[-+]?[\d.,]*([eE][-+]?)?", cells[-1]))


class _Text:
    def __init__(self, path: Path, name: str, layout: Layout) -> None:
        self._path, self._name, self._layout = path, name, layout
        self._warned: set[str] = set()
        self.parser = Parser(layout)

    def blocks(self) -> Iterator[Block]:
        import pyarrow as pa

        threads = min(pa.cpu_count(), MAX_THREADS)
        waiting: deque[Future[tuple[Block, Counter[str]]]] = deque()
        remarks: Counter[str] = Counter()

        def oldest() -> Block:
            block, counts = waiting.popleft().result()
            remarks.update(counts)
            return block

        with ThreadPoolExecutor(threads) as pool:
            for text in self._data():
                waiting.append(pool.submit(self.parser.parse, text))
                if len(waiting) > threads + 1:
                    yield oldest()
            while waiting:
                yield oldest()
        for remark, count in (+remarks).items():
            self._warn(SkippedDataWarning, remark.format(count))

    def locate(self, row: int) -> str:
        line = self._layout.first_line + 1
        for text in self._data():
            lines = text.splitlines()
            kept = self.parser.rows_among(lines)[0]
            if row < len(kept):
                return f"line {line + kept[row]}"
            row, line = row - len(kept), line + len(lines)
        return "near its end"

    def _data(self) -> Iterator[bytes]:
        """Give the lines from the first row to the last."""
        skipped, held = 0, b""
        try:
            for text in line_blocks(self._path, self._name):
                if left := self._layout.first_line - skipped:
                    above = text.splitlines(keepends=True)[:left]
                    text, skipped = text[sum(map(len, above)) :], skipped + len(above)
                if held and len(text) > MAX_LINE_BYTES:
                    yield held
                    held = b""
                held = held + text if held else text
        except CutShortError:
            self._warn(DamagedFileWarning, "it is cut short; reading the lines that are whole")
        if held := self._to_last_row(held):
            yield held

    def _to_last_row(self, text: bytes) -> bytes:
        text = text.rstrip(b"\0\x1a")
        tail = text[-MAX_LINE_BYTES:].splitlines(keepends=True)[len(text) > MAX_LINE_BYTES :][-500:]
        lines = [as_utf8(line).decode().rstrip("\r\n") for line in tail]
        kept = _without_footer(lines, self._layout)
        unended = lines and len(kept) == len(lines) and not text.endswith((b"\n", b"\r"))
        if unended and lines[-1].strip() and _ends_early(lines, self._layout):
            kept = lines[:-1]
        if any(map(_has_content, lines[len(kept) :])):
            message = "left out its last line, which is cut short or is not a row of the table"
            self._warn(DamagedFileWarning, message)
        return text[: len(text) - sum(map(len, tail[len(kept) :]))]

    def _warn(self, kind: type[DosetraceWarning], message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(kind(f"{self._name}: {message}"))


def _ends_early(lines: list[str], layout: Layout) -> bool:
    """Recognise a truncated last cell: empty, or with fewer decimals than all those above it."""
    cells = [fields(line, layout.separator)[-1] for line in lines[-30:] if line.strip()]
    *before, last = (len(cell.partition(layout.decimal_mark)[2]) if cell else -1 for cell in cells)
    if last < 0:
        return bool(before) and min(before) >= 0
    return layout.is_number[-1] and len(before) > 10 and last < min(before) == max(before)
