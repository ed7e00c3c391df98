"""Print each kernel and pipeline beside its fastest peer and its limit, on each SIMD target.

    python -m benchmarks.table [WORD...]

With words, only the entries whose names hold one. All of them take about 10 minutes.
"""

import os
import platform
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy is imported

from benchmarks import archive, limits
from benchmarks.entries import ENTRIES
from dosetrace.kernels._simd import select_target, supported_targets
from tests.recordings import data_folder

TARGETS = supported_targets()
SIZES = (1, 10)
ROUNDS, ROUND_S, PEER_S = 7, 0.05, 4
NEED_DATA = ("detect_beats", "dtw_nearest", "archive, real")
ARCHIVE_HOURS, WORKERS = 1128, 2


def best_of(call):
    """Call it for a round's length, and at least once."""
    times_s = []
    while sum(times_s) < ROUND_S:
        began = time.perf_counter()
        call()
        times_s.append(time.perf_counter() - began)
    return min(times_s)


def measure(entry, peers):
    """All take turns, so that a busy moment spares none. A slow peer sits out the later rounds."""
    times_s, least = defaultdict(list), defaultdict(list)
    for _ in range(ROUNDS):
        for name in (name for name in peers if sum(times_s[name]) < PEER_S):
            times_s[name].append(best_of(entry.peers[name]))
        for target in TARGETS:
            select_target(target)
            times_s[target].append(best_of(entry.ours))
    for _ in range(2):
        for target in TARGETS:
            least[target].append(limits.min_time(target, entry.bytes, entry.operations))
    return {name: min(each) for name, each in times_s.items()}, {x: min(least[x]) for x in TARGETS}


def print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def figure(value):
    return f"{value:,.0f}" if value >= 99.5 else f"{value:.{2 if value < 0.995 else 3}g}"


def report(name, size, times_s, least, peer):
    def cell(target):
        ratio = f"{figure(times_s[peer] / times_s[target])}x, " if peer else ""
        percent = 100 * least[target][0] / times_s[target]
        return f"{ratio}{percent:.{1 if percent < 1 else 0}f} %"

    widest = TARGETS[-1]
    print_row(
        name,
        size,
        figure(1e3 * times_s[widest]),
        peer or "none",
        least[widest][1],
        *map(cell, TARGETS),
    )


def of_entry(name):
    peers = None
    for times in SIZES:
        entry = ENTRIES[name](times)
        for call in entry.peers.values() if peers is None else ():
            call()  # since some compile themselves first
        times_s, least = measure(entry, entry.peers if peers is None else peers)
        peers = sorted(entry.peers.keys() & times_s.keys(), key=times_s.get)[:1]
        report(name if times == 1 else "", entry.size, times_s, least, next(iter(peers), None))


def of_archive(name, make):
    """Time the whole command once for each target, on two workers."""
    with tempfile.TemporaryDirectory() as folder:
        for times in SIZES:
            source, hours = make(Path(folder), ARCHIVE_HOURS * times), ARCHIVE_HOURS * times
            size = sum(path.stat().st_size for path in source.glob("*/*.dat")) / WORKERS
            times_s, paces = {}, [archive.peer_s_per_hour(source)]
            for target in TARGETS:
                os.environ["DOSETRACE_SIMD"] = target
                times_s[target] = archive.seconds(
                    source, Path(folder) / "out", "--workers", WORKERS
                )
            times_s["sleepecg's beats"] = hours * (paces[0] + archive.peer_s_per_hour(source)) / 2
            least = {x: limits.min_time(x, size, 24 * 64 * 3600 * hours / WORKERS) for x in TARGETS}
            report(name if times == 1 else "", f"{hours:,} h", times_s, least, "sleepecg's beats")


def main(words):
    archives = {"archive, simulated": archive.repeated, "archive, real": archive.real_files}
    lanes = ", ".join(f"{x} {limits.lanes_per_s(x) / 1e9:.1f}" for x in TARGETS)
    print(f"{platform.machine()}, {os.cpu_count()} cores. Lane operations a ns: {lanes}.", end=" ")
    print(f"Memory is read at {limits.bytes_per_s(TARGETS[-1], 1 << 29) / 1e9:.1f} GB/s.\n")
    print_row("Entry", "Size", f"ms, {TARGETS[-1]}", "Fastest peer", "Limit", *TARGETS)
    print_row(*["---"] * (5 + len(TARGETS)))
    for name in (x for x in (*ENTRIES, *archives) if not words or any(w in x for w in words)):
        if name.startswith(NEED_DATA) and not data_folder().is_dir():
            print(f"{name} needs the real recordings; set DOSETRACE_DATA", file=sys.stderr)
        elif name in archives:
            of_archive(name, archives[name])
        else:
            of_entry(name)


if __name__ == "__main__":
    main(sys.argv[1:])
