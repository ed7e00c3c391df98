"""The data sets, and where in a folder each may lie."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from dosetrace.errors import InputError

# The parent folders that wget creates for a download from PhysioNet.
MIRROR = ("physionet.org", "files")
VERSION = "[0-9].[0-9].[0-9]"
MAX_DEPTH = 6
NOISY_RECORD = re.compile(r"11[89]e[_\d]\d")


@dataclass(frozen=True)
class DataSet:
    title: str
    folders: tuple[str, ...]  # patterns of the names on the way to it, in lower case
    content: str  # for messages
    files_in: Callable[[Path], Iterable[Path]]

    def files(self, data: Path) -> list[Path]:
        """Give one file for each record or person, in order; none if the set is absent."""
        try:
            return self._search(data, MAX_DEPTH)
        except OSError as error:
            raise InputError(f"cannot read {error.filename or data}: {error.strerror}") from error

    def file(self, data: Path) -> Path:
        if not (found := self.files(data)):
            raise InputError(f"{data} does not hold {self}")
        return found[0]

    def __str__(self) -> str:
        return f"{self.title} ({self.folders[0]}/{self.content})"

    def _search(self, folder: Path, depth: int) -> list[Path]:
        """Prefer a folder of the set's name to the files beside it."""
        names = (*self.folders, *MIRROR, VERSION)
        for each in sorted(folder.iterdir()) if depth else ():
            named = any(fnmatchcase(each.name.lower(), name) for name in names)
            if named and each.is_dir() and (found := self._search(each, depth - 1)):
                return found
        return sorted(self.files_in(folder))


def beside(path: Path, name: str) -> Path:
    """Give the file of this name in the same folder, compressed or not."""
    plain, compressed = path.with_name(name), path.with_name(f"{name}.gz")
    return (
        plain if plain.exists() or not (compressed.exists() or path.suffix == ".gz") else compressed
    )


def _matching(*patterns: str) -> Callable[[Path], list[Path]]:
    """Leave out hidden files, and a compressed file that has been unpacked beside itself."""

    def files_in(folder: Path) -> list[Path]:
        found = {path for pattern in patterns for path in folder.glob(pattern)}
        return [
            path
            for path in found
            if f"{os.sep}." not in f"{os.sep}{path.relative_to(folder)}"
            and not (path.suffix == ".gz" and path.with_suffix("") in found)
        ]

    return files_in


def _labelled(suffix: str, *, noisy: bool = False) -> Callable[[Path], list[Path]]:
    return lambda folder: [
        header
        for header in _matching("*.hea")(folder)
        if header.with_suffix(suffix).exists() and noisy == bool(NOISY_RECORD.match(header.stem))
    ]


def _by_pattern(title: str, folders: tuple[str, ...], pattern: str) -> DataSet:
    return DataSet(title, folders, pattern, _matching(pattern))


MITDB = DataSet(
    "MIT-BIH Arrhythmia",
    ("mitdb", "mitdb-*", "mit-bih-arrhythmia-database*"),
    "*.hea with .atr",
    _labelled(".atr"),
)
NSTDB = DataSet(
    "MIT-BIH Noise Stress",
    ("nstdb", "nstdb-*", "mit-bih-noise-stress-test-database*"),
    "118e*.hea with .atr",
    _labelled(".atr", noisy=True),
)
LUDB = DataSet(
    "LUDB",
    ("ludb", "ludb-*", "lobachevsky-university-electrocardiography-database*", "data"),
    "*.hea with .ii",
    _labelled(".ii"),
)
MMASH = DataSet(
    "MMASH",
    ("mmash", "mmash-*", "multilevel-monitoring-of-activity-and-sleep*", "datapaper"),
    "user_*/RR.csv",
    _matching("user_*/RR.csv", "user_*/RR.csv.gz"),
)
STRAP_OFF = DataSet(
    "MMASH with the strap off",
    ("mmash-strap-off",),
    "RR.csv",
    lambda folder: (
        _matching("RR.csv", "RR.csv.gz")(folder) if folder.name.lower() == "mmash-strap-off" else ()
    ),
)
AUTOSENSE = DataSet(
    "AutoSense",
    ("autosense",),
    "ecg.csv.gz with accelx.csv.gz",
    lambda folder: [
        ecg
        for ecg in _matching("ecg.csv", "ecg.csv.gz")(folder)
        if beside(ecg, "accelx.csv").exists()
    ],
)
FIELDWIZ = _by_pattern("FieldWiz", ("exports", "fieldwiz"), "fieldwiz-interval-training.txt")
SONAR = _by_pattern("Sonar of a person", ("sonar",), "penn-breathing.npz")
MARSH = _by_pattern("MARSH", ("marsh",), "*/IP.mat")
SANTA_FE = _by_pattern("Santa Fe", ("santa-fe",), "slp60.txt")
TANG = _by_pattern("Tang", ("tang",), "scripted-puffs-actigraph.csv")
M202A = _by_pattern("M202A", ("m202a",), "*/markers.csv")
UCR_NAMES = ("GunPoint", "CricketX", "CricketZ")
UCR_FILES = [f"{folder}{name}_TEST.tsv" for name in UCR_NAMES for folder in ("", f"{name}/")]
UCR = DataSet(
    "UCR",
    ("ucr", "ucrarchive*"),
    "GunPoint_TEST.tsv",
    _matching(*UCR_FILES, *(f"{file}.gz" for file in UCR_FILES)),
)
ACTRECTUT = DataSet("ActRecTut", ("actrectut",), "subject1.mat", _matching("subject[12].mat"))


def _npz_set(title: str, pattern: str = "acc.npz") -> DataSet:
    """Go by the folder's name alone, since the files' names do not tell these sets apart."""
    name = title.lower()
    return DataSet(
        title,
        (name,),
        pattern,
        lambda folder: _matching(pattern)(folder) if folder.absolute().name.lower() == name else (),
    )


HARD_ECGS = [_npz_set(title, "*.npz") for title in ("TELE", "CPSC2019", "CinC2014")]
WISDM, PAAL = _npz_set("WISDM"), _npz_set("PAAL")
FITBIT, NSR2DB = _npz_set("Fitbit", "p*.npz"), _npz_set("NSR2DB", "nsr*.npz")
TANG_REAL, NURSES = _npz_set("Tang-real", "session*.npz"), _npz_set("Nurses", "nurse*.npz")
BIDMC, HOLDS = _npz_set("BIDMC", "*.npz"), _npz_set("Holds", "*.npz")
