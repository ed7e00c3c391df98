"""Every entry to the compiled code, on every SIMD target that the CPU has."""

import inspect
import os
import re
from functools import cache
from pathlib import Path

from dosetrace import _core, kernels
from dosetrace.kernels._simd import select_target, supported_targets
from fuzz import detector_entries, kernel_entries, samples
from fuzz.case import Case
from fuzz.workspace import ONLY, SANITIZED


def prepare(folder: Path) -> list[bytes]:
    """Make sure that no kernel is left out."""
    public = {name: getattr(kernels, name) for name in kernels.__all__ if name != "simd_target"}
    wanted = {name for name, x in public.items() if inspect.isfunction(x) or hasattr(x, "push")}
    if missing := wanted - kernel_entries.ENTRIES.keys():
        raise NotImplementedError(f"fuzz/kernel_entries.py lacks {sorted(missing)}")
    if SANITIZED and b"__asan_init" not in Path(_core.__file__).read_bytes():
        raise ImportError(f"{_core.__file__} was built without the sanitizers")
    samples.save_models(folder)
    if not any(_is_chosen(name) for name, _ in _entries(folder)):
        raise LookupError(f"no entry matches {os.environ[ONLY]!r}")
    for make in (samples.counts, samples.audio, samples.smoker, samples.wrists):
        make()  # here, or it would count as the time of a case
    return []


def run(case: Case, folder: Path) -> None:
    """Call one entry."""
    name, entry = case.pick(_entries(folder))
    if not _is_chosen(name):  # after the draw, so that a stored case means the same without --only
        return
    case.entry = name
    case.call(select_target, case.pick(supported_targets()))
    entry(case)


def _is_chosen(name: str) -> bool:
    return bool(re.search(os.environ.get(ONLY, ""), name))


@cache
def _entries(folder: Path) -> list[tuple[str, kernel_entries.Entry]]:
    # A kernel's case takes a small part of the time of a detector's.
    return 4 * [*kernel_entries.ENTRIES.items()] + [*detector_entries.entries(folder).items()]
