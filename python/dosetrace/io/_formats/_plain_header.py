"""A fast parser for the header of a plain 16-bit WFDB record.

wfdb takes longer over a header than the detectors take over an hour of ECG, and longer to import
than they take over a week. It still reads every header that these patterns do not match.
"""

import re
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

_RECORD = re.compile(
    r"[-\w]+ (?P<count>\d+) (?P<fs>\d+\.?\d*) (?P<length>[1-9]\d*)"
    r"(?: (?P<time>\d\d:\d\d:\d\d(?:\.\d{1,6})?)(?: (?P<date>\d\d/\d\d/\d{4}))?)?",
    re.ASCII,
)
_SIGNAL = re.compile(
    r"(?P<file>[-\w]+\.dat) 16(?:x(?P<per_frame>[1-9]\d*))? (?P<gain>-?\d+\.?\d*(?:e[-+]\d+)?)"
    r"(?:\((?P<baseline>-?\d+)\))?/(?P<unit>[\w/^%]+) \d+ (?P<zero>-?\d+) -?\d+ -?\d+ \d+"
    r" (?P<name>\w[\w ]*)",
    re.ASCII,
)


def plain_header(path: Path) -> SimpleNamespace | None:
    """Give the header's fields under wfdb's names; None if it is not plain."""
    lines = [line.strip() for line in path.read_text("ascii", "replace").splitlines()]
    first, *rest = [line for line in lines if line and not line.startswith("#")] or [""]
    record, signals = _RECORD.fullmatch(first), list(filter(None, map(_SIGNAL.fullmatch, rest)))
    if not record or not len(signals) == len(rest) == int(record["count"]):
        return None
    if not all(float(each["gain"]) for each in signals):
        return None
    day = "-".join(reversed(record["date"].split("/"))) if record["date"] else None
    fs = float(record["fs"])
    return SimpleNamespace(
        n_sig=len(signals),
        fs=round(fs) if round(fs, 8) == round(fs) else fs,
        sig_len=int(record["length"]),
        base_datetime=datetime.fromisoformat(f"{day} {record['time']}") if day else None,
        file_name=[each["file"] for each in signals],
        fmt=["16"] * len(signals),
        samps_per_frame=[int(each["per_frame"] or 1) for each in signals],
        skew=[None] * len(signals),
        byte_offset=[None] * len(signals),
        adc_gain=[float(each["gain"]) for each in signals],
        baseline=[int(each["baseline"] or each["zero"]) for each in signals],
        units=[each["unit"] for each in signals],
        sig_name=[each["name"] for each in signals],
    )
