"""`--method partition`: set partitioning over all feasible batches."""

from functools import partial

from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.engine.run import Run
from jobprp_milp.formulations.batches import batch_costs, fewest_batches
from jobprp_milp.formulations.partition import feasible_batches, partition_model, prove_costs
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from jobprp_milp.solvers.backends.licence import check_solver
from jobprp_milp.solvers.own_model import Deadline, OutOfTime, build_in_time, solve_from_best
from jobprp_milp.solvers.starts import gga_plan, prepare_gga


def prepare(instance: Instance, settings: Settings) -> None:
    """Refuse more batches than the memory or the solver's licence allows."""
    batches = feasible_batches(instance, to_arrays(instance).relaxed, settings.memory_limit)
    check_solver(settings.solver, batches.number, len(instance.orders) + 1, " or --method bpc")
    prepare_gga(instance, settings)


def solve(run: Run) -> None:
    """Solve the model. Where its costs only bound the tours, prove the chosen ones and repeat."""
    instance, inexact = run.instance, run.relaxed is not run.problem
    run.offer(gga_plan(run))
    batches = feasible_batches(instance, run.relaxed, run.settings.memory_limit)
    run.details |= {"solver": run.settings.solver, "variables": batches.number}
    deadline = Deadline(run)
    try:
        costs = batch_costs(run.relaxed, batches, deadline.check)
    except OutOfTime:
        deadline.halt()
        return

    def prove(chosen: list[int] | None) -> bool:
        return prove_costs(instance, batches, costs, chosen, run.remaining / 3, run.should_stop)

    if inexact:
        prove(None)
    build = partial(partition_model, instance, batches, costs, fewest_batches(run.relaxed))
    while model := build_in_time(run, build):
        session = solve_from_best(run, model)
        if not inexact or session.incumbent is None or run.should_stop():
            return
        raised = prove(list(model.groups(session.incumbent)))
        session.take_incumbent(session.incumbent)  # The router may know shorter tours now.
        if not raised:
            return
