"""A run's costs in the user's units: the objective's bound, and what follows for the other one."""

from typing import NamedTuple

from jobprp_milp.bounds.wave import quick_bound
from jobprp_milp.plan import Plan
from jobprp_milp.problem import Instance
from jobprp_milp.scaling import from_units
from metaheuristic.fifo import fifo
from metaheuristic.kernel.problem import Problem, least_batches


class Figures(NamedTuple):
    """A distance, and seconds where there is a speed."""

    distance: float
    time: float | None


def plan_length(instance: Instance, plan: Plan) -> int:
    """The plan's distance in whole units."""
    return sum(round(batch.distance * instance.layout.scale) for batch in plan.batches)


def bound_figures(instance: Instance, relaxed: Problem, bound: int, plan: Plan) -> Figures:
    """What a bound on the cost proves. Where that meets `plan`, it is the plan's very figure."""
    # No plan has more set-ups than orders.
    length = -(-(bound - relaxed.setup * len(relaxed.weights)) // relaxed.rate)
    if relaxed.setup:
        length = max(length, quick_bound(relaxed._replace(rate=1, setup=0)))
    walked = plan_length(instance, plan)
    distance = plan.distance if length >= walked else from_units(length, instance.layout.scale)
    if (timing := instance.timing) is None:
        return Figures(distance, None)
    ticks = timing.ticks(length, instance.line_count, least_batches(relaxed))
    if instance.objective == "time":
        ticks = max(ticks, instance.costs.unit * bound + instance.costs.constant)
    met = ticks >= timing.ticks(walked, instance.line_count, len(plan.batches))
    return Figures(distance, plan.time if met else timing.seconds(ticks))


def fifo_figures(instance: Instance, problem: Problem, cost: int) -> Figures:
    """The figures of the FIFO plan, from its cost."""
    if (timing := instance.timing) is None:
        return Figures(from_units(cost, instance.layout.scale), None)
    batches = int(fifo(problem)[-1]) + 1
    length = (cost - problem.setup * batches) // problem.rate
    ticks = timing.ticks(length, instance.line_count, batches)
    return Figures(from_units(length, instance.layout.scale), timing.seconds(ticks))
