import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import dosetrace as dt
from dosetrace.archive import _batches
from dosetrace.archive._tasks import main_files
from dosetrace.archive._workers import Workers

posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def cocaine(source, out, **options):
    return dt.archive.run(source, out, detector="cocaine", **options)


def test_only_what_has_changed_is_done_again(study, tmp_path, done, monkeypatch, assert_same):
    def again(**options):
        done.clear()
        return cocaine(study, out, **options), (done.count("reduce"), done.count("judge"))

    first = cocaine(study, out := tmp_path / "out")
    assert (again()[0].hours_read, done) == (0, [])

    stricter, work = again(params=dict.fromkeys(("lasting_bpm", "brief_bpm", "gradual_bpm"), 90))
    assert (first.events > 0, stricter.events, work) == (True, 0, (0, 2))
    again()

    changed = study / "p002/20240102_080000_ecg.dat"
    changed.write_bytes(bytes(changed.stat().st_size))
    result, work = again()
    assert (work, result.usable_hours < first.usable_hours - 1) == ((1, 1), True)

    shutil.rmtree(study / "p001")
    result, work = again()
    assert (work, set(result.to_pandas("days").participant)) == ((0, 0), {"p002"})
    assert len(list(out.glob("_cache/*.npz"))) == 2
    assert_same(out, cocaine(study, tmp_path / "afresh").out)

    monkeypatch.setattr(dt, "__version__", "99")
    assert again()[1] == (2, 1)


@pytest.mark.usefixtures("done")
def test_spoiled_cache_and_lost_table_are_made_again(study, tmp_path, assert_same):
    out = cocaine(study, tmp_path / "out").out
    expected = shutil.copytree(out, tmp_path / "expected")
    (out / "days.parquet").unlink()
    for path in out.glob("_cache/*.*"):
        path.write_bytes(path.read_bytes()[:20])
    assert_same(cocaine(study, out).out, expected)


def test_full_disk_stops_the_run_and_loses_nothing(study, tmp_path, done, monkeypatch, assert_same):
    def savez(*arguments, real=np.savez, **arrays):
        if done.count("reduce") == 3:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(*arguments, **arrays)

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", savez)
        with pytest.raises(dt.DosetraceError, match=r"No space left.*run again"):
            cocaine(study, tmp_path / "out")
    assert cocaine(study, tmp_path / "out").hours_read == 6
    assert_same(tmp_path / "out", cocaine(study, tmp_path / "afresh").out)


@posix
@pytest.mark.parametrize(("stop", "count"), [("SIGKILL", "2"), ("SIGINT", "2"), ("SIGINT", "1")])
def test_stopped_run_resumes_to_the_same_result(study, tmp_path, done, assert_same, stop, count):
    for copy in range(3, 12):
        shutil.copytree(study / "p001", study / f"p{copy:03}")
    out = tmp_path / "out"
    arguments = ["archive", study, "--detector", "cocaine", "-o", out, "--workers", count]
    first = psutil.Popen(
        [sys.executable, "-m", "dosetrace", *arguments], stderr=subprocess.PIPE, text=True
    )
    while not list(out.glob("_cache/*.npz")):
        assert first.poll() is None
        time.sleep(0.005)
    first.suspend()
    workers = first.children()
    with pytest.raises(dt.InputError, match="another run is writing"):
        cocaine(study, out)
    first.send_signal(getattr(signal, stop))
    first.resume()
    message = first.communicate()[1]  # which returns once the workers have gone too
    assert bool(workers) == (count != "1")
    if stop == "SIGINT":
        assert (first.returncode, "Traceback" in message, "Stopped" in message) == (
            130,
            False,
            True,
        )

    assert 0 < cocaine(study, out).hours_read < 66
    assert_same(out, cocaine(study, tmp_path / "afresh").out)


@posix
def test_task_that_kills_its_worker_fails_alone(tmp_path):
    def task(number):
        if number == 1 or (number == 4 and not (tmp_path / "once").exists()):
            (tmp_path / "once").touch() if number == 4 else None
            os.kill(os.getpid(), signal.SIGKILL)
        return 10 * number

    workers = Workers(2, None, None)
    try:
        results = dict(workers.each(task, [(number,) for number in range(12)]))
    finally:
        workers.close()
    assert results == {number: None if number == 1 else 10 * number for number in range(12)}


@pytest.mark.parametrize("stage", ["survey_files", "reduce"])
def test_file_that_kills_its_worker_spares_those_in_its_task(study, tmp_path, monkeypatch, stage):
    deadly, shared = sorted(study.glob("p001/*ecg.hea"))[0], []

    def each(self, function, calls):
        for number, (task, job, batch) in enumerate(calls):
            dies = task.__name__ == stage and deadly in [
                file.path for file in (batch if stage == "survey_files" else main_files(batch))
            ]
            shared.append(dies and len(batch) > 1)
            yield number, None if dies else function(task, job, batch)

    monkeypatch.setattr(Workers, "each", each)
    monkeypatch.setattr(_batches, "MIN_TASKS", 1)
    result = cocaine(study, tmp_path / "out")
    died = [each.file for each in result.failures if "worker died" in each.reason]
    assert any(shared)
    assert deadly.relative_to(study).as_posix() in died
    # A recording is blamed whole, and this one has two files.
    assert len(died) == (1 if stage == "survey_files" else 2)
    assert result.hours >= 9


def test_dask_gives_what_the_local_pool_gives(study, tmp_path, run, assert_same):
    (study / "p001/broken.edf").write_bytes(b"0       " + bytes(300))
    local = cocaine(study, tmp_path / "local", workers=2)
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, **options) as cluster,
        Client(cluster) as client,
    ):
        assert cocaine(study, tmp_path / "client", client=client).failures == local.failures != []
        alone = partial(dt.archive.run, detector="cocaine", workers=1)
        client.submit(alone, study, tmp_path / "task").result()
        address = cluster.scheduler_address
        run(
            "archive",
            study,
            "--detector=cocaine",
            "-o",
            tmp_path / "address",
            "--scheduler",
            address,
            status=1,
        )
    assert_same(local.out, tmp_path / "client")
    assert_same(local.out, tmp_path / "task")
    assert_same(local.out, tmp_path / "address")


def test_simulating_refuses_a_folder_in_use(tmp_path, run):
    run("simulate", "archive", tmp_path / "a", "--hours", 0.2, "--participants", 2)
    assert [dt.read(path).ecg.duration_s for path in tmp_path.glob("a/*/*ecg.hea")] == [360, 360]
    assert "in the way" in run("simulate", "archive", "-o", tmp_path / "a", status=2)[1]
