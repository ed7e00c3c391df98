"""A fuzzer's bytes, read as a series of choices."""

import zlib
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class Case:
    """Makes choices from the bytes while they last, and then from a generator seeded with them."""

    def __init__(self, data: bytes, *, verbose: bool = False) -> None:
        self.entry = ""
        self.refused = False
        self.rng = np.random.default_rng(zlib.crc32(data))
        self._data, self._used, self._verbose = data, 0, verbose
        self._calls: list[tuple[Any, ...]] = []

    def pick(self, options: Sequence[T]) -> T:
        """Choose one of them."""
        if self._used == len(self._data) or len(options) > 256:
            return options[int(self.rng.integers(len(options)))]
        self._used += 1
        return options[self._data[self._used - 1] % len(options)]

    def one_in(self, count: int) -> bool:
        """Say yes that rarely, and never for a zero byte."""
        return self.pick(range(count)) == count - 1

    def rest(self) -> bytes:
        """Take the bytes that are left."""
        rest, self._used = self._data[self._used :], len(self._data)
        return rest

    def call(self, function: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """Call it, and remember how for the account of a finding."""
        self._calls.append((function, arguments, options))
        if self._verbose:
            print(_shown(*self._calls[-1]), flush=True)
        return function(*arguments, **options)

    def calls(self) -> list[str]:
        """Describe the calls so far."""
        return [_shown(*each) for each in self._calls]


def _shown(function: Any, arguments: tuple[Any, ...], options: dict[str, Any]) -> str:
    with np.printoptions(threshold=12, linewidth=300):
        parts = [f"{x!r:.300}" for x in arguments] + [f"{k}={x!r:.300}" for k, x in options.items()]
    return f"{getattr(function, '__qualname__', function)}({', '.join(parts)})"
