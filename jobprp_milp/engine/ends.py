"""The two ends of every run: the first bound, and the routed, checked plan."""

import math

from jobprp_milp.bounds.wave import quick_bound
from jobprp_milp.checking import plan_faults, walk_faults
from jobprp_milp.engine.deadlines import DeadlineRun
from jobprp_milp.engine.rota import following, to_indices, with_pickers
from jobprp_milp.engine.run import OnProgress, Run
from jobprp_milp.plan import Plan, Result, late_orders, route
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic.fifo import fifo
from metaheuristic.kernel.problem import assignment_cost, least_batches, to_groups

#: Where tours may be inexact: the share of the time limit, and the most seconds, for the last ones.
_ROUTING_SHARE, _ROUTING_SECONDS = 0.1, 30.0
#: Routing and checking the final plan takes about this many seconds per order line.
_SECONDS_PER_LINE = 5e-6
#: Tracing a walk takes as long as this many tour lengths, which counts in layouts of many blocks.
_LENGTHS_PER_WALK = 15


def compile_shared(instance: Instance) -> None:
    """Compile or load what every method needs, so that the clock leaves it out."""
    run = begin(instance.truncate(2), Settings(time_limit=0))
    run.offer(fifo(run.problem))
    finish(run)


def begin(instance: Instance, settings: Settings, progress: OnProgress | None = None) -> Run:
    """Start the clock, with the bound that holds for every instance."""
    run = (DeadlineRun if instance.has_deadlines else Run)(instance, settings, progress)
    began = run.elapsed
    run.raise_free_bound(quick_bound(run.relaxed))
    per_length = (run.elapsed - began) / len(instance.orders)
    walks = _LENGTHS_PER_WALK * per_length * least_batches(run.problem)
    run.reserve = _SECONDS_PER_LINE * instance.line_count + walks + _routing_seconds(run)
    return run


def finish(run: Run, start: Plan | None = None) -> Result:
    """Route and check the run's best plan."""
    instance = run.instance
    queue = fifo(run.problem)
    seconds = 0.0 if run.halted else _routing_seconds(run)
    plan = route(instance, to_groups(queue if run.best is None else run.best), seconds)
    if isinstance(run, DeadlineRun) and run.rota is not None:
        plan = following(plan, to_indices(instance, plan), run.rota)
    is_fifo = run.best is None or bool((run.best == queue).all())
    fifo_cost = run.cost_of(plan) if is_fifo else assignment_cost(run.problem, queue)
    # Where tours are heuristic, the start or the ILP may know shorter walks than the router finds.
    known = [one for one in (start, run.walks) if one and not walk_faults(instance, one)]
    plan = min(
        (with_pickers(instance, one) for one in (plan, *known)),
        key=lambda one: (len(late_orders(instance, one)), run.cost_of(one), one.makespan or 0),
    )
    if faults := plan_faults(instance, plan):
        raise AssertionError(f"the method made a wrong plan: {faults[0]}")
    return run.result(plan, fifo_cost)


def _routing_seconds(run: Run) -> float:
    if run.relaxed is run.problem:
        return 0.0
    limit = run.settings.seconds
    return _ROUTING_SECONDS if limit == math.inf else min(_ROUTING_SHARE * limit, _ROUTING_SECONDS)
