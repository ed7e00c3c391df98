"""The bar on standard error."""

import contextlib
import time
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def bar(shown: bool, title: str, total: float, unit: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that advances the progress bar."""
    if not shown:
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    amount = f"{{task.completed:,.0f}} of {total:,.0f} {unit}, {{task.fields[rate]:,.0f}} {unit}/s"
    columns = (TextColumn(f"{title:<9}"), BarColumn(), TextColumn(amount), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=4) as progress:
        task, began, done = progress.add_task(title, total=total, rate=0), time.monotonic(), 0.0

        def advance(by: float) -> None:
            nonlocal done
            done += by
            progress.update(
                task, completed=done + 1e-9, rate=done / (time.monotonic() - began + 1e-9)
            )

        yield advance
