"""Delimited text in any encoding, as a recording, as labels and as a manifest.

The first bytes of a case choose how the file is named, packed and read. The rest are its text.
"""

import gzip
import re
from datetime import UTC, datetime
from pathlib import Path

import dosetrace as dt
from dosetrace.io._labels import read_labels
from dosetrace.io._manifest import RECORDING, read_rows
from fuzz.case import Case
from fuzz.text_seeds import LABELS, MANIFESTS, RECORDINGS

ENTRIES = ("read",) * 6 + ("labels", "manifest")
NAMES = ("a.csv", "ACC.csv", "IBI.csv", "ecg.txt", "TotalAcceleration.csv", "rr.tsv")
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
RATES_HZ = (*(None,) * 9, 1, 50, 250, 1e-9, 1e9, 1e-300, 1e300)
CELLS = (
    *(b"", b"0", b"-1", b"nan", b"inf", b"-inf", b"1e308", b"-1e308", b"5e-324", b"1e-9", b"1e18"),
    *(b"50", b"1e6", b"3e7", b"9" * 20, b"9" * 400, b"0001", b"9999", b"60", b"24", "²".encode()),
)
SEEDS = {"read": RECORDINGS, "labels": LABELS, "manifest": MANIFESTS}
CHOICES = 8  # how many bytes precede the text


def prepare(folder: Path) -> list[bytes]:
    """Return a valid file of each layout."""
    return [
        bytes([ENTRIES.index(entry)]).ljust(CHOICES, b"\0") + text.encode()
        for entry, texts in SEEDS.items()
        for text in texts
    ]


def run(case: Case, folder: Path) -> None:
    """Write the file and read all of it."""
    case.entry, path = case.pick(ENTRIES), folder / case.pick(NAMES)
    fs, order = case.pick(RATES_HZ), case.pick((None, "dmy", "mdy"))
    unit, start = case.pick((None, None, "g", "mV")), datetime(2024, 3, 1, 10)
    path.write_bytes(_content(case))
    if case.entry == "labels":
        starts = (None, start, start.replace(tzinfo=UTC))
        case.call(read_labels, path, "puff", 86_400, case.pick(starts), order)
    elif case.entry == "manifest":
        case.call(read_rows, path, RECORDING, ["participant", "files"])
    else:
        found = case.call(dt.read, path, fs=fs, unit=unit, date_order=order)
        for signal in filter(None, [*found.channels.values(), found.accel, found.gyro]):
            if sum(len(values) for _, values in signal.chunks()) > len(signal.values):
                raise AssertionError("the chunks hold more than the whole")


def _content(case: Case) -> bytes:
    encoding = case.pick((None,) * 11 + ENCODINGS)
    packing = case.pick(("none",) * 13 + ("gzip", "cut gzip", "damaged gzip"))
    repeats, text = case.pick((1,) * 63 + (40,)), case.rest()
    # Changes to single bytes seldom leave a table that is read to its end.
    if case.one_in(2):
        text = case.pick(SEEDS[case.entry]).encode()
        for _ in range(case.pick((1, 1, 2, 5))):
            text = case.pick((_with_extreme_number, _with_other_rows))(case, text)
    text *= repeats
    if encoding:
        text = text.decode("latin-1").encode(encoding)
    if packing == "none":
        return text
    packed = gzip.compress(text, 1, mtime=0)
    at = case.pick(range(len(packed)))
    damaged = packed[:at] + case.rng.bytes(1) + packed[at + 1 :]
    return {"gzip": packed, "cut gzip": packed[:at], "damaged gzip": damaged}[packing]


def _with_extreme_number(case: Case, text: bytes) -> bytes:
    if not (numbers := list(re.finditer(rb"[\d.]+", text))):
        return text
    old = case.pick(case.pick((numbers[:8], numbers, numbers[-2:])))
    return text[: old.start()] + case.pick(CELLS) + text[old.end() :]


def _with_other_rows(case: Case, text: bytes) -> bytes:
    lines = text.splitlines(keepends=True)
    start, stop = sorted(case.rng.integers(len(lines) + 1, size=2))
    some, foreign = lines[start:stop], case.pick(RECORDINGS).encode().splitlines(keepends=True)
    blanked = [re.sub(case.pick((rb"^[^,;\t]*", rb"[^,;\t]*(?=\n)")), b"", x) for x in some]
    lines[start:stop] = case.pick(
        ([], some[::-1], some * 2, some[:1] * 150, some[::2], blanked, foreign[start:stop])
    )
    return b"".join(lines)
