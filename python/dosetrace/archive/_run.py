"""The entry point: check the arguments, lock the output, and run what is not done yet."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import dosetrace
from dosetrace._base.chirp import Chirp
from dosetrace._base.files import PathLike, as_path
from dosetrace._detectors import Reading, checked_settings
from dosetrace.archive import _cache as cache
from dosetrace.archive import _dataset as dataset
from dosetrace.archive._inputs import find_inputs
from dosetrace.archive._job import Job, digest
from dosetrace.archive._result import Failure, Result
from dosetrace.archive._stages import Stages
from dosetrace.archive._workers import Workers
from dosetrace.errors import InputError

SUMMARY = "summary"


def run(
    source: PathLike,
    out: PathLike,
    *,
    detector: str,
    method: str | None = None,
    params: object | Mapping[str, float] | None = None,
    model: PathLike | None = None,
    chirp: Chirp | None = None,
    forearm: str = "auto",
    timezone: str | None = None,
    fs: float | None = None,
    accel_fs: float | None = None,
    channel: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Run a detector over every participant's files, and write Parquet tables into `out`.

    It does only what no earlier run into `out` has finished, however that one ended. A bad file
    is listed among the result's `failures`, and the rest go on.

    Parameters
    ----------
    source : path
        A folder with a subfolder for each participant, or a manifest: a table with the columns
        ``participant``, ``files`` and, if needed, ``fs``.
    out : path
        A folder, which is made if need be.
    detector : {"cocaine", "overdose", "smoking", "pills"}
    method, chirp
        As for the detector's ``detect``.
    params : the detector's Params, or a mapping of those that differ from the defaults
    model : path, optional
        A saved model, or a folder with ``PARTICIPANT.npz`` for each.
    forearm : {"auto", "x", "y"}
        For smoking, the axis along the forearm. By default it is found from the movement.
    timezone : str, optional
        Such as ``"Europe/Oslo"``: where the days begin. By default each file's own clock says.
    fs, accel_fs : float, optional
        For files that do not give their rate; the second for those named for a motion sensor.
    channel, unit, date_order
        As for `dosetrace.read`.
    workers : int, optional
        Local processes; by default one for each core. With 1, the work is done in the calling
        process, so that it can run inside a dask or joblib task.
    scheduler : str, optional
        The address of a dask scheduler, in their place.
    client : dask.distributed.Client, optional
        Or a client.
    progress : bool
        Whether to draw a bar on standard error.
    **options
        The detector's own, as for `dosetrace.detect`. They hold for every participant.

    Raises
    ------
    DosetraceError
        If another run is writing to `out`, the disk is full or the scheduler is lost.

    Examples
    --------
    >>> import dosetrace as dt
    >>> _ = dt.simulate.archive("study", hours=6, participants=2)
    >>> result = dt.archive.run("study", "results", detector="cocaine", workers=1)
    >>> result.hours, result.failures, list(result.to_pandas("days").participant)
    (6.0, [], ['p001', 'p002'])
    """
    folder, saved = as_path(out).absolute(), None if model is None else as_path(model).absolute()
    settings = checked_settings(
        detector,
        Reading(fs, accel_fs, channel, unit, date_order),
        method=method,
        params=params,
        model=saved,
        chirp=chirp,
        forearm=forearm,
        timezone=timezone,
        **options,
    )
    if saved and not saved.exists():
        raise InputError(f"there is no model {saved} for {detector}")
    job = Job(settings, folder / cache.FOLDER, dosetrace.__version__)
    pool = Workers(workers, scheduler, client)
    if folder.resolve() == as_path(source).resolve():
        raise InputError(f"{out} is the archive itself; choose another output folder")
    inputs = find_inputs(as_path(source), folder)
    key = job.key(job.provenance(), inputs)
    with _locked(folder), contextlib.closing(pool):
        if unchanged := _unchanged(folder, key):
            return unchanged
        dataset.require_own(folder)
        stages = Stages(job, inputs, pool, progress)
        stages.run()
        return _finish(stages, key)


@contextlib.contextmanager
def _locked(out: Path) -> Iterator[None]:
    """Hold a lock that the system lets go of when the process ends, however it does."""
    import filelock

    lock = filelock.FileLock(out / cache.FOLDER / "lock", timeout=0)
    try:
        (out / cache.FOLDER).mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another run is writing to {out}; wait for it, or stop it") from None
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from error
    try:
        yield
    finally:
        lock.release()


def _table_fingerprints(out: Path) -> list[list[int]]:
    found = [path.stat() for path in dataset.existing_tables(out)]
    return [[each.st_size, each.st_mtime_ns] for each in found]


def _unchanged(out: Path, key: str) -> Result | None:
    """Give the last run's result, unless it has files to try again."""
    last = cache.load(out / cache.FOLDER, SUMMARY)
    if not last or (last.pop("key"), last.pop("marks")) != (key, _table_fingerprints(out)):
        return None
    failures = [Failure(**each) for each in last.pop("failures")]
    if not all(each.partial for each in failures):
        return None
    return Result(**last | {"out": out, "hours_read": 0.0, "failures": failures})


def _finish(stages: Stages, key: str) -> Result:
    job, out, failures = stages.job, stages.job.cache.parent, stages.failures()
    tables = dataset.tables_of(stages.judged, failures)
    tables["inputs"] = list(stages.statuses())
    tables["provenance"] = [
        {
            "format": dataset.FORMAT,
            "format_version": dataset.VERSION,
            "version": job.version,
            "detector": job.spec.name,
            "method": job.settings.method,
            "parameters": json.dumps(job.provenance(), default=float),
            "inputs_digest": digest(stages.inputs),
        }
    ]
    dataset.write(out, tables, key)
    days = tables["days"]
    result = Result(
        out=out,
        participants=len({day["participant"] for day in days}),
        recordings=len(stages.judged),
        events=sum(day["events"] for day in days),
        hours=round(sum(day["recorded_h"] for day in days), 6),
        usable_hours=round(sum(day["usable_h"] for day in days), 6),
        hours_read=round(stages.hours_read, 6),
        unused_files=sum(each["status"] == "unused" for each in tables["inputs"]),
        failures=failures,
    )
    cache.keep_only(job.cache, stages.keys)
    about = {"out": "", "key": key, "marks": _table_fingerprints(out)}
    cache.save(job.cache, SUMMARY, asdict(result) | about)
    return result
