"""Layouts, distances and tours: the only code that knows geometry."""

from typing import Any

from jobprp_milp.errors import InputError
from jobprp_milp.warehouse.blocks.floor import Depot
from jobprp_milp.warehouse.blocks.layout import BlockLayout
from jobprp_milp.warehouse.layout import Layout
from jobprp_milp.warehouse.matrix.layout import MatrixLayout

__all__ = ["BlockLayout", "Depot", "MatrixLayout"]


def layout_from_dict(data: dict[str, Any]) -> Layout:
    """The layout that `Layout.to_dict` wrote."""
    if not isinstance(data, dict) or data.get("kind") not in ("blocks", "matrix"):
        raise InputError('the layout has no known `kind`. Give "blocks" or "matrix".')
    fields = {key: value for key, value in data.items() if key != "kind"}
    try:
        if data["kind"] == "matrix":
            return MatrixLayout(**fields)
        depot = Depot(**fields.pop("depot", {}))
        return BlockLayout(**fields, depot=depot)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"the layout has a wrong or missing field ({error}). Correct it, or write it anew."
        ) from error
