"""Putting together work that takes less time than handing a task to a worker does."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from dosetrace.archive._inputs import Input
from dosetrace.archive._plan import Plan

Item = TypeVar("Item")

# These have a header, and need no parsing.
QUICK_SUFFIXES = (".hea", ".edf", ".bdf", ".wav", ".flac")
MAX_FILES = 32
MAX_SAMPLES = 1.2e7  # about a fifth of a second's work
MIN_TASKS = 16  # so that the workers finish together


def of_files(files: Sequence[Input]) -> list[list[Input]]:
    return _batches(files, _is_quick, lambda _: 1, MAX_FILES)


def of_plans(plans: Sequence[Plan]) -> list[list[Plan]]:
    return _batches(
        plans,
        lambda plan: all(_is_quick(part.file) for part in plan.parts),
        lambda plan: plan.duration_s * plan.first.fs,
        MAX_SAMPLES,
    )


def _is_quick(file: Input) -> bool:
    return file.path.suffix.lower() in QUICK_SUFFIXES


def _batches(
    items: Sequence[Item],
    is_quick: Callable[[Item], bool],
    size: Callable[[Item], float],
    most: float,
) -> list[list[Item]]:
    quick = list(filter(is_quick, items))
    most = min(most, sum(map(size, quick)) / MIN_TASKS)
    batches, room = [[item] for item in items if not is_quick(item)], -1.0
    for item in quick:
        if size(item) > room:
            batches.append([])
            room = most
        batches[-1].append(item)
        room -= size(item)
    return batches
