"""HiGHS, inside the solver's process."""

import re
from typing import Any

import highspy
import numpy as np

from jobprp_milp.solvers.backends.milp import (
    Bound,
    Ended,
    Floats,
    Incumbent,
    Job,
    Loaded,
    Milp,
    Relaxation,
    Rows,
    Send,
    StartAccepted,
)

_Status = highspy.HighsModelStatus
_ENDINGS = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
    _Status.kMemoryLimit: "memory limit",
}
#: From this many variables on, HiGHS may presolve for minutes before it has any bound.
_LARGE = 3000
#: The wording changed between versions.
_START_TAKEN = re.compile(r"MIP start solution is feasible|feasibility of MIP solution.*: feasible")


def solve(job: Job, send: Send) -> Ended:
    """Solve the job, sending each better solution and bound."""
    large = len(job.milp.costs) >= _LARGE
    highs = _load(job, job.milp)
    send(Loaded())
    if large:
        _solve_relaxation(job, send)
        _set(highs, presolve="off", mip_detect_symmetry=False)
        _set(highs, mip_heuristic_run_feasibility_jump=job.start is None)
    _set(highs, mip_rel_gap=job.gap, mip_abs_gap=1e-9)
    # HiGHS tells only its log whether it took the start.
    _set(highs, log_to_console=False, output_flag=True)
    if job.start is not None:
        _set_start(highs, job.start)
    _subscribe(highs, send)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kOptimal:
        send(Incumbent(np.array(highs.getSolution().col_value)))
        is_mip = job.milp.integer.any()
        send(Bound(info.mip_dual_bound if is_mip else info.objective_function_value))
    return Ended(_ENDINGS.get(status, "failed"), highs.modelStatusToString(status))


def _solve_relaxation(job: Job, send: Send) -> None:
    """Bound the model by its LP relaxation, adding the lazy rows only as they are broken.

    Nearly all rows of Model 1 are (4.9) and very few of them bind, so this is many times as fast as
    the root of HiGHS's own search.
    """
    rows = job.milp.rows
    left_out = rows.select(rows.lazy)
    continuous = np.zeros_like(job.milp.integer)
    highs = _load(job, job.milp._replace(integer=continuous, rows=rows.select(~rows.lazy)))
    _set(highs, presolve="off")
    while True:
        highs.run()
        if highs.getModelStatus() != _Status.kOptimal:
            return
        value = highs.getInfo().objective_function_value
        broken = left_out.broken(np.array(highs.getSolution().col_value))
        if not broken.any():
            send(Relaxation(value))
        send(Bound(value))
        if not broken.any():
            return
        _add_rows(highs, left_out.select(broken))
        left_out = left_out.select(~broken)


def _load(job: Job, milp: Milp) -> Any:
    highs, rows = highspy.Highs(), milp.rows
    _set(highs, output_flag=False, threads=job.threads, random_seed=job.seed)
    shape = len(milp.costs), len(rows.lower), len(rows.columns)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), milp.offset
    vectors = milp.costs, milp.lower, milp.upper, rows.lower, rows.upper
    matrix = rows.starts, rows.columns, rows.coefficients
    status = highs.passModel(*shape, *form, *vectors, *matrix, milp.integer.astype(np.int32))
    _require(status, "the model")
    return highs


def _add_rows(highs: Any, rows: Rows) -> None:
    matrix = rows.starts[:-1], rows.columns, rows.coefficients
    status = highs.addRows(len(rows.lower), rows.lower, rows.upper, len(rows.columns), *matrix)
    _require(status, "more rows")


def _set_start(highs: Any, start: Floats) -> None:
    solution = highspy.HighsSolution()
    solution.col_value = start
    _require(highs.setSolution(solution), "the start")


def _subscribe(highs: Any, send: Send) -> None:
    def on_bound(event: Any) -> None:
        send(Bound(min(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound)))

    def on_solution(event: Any) -> None:
        send(Incumbent(np.array(event.data_out.mip_solution)))

    def on_log(event: Any) -> None:
        if _START_TAKEN.search(event.message):
            send(StartAccepted())

    highs.cbMipInterrupt.subscribe(on_bound)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbLogging.subscribe(on_log)


def _set(highs: Any, **options: Any) -> None:
    for name, value in options.items():
        _require(highs.setOptionValue(name, value), f"the option {name} = {value}")


def _require(status: Any, what: str) -> None:
    """HiGHS returns its errors and raises none."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"it refused {what}")
