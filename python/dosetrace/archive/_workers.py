"""Handing tasks to local processes or to dask, and carrying on when a worker dies."""

import contextlib
import ctypes
import gc
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from dosetrace._base.checks import whole_number
from dosetrace.archive._cache import StopError
from dosetrace.errors import InputError

Call = tuple[Any, ...]
CONNECT_S = 20
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


class Workers:
    """Starts processes or connects only once there is a task. One worker is this process."""

    def __init__(self, count: int | None, scheduler: str | None, client: Any) -> None:
        if sum(each is not None for each in (count, scheduler, client)) > 1:
            raise InputError("give only one of workers, scheduler and client")
        if client is not None and not hasattr(client, "get_executor"):
            raise InputError(f"client must be a dask.distributed.Client; received {client!r}")
        self._count = None if count is None else whole_number("workers", count, 1)
        self._scheduler, self._client = scheduler, client
        self._executor: Any = None
        self._size = 1

    def each(
        self, function: Callable[..., Any], calls: Sequence[Call]
    ) -> Iterator[tuple[int, Any]]:
        """Yield each call's number and result as it comes; None if it kills its worker."""
        if self._count == 1:
            return ((number, _call(function, *call)) for number, call in enumerate(calls))
        return self._on_workers(function, calls)

    def _on_workers(
        self, function: Callable[..., Any], calls: Sequence[Call]
    ) -> Iterator[tuple[int, Any]]:
        waiting, suspects = deque(range(len(calls))), deque[int]()
        running: dict[Future[Any], int] = {}
        killed_alone: set[int] = set()  # retried once, as memory may have run short

        def start(number: int) -> None:
            running[self._submit(function, calls[number])] = number

        try:
            while waiting or suspects or running:
                # What was under way when a worker died is tried again alone, to find the cause.
                alone = bool(suspects) and not running
                if alone:
                    start(suspects.popleft())
                while waiting and not (alone or suspects) and self._has_room(running):
                    start(waiting.popleft())
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    number = running.pop(future)
                    if not _was_killed(future):
                        yield number, future.result()
                    elif number in killed_alone or self._client:  # dask has tried it several times
                        yield number, None
                    else:
                        suspects.append(number)
                        if alone:
                            killed_alone.add(number)
        finally:
            for future in running if self._client else ():
                future.cancel()

    def close(self) -> None:
        if self._scheduler and self._client:
            self._client.close()
        elif self._executor and not self._client:
            self._executor.shutdown(kill_workers=True)

    def _has_room(self, running: dict[Future[Any], int]) -> bool:
        # A cluster may grow, so its scheduler is given far more than it has workers for now.
        return len(running) < (4096 if self._client else 2 * self._size)

    def _submit(self, function: Callable[..., Any], call: Call) -> Future[Any]:
        if self._executor:
            with contextlib.suppress(BrokenExecutor):
                return self._executor.submit(_call, function, *call)  # type: ignore[no-any-return]
        self._executor = self._on_dask() if self._client or self._scheduler else self._local()
        with _ignoring_interrupts():  # new workers inherit this while they start
            return self._executor.submit(_call, function, *call)  # type: ignore[no-any-return]

    def _local(self) -> Any:
        import loky

        self._size = self._count or loky.cpu_count()
        arguments = (os.getpid(),)
        return loky.ProcessPoolExecutor(
            self._size, initializer=_serve, initargs=arguments, env=ONE_THREAD
        )

    def _on_dask(self) -> Any:
        if self._client is None:
            try:
                from distributed import Client

                self._client = Client(self._scheduler, timeout=CONNECT_S, set_as_default=False)
            except ImportError as error:
                raise StopError("a scheduler needs dask: install the 'cluster' extra") from error
            except (OSError, ValueError) as error:
                raise StopError(f"cannot reach the scheduler {self._scheduler}: {error}") from error
        return self._client.get_executor(pure=False)


def _was_killed(future: Future[Any]) -> bool:
    error = None if future.cancelled() else future.exception()
    if future.cancelled() or "Cancelled" in type(error).__name__:
        raise StopError("the scheduler has gone. What was finished is kept; run again to go on")
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"


@contextlib.contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Ignore Ctrl-C for the moment that the block takes, where this thread may."""
    before = signal.getsignal(signal.SIGINT)
    if before is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    # Otherwise glibc gives each chunk's memory back to the system, which clears it again.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_MMAP_THRESHOLD, 1 << 25)
        mallopt(M_TRIM_THRESHOLD, 1 << 26)
    return function(*arguments)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
