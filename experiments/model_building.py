"""How long Model 1 takes to reach the solver, and how closely time limits are kept."""

import time
from typing import Any

from harness import common

import jobprp_milp as jp

LIMITS = (0.5, 2, 5, 20)
#: Long enough for the solver to have the model, and the LP relaxation.
HANDOVER_LIMIT = 20


def handover(instance: jp.Instance, strengthen: bool) -> dict[str, Any]:
    """Build a model through the public functions, and give it to HiGHS."""
    began = time.perf_counter()
    model = jp.build_model(instance, strengthen=strengthen)
    built = time.perf_counter() - began
    result = jp.solve_model(model, time_limit=HANDOVER_LIMIT)
    details = result.details
    loaded = details.get("loaded_after")
    return {
        "Model": model.name.strip("'"),
        "Variables": model.nvariables(),
        "Rows": model.nconstraints(),
        "Built (s)": f"{built:.1f}",
        "Built and in the solver (s)": "-" if loaded is None else f"{built + loaded:.1f}",
        "LP bound": f"{details['lp_bound']:.1f}" if "lp_bound" in details else "-",
        "Start accepted": details["start_accepted"] or "-",
        "Status": result.status,
    }


def limited(instance: jp.Instance, limit: float) -> dict[str, Any]:
    """The wall time of a whole call under a time limit."""
    began = time.perf_counter()
    result = jp.solve(instance, method="ilp", time_limit=limit)
    return {
        "Time limit (s)": limit,
        "Whole call (s)": f"{time.perf_counter() - began:.2f}",
        "Distance": result.distance,
        "Solver's bound": result.details.get("solver_bound", "-"),
    }


def main() -> None:
    """Measure on one row of Table 7.1."""
    parser = common.parser(__doc__)
    parser.add_argument("--row", type=int, choices=range(1, 5), default=1)
    given = parser.parse_args()
    row = common.published("thesis-table-7-1.csv")[given.row - 1]
    instance = common.load(given.data, row)
    jp.solve(instance, method="ilp", time_limit=0)  # Imports and compiles.
    common.write_report(
        "model_building",
        f"Building Model 1 on row {given.row} of Table 7.1",
        "The time to the solver includes the GGA's run and the start of the solver's process. "
        "A dash means that the proof came first.",
        common.markdown_table([handover(instance, strengthen) for strengthen in (False, True)]),
        "Plain Model 1 on HiGHS under time limits:",
        common.markdown_table([limited(instance, limit) for limit in LIMITS]),
    )


if __name__ == "__main__":
    main()
