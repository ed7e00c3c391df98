"""One process of atheris, and what counts as a finding in it."""

import contextlib
import faulthandler
import importlib
import json
import os
import random
import resource
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Protocol

import atheris

from fuzz.case import Case
from fuzz.workspace import SANITIZED, Workspace

MOST_CPU_S = 20 if SANITIZED else 5  # of one case
MOST_MEGABYTES = 2048  # of the whole process, libraries included


class Target(Protocol):
    """What each target's module offers."""

    def prepare(self, folder: Path) -> Iterable[bytes]:
        """Make what the cases need, and return any cases to start from."""

    def run(self, case: Case, folder: Path) -> None:
        """Feed one case to dosetrace."""


class TooSlow(BaseException):
    """Not an Exception, so that no reader takes it for a damaged file."""


def verdict(target: Target, case: Case, folder: Path) -> BaseException | None:
    """Run one case, and return what it raised that it may not."""
    from dosetrace import DosetraceError

    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_S)
    signal.setitimer(signal.ITIMER_PROF, 3 * MOST_CPU_S)  # kills a loop that Python cannot leave
    try:
        target.run(case, folder)
    except DosetraceError as error:
        case.refused = True
        # The address space is limited here. Elsewhere that allocation might have been granted.
        return error.__cause__ if isinstance(error.__cause__, MemoryError) else None
    except (Exception, TooSlow) as error:
        return error
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def replay(name: str, space: Workspace, paths: Iterable[Path]) -> bool:
    """Run stored cases, and say whether all of them pass."""
    target, passed = _start(name, space), True
    for path in paths:
        error = verdict(target, Case(path.read_bytes(), verbose=True), space.scratch)
        print(path, "fails" if error else "passes", flush=True)
        if error:
            traceback.print_exception(error)
            passed = False
    return passed


def _start(name: str, space: Workspace) -> Target:
    def too_slow(*_: object) -> None:
        raise TooSlow(f"over {MOST_CPU_S} s of CPU time")

    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, too_slow)
    faulthandler.register(signal.SIGPROF, chain=True)
    if not SANITIZED:  # which reserves terabytes, and has libFuzzer's limit on each allocation
        resource.setrlimit(resource.RLIMIT_AS, (3 * MOST_MEGABYTES << 20,) * 2)
    target: Target = importlib.import_module(f"fuzz.{name}")
    for index, seed in enumerate(target.prepare(space.scratch)):
        (space.corpus / f"seed-{index}").write_bytes(seed)
    return target


def _name_of(error: BaseException, case: Case) -> str:
    """Name a fault by its place, so that it is stored once."""
    frames = traceback.extract_tb(error.__traceback__)
    last = [frames[-1], *(each for each in frames if "/dosetrace/" in each.filename)][-1]
    place = (
        case.entry if isinstance(error, TooSlow) else f"{Path(last.filename).stem}-{last.lineno}"
    )
    return f"{type(error).__name__}-{place}"


def _one_input(target: Target, space: Workspace, cpu_s: float) -> Callable[[bytes], None]:
    counts: Counter[str] = Counter()
    saved_s = 0.0

    def one_input(data: bytes) -> None:
        nonlocal saved_s
        space.current.write_bytes(data)
        if error := verdict(target, case := Case(data), space.scratch):
            account = "\n".join([*case.calls(), *traceback.format_exception(error)])
            space.keep(_name_of(error, case), data, account)
        if case.entry:
            counts.update({case.entry: 1, f"{case.entry} refused": case.refused})
        if (now_s := time.process_time()) > min(saved_s + 1, cpu_s):
            space.counts.write_text(json.dumps(counts))
            saved_s = now_s
        if now_s > cpu_s:
            os._exit(0)  # libFuzzer's own limit is on the wall clock

    return one_input


def _afresh(data: bytes, most: int, seed: int) -> bytes:
    return random.Random(seed).randbytes(8)


def main(name: str, folder: str, cpu_s: str) -> None:
    """Fuzz until the CPU time is spent, or a case kills the process."""
    space = Workspace(Path(folder))
    # Coverage guides the text. The other targets draw each case afresh: their choices are of whole
    # values already, and GCC's sanitizer hides coverage from atheris.
    guided = name == "text"
    with atheris.instrument_imports(include=["dosetrace"]) if guided else contextlib.nullcontext():
        target = _start(name, space)
    limits = [f"-rss_limit_mb={MOST_MEGABYTES}", "-malloc_limit_mb=1024", "-timeout=600"]
    places = [f"-artifact_prefix={space.scratch}/", str(space.corpus)]
    flags = [sys.argv[0], "-detect_leaks=0", "-max_len=16384", "-len_control=0", *limits, *places]
    options = {} if guided else {"custom_mutator": _afresh}
    atheris.Setup(flags, _one_input(target, space, float(cpu_s)), **options)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
