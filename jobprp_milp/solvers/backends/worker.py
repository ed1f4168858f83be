"""The solver's process: reads a `Job` from standard input and writes news to standard output."""

import math
import os
import pickle
import sys
import threading
from importlib import import_module
from typing import BinaryIO

from jobprp_milp.solvers.backends.milp import Bound, Ended, Job, News


class _Sender:
    """Writes news from any of the solver's threads, and of the bounds only the better ones."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock, self._bound = pipe, threading.Lock(), -math.inf

    def __call__(self, news: News) -> None:
        with self._lock:
            if isinstance(news, Bound):
                if not self._bound < news.value < math.inf:
                    return
                self._bound = news.value
            pickle.dump(news, self._pipe)
            self._pipe.flush()


def _exit_with_parent() -> None:
    """The parent holds standard input open, so it closes however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    """Solve one job."""
    send = _Sender(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever a solver prints is not news.
    job: Job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        send(import_module(f"jobprp_milp.solvers.backends.{job.solver}").solve(job, send))
    except MemoryError:
        send(Ended("memory limit"))
    except Exception as error:
        send(Ended("failed", str(error) or type(error).__name__))


if __name__ == "__main__":
    main()
