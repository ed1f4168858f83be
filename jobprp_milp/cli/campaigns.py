"""What `jobprp bench` and `jobprp tune` share: options for workers, and a progress bar."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from jobprp_milp.cli.options import Flag
from jobprp_milp.cli.paths import expanded
from jobprp_milp.console import say

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="The instances.", callback=expanded)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
#: The keywords of `open_runner`.
WORKERS = {
    "jobs": Flag(int, "N", "Runs at a time. Default: cores / threads per run.", "Workers"),
    "scheduler": Flag(str, "ADDRESS", "Run on the workers of this Dask scheduler.", "Workers"),
}
#: The exit status after Ctrl-C, as shells have it.
INTERRUPTED = 130
#: Seconds between the lines of a log, which is what a file or a pipe gets.
_LOG_SPACING = 5.0


@contextmanager
def progress_bar(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes how many are done, and of how many."""
    if not sys.stderr.isatty():
        yield _log(noun)
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), noun
    clocks = progress.TimeElapsedColumn(), "gone,", progress.TimeRemainingColumn(), "left"
    console = Console(stderr=True)
    with progress.Progress(
        *columns, *clocks, console=console, redirect_stdout=False, speed_estimate_period=3600
    ) as bar:

        def update(done: int, total: int) -> None:
            # What was done before this start says nothing about the speed.
            if bar.task_ids:
                bar.update(bar.task_ids[0], completed=done)
            else:
                bar.add_task(noun, total=total, completed=done)

        yield update


def _log(noun: str) -> Callable[[int, int], None]:
    due = 0.0

    def update(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due or done == total:
            due = time.monotonic() + _LOG_SPACING
            say(f"{done:,} of {total:,} {noun} done")

    return update
