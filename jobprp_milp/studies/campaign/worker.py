"""A local worker's process: tasks come on standard input, and outcomes go to standard output."""

import os
import pickle
import sys
import threading
import warnings
from queue import SimpleQueue

from jobprp_milp.console import say
from jobprp_milp.engine.compiling import compile_notice
from jobprp_milp.studies.campaign.tasks import Task, perform


def _receive(tasks: "SimpleQueue[Task]") -> None:
    """The campaign holds standard input open, so it closes however the campaign ends."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    """Perform tasks for as long as the campaign lives."""
    outcomes = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever a library prints is no outcome.
    tasks: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_receive, args=(tasks,), daemon=True).start()
    warnings.showwarning = lambda message, *_: say(f"warning: {message}")
    with compile_notice():
        while True:
            task = tasks.get()
            pickle.dump(perform(task.instance, task.settings), outcomes)
            outcomes.flush()


if __name__ == "__main__":
    main()
