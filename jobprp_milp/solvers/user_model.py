"""`solve_model`: solves a model that a user holds, and may have changed."""

from dataclasses import replace
from typing import Any, Literal

from jobprp_milp.checking import check
from jobprp_milp.engine.ends import begin, compile_shared
from jobprp_milp.engine.run import OnProgress, Run
from jobprp_milp.errors import InputError, SolverError
from jobprp_milp.formulations.base import Formulation, Trip
from jobprp_milp.plan import Plan, Result
from jobprp_milp.settings import Settings
from jobprp_milp.solvers.backends.licence import check_solver
from jobprp_milp.solvers.backends.milp import SOLVER_NAMES
from jobprp_milp.solvers.from_pyomo import compile_model
from jobprp_milp.solvers.session import Session
from jobprp_milp.solvers.starts import gga_plan, plan_trips, prepare_gga, start_from
from jobprp_milp.solvers.translation import Translation, routed_trips
from metaheuristic.fifo import fifo
from metaheuristic.kernel.problem import assignment_cost, to_groups

Start = Plan | Literal["gga"] | None


def solve_model(
    model: Any,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    warm_start: Start = "gga",
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: float = Settings.memory_limit,
    progress: OnProgress | None = None,
) -> Result:
    """Solve a model from `build_model` or `build_partition_model`, with any rows added to it.

    The plan keeps every active row, and the bound holds for all plans that do. `warm_start` is a
    plan, "gga" for the GGA's, or None; a start that breaks a row is never returned. The model's
    variables are left at the plan's values. Raises `SolverError` where no plan is found.
    """
    formulation = _formulation(model)
    if not (warm_start in ("gga", None) or isinstance(warm_start, Plan)):
        raise InputError(
            f'warm_start is a {type(warm_start).__name__}. Give a result\'s .plan, "gga" or None.'
        )
    limits = Settings(time_limit=time_limit, gap=gap, threads=threads, memory_limit=memory_limit)
    settings = replace(limits, method=formulation.method, solver=solver, seed=seed)
    check_solver(solver, 1, 1)
    if warm_start == "gga":
        prepare_gga(formulation.instance, settings)
    compile_shared(formulation.instance)
    run = begin(formulation.instance, settings, progress)
    with run.catching_interrupts():
        return solve_in_run(model, run, warm_start)


def solve_in_run(model: Any, run: Run, start: Start) -> Result:
    """`solve_model` on a clock that is already running."""
    ways = _ways(run, start)
    formulation = model.formulation
    compiled = compile_model(model, formulation.bulky, formulation.lazy, run.should_stop)
    session = Session(run, Translation(model, compiled))
    milp = compiled.milp
    if compiled.complete:
        check_solver(run.settings.solver, len(milp.costs), len(milp.rows.lower))
    if ways:
        start_from(session, ways)
    session.solve()
    if session.best is None:
        raise SolverError(_no_plan(session, had_start=bool(ways)))

    for variable, value in zip(compiled.variables, session.best.vector.tolist(), strict=True):
        variable.set_value(value + 0.0, skip_validation=True)
    plan = session.publish()
    if faults := check(run.instance, plan):
        raise AssertionError(f"the model gave a wrong plan: {faults[0]}")
    result = run.result(plan, assignment_cost(run.problem, fifo(run.problem)))
    if not session.on_distance:
        run.details["objective"] = compiled.sense * milp.value(session.best.vector)
    return result


def _formulation(model: Any) -> Formulation:
    formulation = getattr(model, "formulation", None)
    if not isinstance(formulation, Formulation):
        raise InputError(
            f"solve_model cannot read plans from a {type(model).__name__}. "
            "Give it a model from build_model or build_partition_model."
        )
    return formulation


def _ways(run: Run, start: Start) -> list[list[Trip]]:
    if isinstance(start, Plan):
        return plan_trips(run.instance, start)
    return [routed_trips(run.instance, to_groups(gga_plan(run)))] if start else []


def _no_plan(session: Session, had_start: bool) -> str:
    name = SOLVER_NAMES[session.run.settings.solver]
    if session.ending in ("infeasible", "unbounded"):
        return (
            f"{name} found the model {session.ending}. "
            "Check the rows, fixed variables and objective that were added to it."
        )
    if session.incumbent is not None:
        return (
            f"{name}'s solution is not a plan: it breaks a limit of the cart, or misses an order "
            "or a stop. Keep the model's own constraints active."
        )
    cause = session.run.halted or "time limit"
    start = "the warm start breaks the model's rows" if had_start else "there was no warm start"
    return (
        f"{name} had no plan at the {cause}, and {start}. "
        "Give it more time, or a warm start that keeps every row."
    )
