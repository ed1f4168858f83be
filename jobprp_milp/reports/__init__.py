"""What people read: pick lists, route maps and the HTML report."""

from importlib import import_module
from typing import Any

__all__ = ["gap_report", "plot_batch", "plot_plan", "plot_progress", "write"]

# Names load on first use: Matplotlib takes seconds to import.
_HOMES = {
    "plot_batch": "reports.plots",
    "plot_plan": "reports.plots",
    "plot_progress": "reports.plots",
    "write": "reports.writing",
    "gap_report": "studies.gap.report",  # where 1.0.0 offered it
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"jobprp_milp.{_HOMES[name]}"), name)
