"""Stops that are named without their level or side, as in the plans of 1.0.0."""

from dataclasses import replace

from jobprp_milp.checking.batches import grouping_faults, groups_of
from jobprp_milp.plan import Batch, Plan, stop_names
from jobprp_milp.problem import Instance


def with_whole_names(instance: Instance, plan: Plan) -> Plan:
    """The plan with `6-20` replaced by `6-20-A` and `6-20-B`, where those are at one place."""
    if grouping_faults(instance, plan):
        return plan
    groups = groups_of(instance, plan)
    named = (stop_names(instance, group) for group in groups)
    return Plan(tuple(map(_completed, plan.batches, named)))


def _completed(batch: Batch, named: dict[int, set[str]]) -> Batch:
    meant: dict[str, dict[int, list[str]]] = {}
    for place, names in named.items():
        for name in names:
            parts = name.split("-")
            for count in range(1, len(parts) + 1):
                meant.setdefault("-".join(parts[:count]), {}).setdefault(place, []).append(name)
    stops: list[str] = []
    for stop in batch.stops:
        places = list(meant.get(stop, {}).values())
        stops += places[0] if len(places) == 1 else [stop]
    return replace(batch, stops=tuple(stops))
