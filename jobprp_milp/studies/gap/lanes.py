"""Solvers that work side by side, each on its share of the cores."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Self, TypeVar

from jobprp_milp.engine.run import Run
from jobprp_milp.solvers.backends.solver import Solver

Outcome = TypeVar("Outcome")
#: A lane's solvers, by `--solver`'s names for them.
Lane = Mapping[str, Solver]
_POLL_SECONDS = 0.05  # A wait without end would not see Ctrl-C on every system.


class Lanes:
    """Whatever works holds a lane, the caller too, so that no run is timed on a crowded machine.

    Leaving the `with` block ends the runs that are still going.
    """

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self._free: SimpleQueue[Lane] = SimpleQueue()
        for lane in lanes:
            self._free.put(lane)
        self._threads = ThreadPoolExecutor(len(lanes))
        self._runs: set[Run] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        for run in list(self._runs):
            run.halted = "interrupt"
        self._threads.shutdown()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Hold a lane for the caller's own work."""
        lane = self._take()
        try:
            yield
        finally:
            self._free.put(lane)

    def start(
        self, make_run: Callable[[], Run], work: Callable[[Run, Lane], Outcome]
    ) -> "Future[Outcome]":
        """Wait for a lane, and only then start a run's clock and its work."""
        lane = self._take()
        self._runs.add(run := make_run())

        def task() -> Outcome:
            try:
                return work(run, lane)
            finally:
                self._runs.discard(run)
                self._free.put(lane)

        return self._threads.submit(task)

    def _take(self) -> Lane:
        while True:
            with suppress(Empty):
                return self._free.get(timeout=_POLL_SECONDS)


def wait_for(futures: Sequence["Future[Outcome]"]) -> None:
    """Return once all are done."""
    while wait(futures, _POLL_SECONDS).not_done:
        pass
