"""The archive's targets, from files on disk to results, on two cores under Linux.

    python -m benchmarks.archive FOLDER [full | real | scaling | memory | dask]...

It simulates the archives that FOLDER lacks. The full one takes 8 GB.
"""

import contextlib
import os
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from subprocess import DEVNULL

import numpy as np
import pandas as pd
import psutil
import sleepecg
from distributed import Client, LocalCluster

import dosetrace as dt
from dosetrace.archive._result import TABLES
from tests.recordings import data_folder

FULL_HOURS = 11_283
SAMPLE_FILES = 90
ROUNDS = 3


def simulated(folder, name, hours, **options):
    if not (folder / name / "_doses.csv").exists():
        shutil.rmtree(folder / name, ignore_errors=True)
        dt.simulate.archive(folder / name, hours, **options)
    return folder / name


def command(source, out, *options):
    arguments = [source, "--detector", "cocaine", "-o", out, "--quiet", *options]
    return [sys.executable, "-m", "dosetrace", "archive", *map(str, arguments)]


def seconds(source, out, *options, afresh=True):
    """Time the whole command, with the start of Python and of its workers."""
    if afresh:
        shutil.rmtree(out, ignore_errors=True)
    began = time.perf_counter()
    subprocess.run(command(source, out, *options), check=True, capture_output=True)
    return time.perf_counter() - began


def peer_on(path):
    """Time the detection alone. It cannot take NaN, so the gaps are flat."""
    ecg = np.nan_to_num(dt.read(path).ecg.values)
    began = time.perf_counter()
    sleepecg.detect_heartbeats(ecg, 64)
    return time.perf_counter() - began, len(ecg) / 64 / 3600


def peer_s_per_hour(source, workers=2):
    paths = sorted(source.glob("*/*_ecg.hea"))
    with ProcessPoolExecutor(workers) as pool:
        list(pool.map(peer_on, paths[:4]))
        taken_s, hours = np.sum(list(pool.map(peer_on, paths[:: len(paths) // SAMPLE_FILES])), 0)
    return taken_s / hours / workers


def beside_the_peer(source, out):
    before = peer_s_per_hour(source)
    ours_s = seconds(source, out, "--workers", 2)
    hours = pd.read_parquet(out / "days.parquet").recorded_h.sum()
    peer_s = hours * (before + peer_s_per_hour(source)) / 2
    times = f"{ours_s:.1f} s; sleepecg {peer_s:.1f} s, {peer_s / ours_s:.2f}x"
    print(f"{source.name}, {hours:,.0f} h: {times}")
    return ours_s


def real_files(folder, hours):
    """Repeat AutoSense's two hours, with their dropouts, through every day of an archive."""
    source = folder / "real"
    shutil.rmtree(source, ignore_errors=True)
    source.mkdir()
    recording = dt.read(sorted((data_folder() / "autosense").glob("[ae]*.gz")))
    sensors = {
        "ecg": (recording.ecg.values - np.nanmedian(recording.ecg.values), 64, ["ECG"], "1/adu"),
        "accel": (4000 * recording.accel.values, 32 / 3, "xyz", "4000/g"),
    }
    for sensor, (values, fs, channels, gain) in sensors.items():
        shape = (round(43_200 * fs), len(channels))
        codes = np.resize(np.nan_to_num(values, nan=-32768).astype("<i2"), shape)
        codes.tofile(stored := source / f"_{sensor}")
        for day in range(-(-hours // 12)):
            (home := source / f"p{day // 23}").mkdir(exist_ok=True)
            name, date = f"d{day}_{sensor}", f"{1 + day % 23:02}/01/2024"
            (home / f"{name}.dat").hardlink_to(stored)
            lines = [f"{name} {len(channels)} {fs} {len(codes)} 08:00:00 {date}"]
            lines += [f"{name}.dat 16 {gain} 16 0 0 0 0 {each}" for each in channels]
            (home / f"{name}.hea").write_text("\n".join(lines))
    return source


def real(folder):
    beside_the_peer(real_files(folder, FULL_HOURS), folder / "out")


def repeated(folder, hours):
    """Simulate a tenth of a full archive, and link its participants as often as it takes."""
    once, source = simulated(folder, "tenth", FULL_HOURS // 10), folder / f"repeated{hours}"
    for turn in range(round(10 * hours / FULL_HOURS)):
        for home in once.glob("p*"):
            shutil.copytree(home, source / f"{home.name}-{turn}", copy_function=os.link)
    return source


def full(folder):
    source, out = simulated(folder, "full", FULL_HOURS), folder / "out"
    first_s = beside_the_peer(source, out)
    again_s = seconds(source, out, "--workers", 2, afresh=False)
    other_s = seconds(source, out, "--workers", 2, "--param", "lasting_bpm=18", afresh=False)
    print(f"unchanged: {again_s / first_s:.1%} of that; another threshold: {other_s / first_s:.0%}")


def scaling(folder):
    """Time two workers before and after one, and what a second process gains the peer."""
    source, out = simulated(folder, "full", FULL_HOURS), folder / "out"
    before_s, one_s, after_s = (seconds(source, out, "--workers", count) for count in (2, 1, 2))
    times = f"one worker: {one_s:.1f} s; two: {before_s:.1f} and {after_s:.1f} s"
    peer = peer_s_per_hour(source, 1) / peer_s_per_hour(source)
    print(f"{times}, {2 * one_s / (before_s + after_s):.2f}x; sleepecg {peer:.2f}x")


def peak_mb(source, out):
    shutil.rmtree(out, ignore_errors=True)
    run, peak_kb = (
        psutil.Popen(command(source, out, "--workers", 2), stdout=DEVNULL, stderr=DEVNULL),
        0,
    )
    while run.poll() is None:
        with contextlib.suppress(psutil.Error, OSError, IndexError):
            for worker in run.children():
                status = Path(f"/proc/{worker.pid}/status").read_text()
                peak_kb = max(peak_kb, int(status.split("VmHWM:")[1].split()[0]))
        time.sleep(0.02)
    assert run.returncode == 0
    return peak_kb * 1.024e-3


def memory(folder):
    week = {"participants": 1, "day_hours": 24, "file_hours": 168, "format": "edf"}
    for name, hours, options in (("100", 100, {}), ("1000", 1000, {}), ("week", 168, week)):
        peak = peak_mb(simulated(folder, name, hours, **options), folder / "out")
        print(f"{name}: a worker peaks at {peak:.0f} MB")


def dask(folder):
    source, local, remote = simulated(folder, "1000", 1000), folder / "out", folder / "remote"
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster):
        options = ("--scheduler", cluster.scheduler_address)
        pairs = [
            (seconds(source, local, "--workers", 2), seconds(source, remote, *options))
            for _ in range(ROUNDS)
        ]
    for table in TABLES:
        ours, theirs = (pd.read_parquet(each / f"{table}.parquet") for each in (local, remote))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    ratio = statistics.median(on_dask / on_pool for on_pool, on_dask in pairs)
    print(f"dask at 1,000 h: identical, in {ratio:.2f} of the pool's {pairs[-1][0]:.1f} s")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    parts = {part.__name__: part for part in (full, real, scaling, memory, dask)}
    for name in sys.argv[2:] or parts:
        parts[name](Path(sys.argv[1]).absolute())
