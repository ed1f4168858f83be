"""`--method auto`: the search and branch-price-and-cut feed each other, and stop at a proof."""

from functools import partial

from jobprp_milp.bounds.wave import warm_up_wave_bound
from jobprp_milp.bpc import tree
from jobprp_milp.engine.cores import Turn, share
from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.engine.run import Run
from jobprp_milp.methods.strands.bounding import bound_wave
from jobprp_milp.methods.strands.improving import WORK_PER_ITERATION, Improving
from jobprp_milp.methods.strands.proving import MOST_THREADS, Proving
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic import search

#: If the tree has no bound after this share of the time, or these seconds, the wave's is added.
_PATIENCE_SHARE, _PATIENCE_SECONDS = 0.2, 2.0
#: Within this gap the tree is likely to close, and the search takes less of the time.
_NEAR_PROOF, _WEIGHT_NEAR_PROOF = 0.01, 0.2


def prepare(instance: Instance, settings: Settings) -> None:
    """It takes any instance."""
    problem = to_arrays(instance.truncate(1)).problem
    search.warm_up(problem)
    warm_up_wave_bound(problem)
    if len(instance.orders) <= tree.MAX_ORDERS:
        tree.warm_up(problem)


def solve(run: Run) -> None:
    """Choose the strands by the size of the wave."""
    cores = run.settings.workers
    if run.settings.iterations is not None:
        _one_after_another(run, run.settings.iterations)
    elif len(run.problem.weights) > tree.MAX_ORDERS:
        improving = Improving(run, max(cores - 1, 1))
        share(run, [improving.work, partial(bound_wave, run, 1.0)], min(cores, 2))
    else:
        _side_by_side(run, cores)


def _side_by_side(run: Run, cores: int) -> None:
    improving = Improving(run, max(cores - MOST_THREADS, 1))
    proving = Proving(run, min(cores, MOST_THREADS))

    def is_branching() -> bool:
        return proving.tree.nodes > 2 and not proving.ended

    def weight() -> float:
        near = run.bound >= (1 - _NEAR_PROOF) * run.best_cost
        return _WEIGHT_NEAR_PROOF if near and is_branching() else 1.0

    def bound_if_needed(turn: Turn) -> None:
        until = min(_PATIENCE_SHARE * run.remaining, _PATIENCE_SECONDS)
        while run.elapsed < until and not proving.tree.nodes and not run.should_stop():
            turn.rest(0.005)
        if not proving.tree.nodes and not run.should_stop():
            bound_wave(run, 0.5, turn)

    searching = partial(improving.work, weight=weight, recombining=lambda: not is_branching())
    share(run, [searching, *proving.strands, bound_if_needed], min(cores, MOST_THREADS + 1))


def _one_after_another(run: Run, iterations: int) -> None:
    """The search, then a tree with as much work: the same seed gives the same plan."""
    share(run, [Improving(run, 1).work], 1)
    if len(run.problem.weights) <= tree.MAX_ORDERS:
        share(run, Proving(run, 1, iterations * WORK_PER_ITERATION).strands, 1)
    share(run, [partial(bound_wave, run, 1.0)], 1)
