"""Gurobi, inside the solver's process."""

from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy.sparse import csr_array

from jobprp_milp.solvers.backends.milp import (
    Bound,
    Ended,
    Incumbent,
    Job,
    Loaded,
    Milp,
    Send,
    StartAccepted,
)

_ENDINGS = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.MEM_LIMIT: "memory limit",
}
_LARGEST_SEED = 2_000_000_000


def solve(job: Job, send: Send) -> Ended:
    """Solve the job, sending each better solution and bound."""
    options = {"Threads": job.threads, "Seed": job.seed % _LARGEST_SEED, "MIPGap": job.gap}
    with gurobipy.Env(params=options) as env, gurobipy.Model(env=env) as model:
        variables = _load(model, job.milp)
        if job.start is not None:
            variables.Start = job.start
        send(Loaded())

        def listen(_model: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                send(Incumbent(np.array(model.cbGetSolution(variables))))
            elif where == GRB.Callback.MIP:
                bound = model.cbGet(GRB.Callback.MIP_OBJBND)
                if abs(bound) < GRB.INFINITY:
                    send(Bound(min(bound, model.cbGet(GRB.Callback.MIP_OBJBST))))
            elif where == GRB.Callback.MESSAGE and _took_start(model):
                send(StartAccepted())

        model.optimize(listen)
        if model.Status == GRB.OPTIMAL:
            send(Incumbent(np.array(variables.X)))
            send(Bound(model.ObjBound if model.IsMIP else model.ObjVal))
        return Ended(_ENDINGS.get(model.Status, "failed"), f"status {model.Status}")


def _took_start(model: Any) -> bool:
    """Gurobi tells only its log whether it took the start."""
    return "Loaded user MIP start" in model.cbGet(GRB.Callback.MSG_STRING)


def _load(model: Any, milp: Milp) -> Any:
    rows, count = milp.rows, len(milp.costs)
    kinds = np.where(milp.integer, GRB.INTEGER, GRB.CONTINUOUS)
    variables = model.addMVar(count, lb=milp.lower, ub=milp.upper, obj=milp.costs, vtype=kinds)
    model.ObjCon = milp.offset
    matrix = csr_array((rows.coefficients, rows.columns, rows.starts), (len(rows.lower), count))
    equal = rows.lower == rows.upper
    sides = [
        (equal, GRB.EQUAL, rows.lower),
        (~equal & np.isfinite(rows.lower), GRB.GREATER_EQUAL, rows.lower),
        (~equal & np.isfinite(rows.upper), GRB.LESS_EQUAL, rows.upper),
    ]
    for chosen, sense, side in sides:
        if chosen.any():
            model.addMConstr(matrix[chosen], variables, sense, side[chosen])
    model.update()
    return variables
