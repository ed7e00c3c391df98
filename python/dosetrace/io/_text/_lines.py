"""A text file as blocks of whole lines, decompressed and in an ASCII-compatible encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path

from dosetrace.errors import InputError

BLOCK_BYTES = 1 << 21
MAX_LINE_BYTES = 100_000
GZIP = b"\x1f\x8b"


class CutShortError(Exception):
    """A compressed file ends before it should."""


def line_blocks(path: Path, name: str) -> Iterator[bytes]:
    """Yield blocks of whole lines. Only the last block can lack a final line ending."""
    rest = b""
    for data in _transcoded(_unpacked(path, name)):
        # A last CR is held back, since its LF may follow.
        cut = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
        if cut:
            yield b"".join((rest, memoryview(data)[:cut]))
        rest = data[cut:] if cut else rest + data
        if len(rest) > MAX_LINE_BYTES:
            raise too_long(name, rest)
    if rest:
        yield rest


def too_long(name: str, line: bytes) -> InputError:
    if b"\0" in line:
        return InputError(f"{name} is damaged, or is not text")
    return InputError(
        f"{name} has a line of over {MAX_LINE_BYTES:,} bytes, which is the limit; a table needs a "
        "line for each sample"
    )


def as_utf8(text: bytes) -> bytes:
    if text.isascii():
        return text
    try:
        text.decode()
    except UnicodeError:
        return text.decode("cp1252", "replace").encode()
    return text


def _unpacked(path: Path, name: str) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            if not file.peek(2).startswith(GZIP):
                yield from iter(lambda: file.read(BLOCK_BYTES), b"")
                return
            with gzip.GzipFile(fileobj=file) as packed:
                yield from _until_cut(packed)
    except (OSError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name}: {cause}") from error


def _until_cut(file: io.BufferedIOBase) -> Iterator[bytes]:
    """Read in small steps, as a long read that fails gives back nothing."""
    held = bytearray()
    try:
        while data := file.read1(BLOCK_BYTES):
            held += data
            if len(held) >= BLOCK_BYTES:
                yield bytes(held)
                held.clear()
    except EOFError:
        yield bytes(held)
        raise CutShortError from None
    yield bytes(held)


def _transcoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks, b"")
    if not (encoding := _wide_encoding(first)):
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    yield decoder.decode(first).encode()
    for data in chunks:
        yield decoder.decode(data).encode()


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[:400:2], start[1:400:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > 0.9 * len(high) and b"\0" not in low and b"\n" in start:
            return encoding
    return None
