"""Gives the batches of a routed plan their pickers, starts and ends."""

import heapq
from dataclasses import replace

from jobprp_milp.plan import Plan
from jobprp_milp.problem import Instance


def with_pickers(instance: Instance, plan: Plan) -> Plan:
    """The plan with its times and its schedule, the batches by start and then by picker."""
    if (timing := instance.timing) is None:
        return plan
    orders, scale = {order.id: order for order in instance.orders}, instance.layout.scale
    jobs = []
    for batch in plan.batches:
        held = [orders[name] for name in batch.orders]
        ticks = timing.ticks(round(batch.distance * scale), sum(len(one.lines) for one in held))
        due = min(timing.due(one.due) for one in held)
        jobs.append((due, ticks, replace(batch, time=timing.seconds(ticks))))
    if not instance.crew:
        return Plan(tuple(batch for _, _, batch in jobs))
    free, batches = [(0, picker + 1) for picker in range(instance.crew)], []
    for _, ticks, batch in sorted(jobs, key=lambda job: (job[0], -job[1])):
        start, picker = free[0]
        heapq.heapreplace(free, (start + ticks, picker))
        begins, ends = timing.seconds(start), timing.seconds(start + ticks)
        batches.append(replace(batch, picker=picker, start=begins, end=ends))
    return Plan(tuple(batches))
