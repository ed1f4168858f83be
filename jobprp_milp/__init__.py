"""Joint order batching and picker routing, with a proven bound on every plan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jobprp_milp.plan import Result

# Names load on first use: Pyomo, Numba and Matplotlib take seconds to import.
_HOMES = {
    "checking": ["check"],
    "errors": ["InputError", "InputWarning", "JobprpError", "SolverError", "TooLargeError"],
    "formats": ["read", "read_layout", "read_matrix", "read_plan", "read_waves", "write_instance"],
    "formulations": ["build_model", "build_partition_model"],
    "generator": ["generate"],
    "model_solving": ["solve_model"],
    "plan": ["Batch", "Plan", "Progress", "Result"],
    "problem": ["Instance", "Line", "Order"],
    "reports": ["gap_report", "plot_batch", "plot_plan", "plot_progress", "write"],
    "settings": ["Settings"],
    "solving": ["solve"],
    "warehouse": ["BlockLayout", "Depot", "MatrixLayout"],
}
__all__ = ["Result"]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
