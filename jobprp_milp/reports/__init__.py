"""What people read: pick lists, route maps, the HTML report and the gap report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jobprp_milp.reports.gap import gap_report
    from jobprp_milp.reports.plots import plot_batch, plot_plan, plot_progress
    from jobprp_milp.reports.writing import write

__all__ = ["gap_report", "plot_batch", "plot_plan", "plot_progress", "write"]

# Names load on first use: Matplotlib and Pyomo take seconds to import.
_HOMES = {
    "gap_report": "gap",
    "plot_batch": "plots",
    "plot_plan": "plots",
    "plot_progress": "plots",
    "write": "writing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
