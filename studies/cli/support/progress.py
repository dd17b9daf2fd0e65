"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from studies.presentation.wording import duration

_Progress = Callable[[int, int], None]


@contextmanager
def _bar(name: str) -> Iterator[_Progress]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("parts, time left"),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(name, total=None)
        yield lambda made, total: bar.update(task, completed=made, total=total)


@contextmanager
def _lines(name: str) -> Iterator[_Progress]:
    started = last_line = time.monotonic()

    def note(made: int, total: int) -> None:
        nonlocal last_line
        now = time.monotonic()
        # Lines thin out as the run goes on, to one every five minutes.
        if made in (0, total) or now - last_line >= min(300, max(2, (now - started) / 10)):
            left = (
                f", about {duration((now - started) / made * (total - made))} left"
                if 0 < made < total
                else ""
            )
            click.echo(f"{name}: {made:,} of {total:,} parts done{left}", err=True)
            last_line = now

    yield note


@contextmanager
def showing_progress(name: str) -> Iterator[_Progress]:
    with (_bar if sys.stderr.isatty() else _lines)(name) as show:
        yield show
