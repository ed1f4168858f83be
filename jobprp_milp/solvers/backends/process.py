"""Runs a solver in a child process, which can be ended at any moment.

HiGHS overshoots its own time limit and ignores interrupts for many seconds at a time. The child is
a plain subprocess: `multiprocessing` would import the user's script again, and is not allowed in
the daemonic workers of pools and of Dask.
"""

import mmap
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO

from jobprp_milp.solvers.backends.milp import Ended, Job, News

_POLL_SECONDS = 0.05


def solver_news(
    job: Job, should_stop: Callable[[], bool], memory_limit: float
) -> Generator[News, None, None]:
    """The solver's news, until it ends or `should_stop()`. Closing the generator ends the child."""
    queue: SimpleQueue[News | None] = SimpleQueue()
    with tempfile.TemporaryFile() as errors:
        child = _spawn(errors)
        courier = threading.Thread(target=_exchange, args=(child, job, queue), daemon=True)
        try:
            courier.start()
            while not should_stop():
                news: News | None
                try:
                    news = queue.get(timeout=_POLL_SECONDS)
                except Empty:
                    if _resident_gigabytes(child.pid) <= memory_limit:
                        continue
                    news = Ended("memory limit")
                if news is None:
                    news = Ended("failed", _last_words(child, errors))
                yield news
                if isinstance(news, Ended):
                    return
        finally:
            _end(child, courier)


def _spawn(errors: IO[bytes]) -> "subprocess.Popen[bytes]":
    # The child finds its modules where this process does, and not in the working folder.
    paths = [str(Path(__file__).parents[3])] if "" in sys.path else []
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "jobprp_milp.solvers.backends.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=os.environ
        | {"PYTHONPATH": os.pathsep.join([*filter(None, map(str, sys.path)), *paths])},
        start_new_session=True,  # Ctrl-C is for the parent, which keeps the best plan.
    )


def _exchange(
    child: "subprocess.Popen[bytes]", job: Job, queue: "SimpleQueue[News | None]"
) -> None:
    """Hand over the job, then pass on the news; None says that the child is gone."""
    assert child.stdin and child.stdout  # noqa: PT018
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(job, child.stdin)
            child.stdin.flush()
            while True:
                queue.put(pickle.load(child.stdout))
    finally:
        queue.put(None)


def _end(child: "subprocess.Popen[bytes]", courier: threading.Thread) -> None:
    child.kill()
    child.wait()
    if courier.is_alive():
        courier.join()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()


def _last_words(child: "subprocess.Popen[bytes]", errors: IO[bytes]) -> str:
    with suppress(subprocess.TimeoutExpired):
        child.wait(0.5)
    errors.seek(0)
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return ": ".join([f"its process ended with status {child.returncode}", *lines[-1:]])


def _resident_gigabytes(pid: int) -> float:
    """The memory that a process holds; 0 on systems that do not tell as Linux does."""
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e9
    except OSError:
        return 0.0
