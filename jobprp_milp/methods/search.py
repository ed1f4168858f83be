"""`--method search`: annealing and recombination, with a bound that needs no LP."""

from functools import partial

from jobprp_milp.bounds.wave import warm_up_wave_bound
from jobprp_milp.bpc import tree
from jobprp_milp.engine.cores import share
from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.engine.run import Run
from jobprp_milp.methods.strands.bounding import bound_wave
from jobprp_milp.methods.strands.improving import MOST_ORDERS_TO_RECOMBINE, Improving
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic import search

#: The bound takes turns with the search during this share of the time.
_BOUND_SHARE = 0.3


def prepare(instance: Instance, settings: Settings) -> None:
    """The search takes any instance."""
    problem = to_arrays(instance.truncate(1)).problem
    search.warm_up(problem)
    warm_up_wave_bound(problem)
    if len(instance.orders) <= MOST_ORDERS_TO_RECOMBINE:
        tree.warm_up(problem)


def solve(run: Run) -> None:
    """Search until the run or the iterations end."""
    improving = Improving(run, run.settings.workers)
    bounding = partial(bound_wave, run, _BOUND_SHARE)
    if run.settings.iterations is None:
        share(run, [improving.work, bounding], 1)
    else:  # A bound found meanwhile could end the search at a moment that does not repeat.
        share(run, [improving.work], 1)
        share(run, [bounding], 1)
