"""Says, before a model is built, whether a solver can take it."""

from jobprp_milp.errors import SolverError

#: The licence that comes with gurobipy ends at this many variables or rows.
FREE_GUROBI_LIMIT = 2000


def check_solver(solver: str, variables: int, rows: int, remedy: str = "") -> None:
    """Raise a `SolverError` unless `solver` is installed and licensed for a model of this size."""
    if solver != "gurobi":
        return
    try:
        import gurobipy
    except ImportError:
        raise SolverError(
            "Gurobi is not installed. Install it with pip install 'jobprp-milp[gurobi]', "
            "or use --solver highs."
        ) from None
    # A licence does not tell its limit, so try an empty model that is just over the free one's.
    over = max(variables, rows) > FREE_GUROBI_LIMIT
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as probe:
            probe.addVars(FREE_GUROBI_LIMIT + 1 if over else 1)
            probe.optimize()
    except gurobipy.GurobiError as error:
        if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverError(
                f"Gurobi has no usable licence ({error}). Renew it, or use --solver highs."
            ) from None
        raise SolverError(
            f"Gurobi's size-limited licence ends at {FREE_GUROBI_LIMIT:,} variables or rows, and "
            f"this model has {variables:,} variables and {rows:,} rows. "
            f"Use --solver highs{remedy}, or install a full licence."
        ) from None
