"""Checks a plan against an instance, by walking its stops."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from jobprp_milp.errors import InputError, some
from jobprp_milp.plan import Batch, Plan, stop_names
from jobprp_milp.problem import Instance
from jobprp_milp.scaling import from_units

#: Other programs round the figures in their plans.
_TOLERANCE = 1e-4
#: A long walk is measured in pieces, so that its table of distances stays small.
_PIECE = 128


def check(instance: Instance, plan: Plan) -> list[str]:
    """Everything that is wrong with `plan`; empty if it holds."""
    if faults := grouping_faults(instance, plan):
        return faults
    groups = _indices(instance, plan)
    return [
        f"batch {number} {fault}"
        for number, (batch, group) in enumerate(zip(plan.batches, groups, strict=True), 1)
        if (fault := _walk_fault(instance, batch, group))
    ]


def grouping_faults(instance: Instance, plan: Plan) -> list[str]:
    """What is wrong with the way `plan` groups the orders, whatever its walks."""
    known = {order.id for order in instance.orders}
    used = Counter(order for batch in plan.batches for order in batch.orders)
    wrong = {
        "is in no batch": [order.id for order in instance.orders if order.id not in used],
        "is not in the instance": [order for order in used if order not in known],
        "is listed more than once": [order for order, count in used.items() if count > 1],
    }
    if faults := [f"order {some(orders)} {fault}" for fault, orders in wrong.items() if orders]:
        return faults
    weights, capacity, scale = instance.loads
    for number, group in enumerate(_indices(instance, plan), 1):
        load = int(weights[group].sum())
        if capacity is not None and load > capacity and len(group) > 1:
            faults.append(
                f"batch {number} has load {from_units(load, scale)}, "
                f"over the capacity of {instance.capacity:g}"
            )
        if instance.max_orders is not None and len(group) > instance.max_orders:
            faults.append(f"batch {number} has {len(group)} orders, over {instance.max_orders}")
    return faults


def groups_of(instance: Instance, plan: Plan) -> list[list[int]]:
    """The order indices of each batch of a plan that must fit the instance."""
    if faults := grouping_faults(instance, plan):
        raise InputError(
            f"the plan does not fit these orders: {some(faults, 3)}. "
            "Use a plan made from the same file and options."
        )
    return _indices(instance, plan)


def _indices(instance: Instance, plan: Plan) -> list[list[int]]:
    index = {order.id: position for position, order in enumerate(instance.orders)}
    return [[index[order] for order in batch.orders] for batch in plan.batches]


def _walk_fault(instance: Instance, batch: Batch, group: Sequence[int]) -> str | None:
    load = from_units(instance.loads.orders[list(group)].sum(), instance.loads.scale)
    if abs(load - batch.load) > _TOLERANCE:
        return f"reports load {batch.load}, but its orders weigh {load}"
    places = {name: place for place, names in stop_names(instance, group).items() for name in names}
    if set(batch.stops) != set(places):
        return "does not stop at exactly its orders' locations"
    visits = [place for place, _ in groupby(places[name] for name in batch.stops)]
    walked = from_units(_walk_length(instance, visits), instance.layout.scale)
    excess = batch.distance - walked
    # A routing policy may walk further than the shortest way between its stops.
    if not excess >= -_TOLERANCE or (excess > _TOLERANCE and instance.routing == "optimal"):
        return f"reports distance {batch.distance}, but the walk along its stops is {walked}"
    return None


def _walk_length(instance: Instance, places: Sequence[int]) -> int:
    length = 0
    for start in range(0, len(places), _PIECE):
        table = instance.layout.distances(places[start : start + _PIECE + 1])
        legs = np.diagonal(table, 1)
        length += int(legs.sum() if start == 0 else legs[1:].sum())
        if start + _PIECE >= len(places):
            length += int(table[-1, 0])
    return length
