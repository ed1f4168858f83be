"""Whether a plan's times are right, no picker does two batches at once, and no order is late."""

from itertools import pairwise

from jobprp_milp.checking.batches import TOLERANCE, numbered
from jobprp_milp.plan import Batch, Plan, batch_ticks, late_orders
from jobprp_milp.problem import Instance


def late_faults(instance: Instance, plan: Plan) -> list[str]:
    """The late orders, earliest due first."""
    if not (late := late_orders(instance, plan)):
        return []
    ends = {order: batch.end for batch in plan.batches for order in batch.orders}
    dues = {order.id: order.due for order in instance.orders}
    return [f"order {one} is late: due at {dues[one]} s, back at {ends[one]} s" for one in late]


def time_faults(instance: Instance, plan: Plan) -> list[str]:
    """What is wrong with the times and pickers of a plan whose walks are right."""
    if (timing := instance.timing) is None:
        return []
    timed = enumerate(zip(plan.batches, batch_ticks(instance, plan), strict=True))
    faults = [
        (at, fault)
        for at, (batch, ticks) in timed
        if (fault := _time_fault(instance, batch, timing.seconds(ticks)))
    ]
    return numbered(faults) or _overlaps(instance, plan)


def _time_fault(instance: Instance, batch: Batch, time: float) -> str | None:
    tolerance = TOLERANCE * (1 + 1 / (instance.speed or 1))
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
        if picker == same and start < end - TOLERANCE
    ]
