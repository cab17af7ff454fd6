"""A progress bar on standard error, which the work reports to without knowing whether it is shown."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

_bar: ContextVar[Progress | None] = ContextVar("bar", default=None)


@contextmanager
def shown(label: str) -> Iterator[None]:
    """Show the bar while the block runs. Off a terminal, only its last state is written."""
    columns = (label, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=Console(file=sys.stderr), redirect_stdout=False)
    bar.add_task(label, total=None)
    token = _bar.set(bar)
    try:
        yield
    finally:
        _bar.reset(token)
        if bar.live.is_started:
            bar.stop()


def expect(count: int) -> None:
    """So many more steps lie ahead. The first call brings the bar up."""
    if bar := _bar.get():
        bar.update(bar.task_ids[0], total=(bar.tasks[0].total or 0) + count or None)
        bar.start()


def advance(steps: int = 1) -> None:
    if bar := _bar.get():
        bar.advance(bar.task_ids[0], steps)
