"""Checks a plan against an instance, by walking its stops."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

import numpy as np

from jobprp_milp.errors import InputError, some
from jobprp_milp.plan import Batch, Plan, further_loads, late_orders, stop_names
from jobprp_milp.problem import Instance
from jobprp_milp.scaling import from_units

#: Other programs round the figures in their plans.
_TOLERANCE = 1e-4
#: A long walk is measured in pieces, so that its table of distances stays small.
_PIECE = 128


def check(instance: Instance, plan: Plan) -> list[str]:
    """Everything that is wrong with `plan`; empty if it holds. Late orders come first."""
    faults = plan_faults(instance, plan)
    if late := late_orders(instance, plan):
        ends = {order: batch.end for batch in plan.batches for order in batch.orders}
        dues = {order.id: order.due for order in instance.orders}
        faults[:0] = [
            f"order {order} is late: due at {dues[order]} s, back at {ends[order]} s"
            for order in late
        ]
    return faults


def plan_faults(instance: Instance, plan: Plan) -> list[str]:
    """Like `check`, but for the deadlines."""
    faults = walk_faults(instance, plan)
    if faults or instance.timing is None:
        return faults
    return _batch_faults(instance, plan, _time_fault) or _overlaps(instance, plan)


def walk_faults(instance: Instance, plan: Plan) -> list[str]:
    """What is wrong with the batches and their walks, whatever their times and pickers."""
    return grouping_faults(instance, plan) or _batch_faults(instance, plan, _walk_fault)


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
        for name, loads in instance.further_loads.items():
            if (load := int(loads.orders[group].sum())) > (loads.capacity or 0) and len(group) > 1:
                faults.append(
                    f"batch {number} has {name} {from_units(load, loads.scale)}, "
                    f"over the limit of {instance.limits[name]:g}"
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


def _batch_faults(
    instance: Instance, plan: Plan, find: Callable[[Instance, Batch, Sequence[int]], str | None]
) -> list[str]:
    batches = enumerate(zip(plan.batches, _indices(instance, plan), strict=True), 1)
    return [
        f"batch {number} {fault}"
        for number, (batch, group) in batches
        if (fault := find(instance, batch, group))
    ]


def _walk_fault(instance: Instance, batch: Batch, group: Sequence[int]) -> str | None:
    load = from_units(instance.loads.orders[list(group)].sum(), instance.loads.scale)
    if abs(load - batch.load) > _TOLERANCE:
        return f"reports load {batch.load}, but its orders weigh {load}"
    for name, load in further_loads(instance, group).items():
        if not abs(load - batch.loads.get(name, load)) <= _TOLERANCE:
            return f"reports {name} {batch.loads[name]}, but its orders have {load}"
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


def _time_fault(instance: Instance, batch: Batch, group: Sequence[int]) -> str | None:
    timing = instance.timing
    assert timing is not None
    lines = sum(len(instance.orders[order].lines) for order in group)
    time = timing.seconds(timing.ticks(round(batch.distance * instance.layout.scale), lines))
    tolerance = _TOLERANCE * (1 + 1 / (instance.speed or 1))
    if batch.time is not None and not abs(batch.time - time) <= tolerance:
        return f"reports time {batch.time}, but takes {time} s"
    if not instance.crew:
        return None
    if batch.picker is None or batch.start is None or batch.end is None:
        return "has no picker, start or end"
    if not 1 <= batch.picker <= instance.crew or batch.picker % 1:
        return f"has picker {batch.picker}, but the pickers are 1 to {instance.crew}"
    if not batch.start >= 0:
        return f"starts at {batch.start} s, before the shift"
    if not abs(batch.end - batch.start - time) <= tolerance:
        return f"runs from {batch.start} to {batch.end} s, but takes {time} s"
    return None


def _overlaps(instance: Instance, plan: Plan) -> list[str]:
    if not instance.crew:
        return []
    turns = sorted(
        (batch.picker, batch.start or 0, batch.end or 0, number)
        for number, batch in enumerate(plan.batches, 1)
    )
    return [
        f"batch {later} starts at {start} s, but picker {picker} is on batch {number} until {end} s"
        for (picker, _, end, number), (same, start, _, later) in pairwise(turns)
        if picker == same and start < end - _TOLERANCE
    ]


def _walk_length(instance: Instance, places: Sequence[int]) -> int:
    length = 0
    for start in range(0, len(places), _PIECE):
        table = instance.layout.distances(places[start : start + _PIECE + 1])
        legs = np.diagonal(table, 1)
        length += int(legs.sum() if start == 0 else legs[1:].sum())
        if start + _PIECE >= len(places):
            length += int(table[-1, 0])
    return length
