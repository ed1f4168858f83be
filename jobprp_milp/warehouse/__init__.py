"""Layouts, distances and tours: the only code that knows geometry."""

from jobprp_milp.warehouse.block import BlockLayout, Depot

__all__ = ["BlockLayout", "Depot"]
