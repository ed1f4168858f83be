"""What orders take of one of the cart's limits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jobprp_milp.scaling import common_scale, to_units

#: Loads are summed in 64-bit integers at up to a million units each.
MAX_TOTAL_LOAD = 1e12


class Loads(NamedTuple):
    """Loads and capacity as whole numbers, in units of 1 / `scale`."""

    orders: NDArray[np.int64]
    capacity: int | None
    scale: int


def whole_loads(loads: Sequence[float], capacity: float | None) -> Loads:
    """The loads as whole numbers. All tests against a limit use these."""
    if capacity is None:
        scale = common_scale(loads)
        return Loads(to_units(loads, scale), None, scale)
    capacity = min(capacity, MAX_TOTAL_LOAD)
    scale = common_scale([*loads, capacity])
    return Loads(to_units(loads, scale), int(to_units(capacity, scale)), scale)
