"""From the addresses in a user's files to the places of a layout."""

import difflib
import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from jobprp_milp.errors import InputError, some

if TYPE_CHECKING:
    from jobprp_milp.warehouse.block import BlockLayout

Address = int | float | str


def whole(value: Address) -> int | None:
    """The whole number that `3`, `3.0` or `"03"` stands for; None for anything else."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return int(number) if number.is_integer() and "_" not in str(value) else None


def aisle_key(name: Address) -> int | str:
    """What two spellings of an aisle's name have in common."""
    text = str(name).strip().casefold()
    number = whole(text) if text.replace(".", "", 1).isdigit() else None
    return text if number is None else number


def nearest_name(name: str, names: Iterable[str]) -> str:
    """The name that is most like `name`."""
    folded = {known.casefold(): known for known in names}
    return folded[difflib.get_close_matches(name.casefold()[:100], folded, 1, cutoff=0)[0]]


def find_aisle(layout: "BlockLayout", aisle: Address) -> int:
    """The index of an aisle, given its name, or its number in a layout without names."""
    if not layout.aisle_names:
        if whole(aisle) is None:
            raise InputError(
                f"aisle {aisle!r} is not a number. List the aisles' names as `aisle_names` "
                "in a --layout file."
            )
        return _counted(layout, "aisle", aisle, len(layout.aisles))
    index = layout.aisle_index.get(aisle_key(aisle))
    if index is None:
        raise InputError(
            f"aisle {aisle!r} is not in the layout; the nearest name is "
            f"{nearest_name(str(aisle), layout.aisle_names)!r}. "
            f"Its `aisle_names` are {some(layout.aisle_names, 5)}."
        )
    return index


def find_cell(layout: "BlockLayout", position: Address, block: Address | None) -> int:
    """The index of a pick depth, given a position along the whole aisle or within a block."""
    first, end, where = 0, len(layout.cells), "the layout"
    if block is not None:
        index = _counted(layout, "block", block, len(layout.cross_aisles) - 1)
        first, end = layout.grid.blocks.searchsorted([index, index + 1]).tolist()
        where = f"block {block}"
    positions = (end - first) * layout.cells_per_depth
    return (
        first + _counted(layout, "position", position, positions, where) // layout.cells_per_depth
    )


def _counted(
    layout: "BlockLayout", noun: str, value: Address, count: int, where: str = "the layout"
) -> int:
    number, first = whole(value), layout.count_from
    if number is None:
        raise InputError(f"{noun} {value!r} is not a whole number. Correct it.")
    if first <= number < first + count:
        return number - first
    flag = {"aisle": "--aisles or ", "position": "--cells or "}.get(noun, "")
    remedy = f"Correct it, or describe the whole warehouse with {flag}--layout."
    if number == 0:
        remedy = "If yours count from 0, set `count_from = 0` in a --layout file."
    span = f"{noun}s {first} to {first + count - 1}" if count else f"no {noun}s"
    raise InputError(f"{noun} {number} is outside {where}, which has {span}. {remedy}")


def nearest(axis: Sequence[float], value: float, name: str, noun: str) -> int:
    """The index of the coordinate nearest to `value`, which must be clearly one of them."""
    if not math.isfinite(value):
        raise InputError(f"{name} = {value} is not a coordinate. Give a number.")
    after = min(max(bisect_left(axis, value), 1), len(axis) - 1)
    if after == 0:
        return 0
    low, high = axis[after - 1], axis[after]
    if math.isclose(value - low, high - value, abs_tol=1e-9):
        raise InputError(
            f"{name} = {value:g} lies midway between the {noun}s at {low:g} and {high:g}. "
            "Correct it, or the coordinates in the layout."
        )
    if not low - (high - low) / 2 - 1e-9 <= value <= high + (high - low) / 2 + 1e-9:
        raise InputError(
            f"{name} = {value:g} is outside the layout, whose {noun}s run from {axis[0]:g} to "
            f"{axis[-1]:g}. Correct it, or the coordinates in the layout."
        )
    return after - 1 if value - low < high - value else after
