"""Set partitioning: choose among all feasible batches, each with the length of its best tour."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression

from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.formulations.base import (
    Checkpoint,
    Formulation,
    Trip,
    Values,
    add_rows,
    add_variables,
    never_stop,
    weighted_sum,
)
from jobprp_milp.formulations.batches import Batches, all_batches, batch_costs, fewest_batches
from jobprp_milp.formulations.size import Size, check_memory
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic.kernel.compiled import Floats, Ints
from metaheuristic.kernel.problem import Problem

_FEW_BATCHES, _PROVING_SECONDS = 2000, 10.0


def build_partition_model(
    instance: Instance, *, memory_limit: float = Settings.memory_limit
) -> pyo.ConcreteModel:
    """A Pyomo model in which `y[k]` is 1 if the batch with the orders `members[k]` is used.

    Where the layout cannot tell a batch's best tour quickly, its cost is a lower bound on it.
    """
    problem, relaxed = to_arrays(instance)
    batches = feasible_batches(instance, relaxed, memory_limit)
    costs = batch_costs(relaxed, batches, never_stop)
    if relaxed is not problem:
        prove_costs(instance, batches, costs, None, _PROVING_SECONDS, lambda: False)
    return partition_model(instance, batches, costs, fewest_batches(relaxed), never_stop)


def feasible_batches(instance: Instance, problem: Problem, memory_limit: float) -> Batches:
    """All batches; refused from their count if the model would not fit in memory."""

    def admit(batches: int, members: int) -> bool:
        size = Size(batches, len(instance.orders) + 1, members + batches)
        check_memory(instance, "the model of all batches", size, memory_limit, exact=False)
        return True

    batches = all_batches(problem, admit)
    assert batches is not None
    return batches


def prove_costs(
    instance: Instance,
    batches: Batches,
    costs: Ints,
    chosen: Sequence[int] | None,
    seconds: float,
    should_stop: Callable[[], bool],
) -> bool:
    """Raise lower bounds in `costs` to the tour lengths that the layout can prove in `seconds`.

    It tries the `chosen` batches, or else all if they are few. Return whether any cost rose.
    """
    if chosen is None:
        chosen = range(batches.number if batches.number <= _FEW_BATCHES else 0)
    end, raised = time.perf_counter() + min(seconds, _PROVING_SECONDS), False
    for batch in chosen:
        left = end - time.perf_counter()
        if left <= 0 or should_stop():
            break
        places = {place for o in batches.orders(batch) for place in instance.orders[o].places}
        # No single tour may use up the time, or keep Ctrl-C waiting.
        (tour,) = instance.layout.tours([sorted(places)], instance.routing, min(left / 2, 2.0))
        if tour.exact and tour.length > costs[batch]:
            costs[batch], raised = tour.length, True
    return raised


def partition_model(
    instance: Instance, batches: Batches, costs: Ints, fewest: int, checkpoint: Checkpoint
) -> pyo.ConcreteModel:
    """The model over `batches`, whose `costs` are in the layout's units."""
    with PauseGC():
        model = pyo.ConcreteModel("set partitioning")
        model.orders = pyo.Set(initialize=range(len(instance.orders)))
        model.batches = pyo.Set(dimen=1)
        model.members = _Members(batches)
        keys = range(batches.number)
        made = add_variables(model, "y", model.batches, keys, checkpoint, domain=pyo.Binary)
        y = list(made.values())
        distance = weighted_sum(zip((costs / instance.layout.scale).tolist(), y, strict=True))
        model.distance = pyo.Objective(expr=distance)

        # Each order is in exactly one chosen batch.
        by_order = batches.owners[np.argsort(batches.members, kind="stable")]
        holding = np.split(by_order, np.cumsum(np.bincount(batches.members))[:-1])
        rows = (
            (order, LinearExpression([y[k] for k in holders.tolist()]) == 1)
            for order, holders in enumerate(holding)
        )
        add_rows(model, "assignment", "Each order is in one batch", rows, checkpoint)
        # Without this row the LP relaxation fills every cart to the brim.
        model.least_batches = pyo.Constraint(expr=LinearExpression(y) >= fewest)
        model.formulation = _Partition(instance, batches, costs)
    return model


class _Members(Sequence[list[int]]):
    """The order indices of each batch, without a Python list for each."""

    def __init__(self, batches: Batches) -> None:
        self._batches = batches

    def __len__(self) -> int:
        return self._batches.number

    def __getitem__(self, batch: Any) -> Any:
        return self._batches.orders(range(len(self))[batch])


class _Partition(Formulation):
    method = "partition"
    variables = ("y",)

    def __init__(self, instance: Instance, batches: Batches, costs: Ints) -> None:
        super().__init__(instance)
        self._batches, self._costs = batches, costs.copy()

    def values(self, trips: Sequence[Trip]) -> Values:
        batches = self._batches
        trip_of = np.empty(len(self.instance.orders), np.int64)
        for number, trip in enumerate(trips):
            trip_of[list(trip.orders)] = number
        # A batch is chosen if all its orders are on one trip, and they are as many as the trip's.
        member_trips, firsts = trip_of[batches.members], batches.starts[:-1]
        lowest = np.minimum.reduceat(member_trips, firsts)
        together = lowest == np.maximum.reduceat(member_trips, firsts)
        whole = np.diff(batches.starts) == np.bincount(trip_of)[lowest]
        return {"y": dict.fromkeys(np.flatnonzero(together & whole).tolist(), 1)}

    def groups(self, values: Values) -> dict[int, list[int]]:
        return {batch: self._batches.orders(batch) for batch in values["y"]}

    def lengths(self) -> tuple[str, Floats]:
        return "y", self._costs / self.instance.layout.scale

    def step(self) -> int:
        return int(np.gcd.reduce(self._costs))
