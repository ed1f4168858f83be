"""`--method bpc`: branch-price-and-cut, from the plan of a short search."""

import numpy as np

from jobprp_milp.bpc import tree
from jobprp_milp.engine.cores import share
from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.engine.run import Run
from jobprp_milp.errors import TooLargeError
from jobprp_milp.methods.strands.proving import MOST_THREADS, Proving
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic import search

#: The search before the tree makes an iteration for this many orders.
_ORDERS_PER_ITERATION = 12


def prepare(instance: Instance, settings: Settings) -> None:
    """Refuse more orders than the LP takes."""
    if len(instance.orders) > tree.MAX_ORDERS:
        raise TooLargeError(
            f"{len(instance.orders):,} orders are over the limit of {tree.MAX_ORDERS:,} for "
            "--method bpc. Use --method auto, which also gives a bound."
        )
    problem = to_arrays(instance.truncate(1)).problem
    search.warm_up(problem)
    tree.warm_up(problem)


def solve(run: Run) -> None:
    """Work on the tree until it is closed, or the run stops."""
    first = search.Search(run.problem, np.random.default_rng(run.settings.seed), run.best)
    for _ in range(1 + len(run.problem.weights) // _ORDERS_PER_ITERATION):
        if not run.should_stop():
            first.advance()
    run.offer(first.best)
    threads = min(run.settings.workers, MOST_THREADS)
    proving = Proving(run, threads)
    share(run, proving.strands, threads)
    if proving.tree.is_full and not run.should_stop():
        run.halted = "memory limit"
