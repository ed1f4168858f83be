"""What the models share: how their variables stand for plans, and how their rows are written."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from jobprp_milp.problem import Instance
from jobprp_milp.warehouse.layout import Tour
from metaheuristic.kernel.compiled import Floats, Ints

#: Called often while a model is built. It raises to abandon the model.
Checkpoint = Callable[[], None]
#: By the name of a Pyomo variable: the values that are not 0, by index.
Values = dict[str, dict[Any, float]]


def never_stop() -> None:
    """The checkpoint of a build without a time limit."""


class Trip(NamedTuple):
    """A batch's order indices, ascending, and a walk through their places."""

    orders: Sequence[int]
    tour: Tour
    batch: int | None = None  # the model's number for it; None leaves that to the model
    picker: int | None = None  # from 0, where the model has deadlines


class Formulation(ABC):
    """Translates between plans and one model's variables. It is kept as `model.formulation`."""

    method: ClassVar[str]
    #: The names of its variables. The first says which orders share a batch.
    variables: tuple[str, ...]
    #: Those of them that describe walks, and those that are not whole numbers.
    walks: ClassVar[tuple[str, ...]] = ()
    continuous: ClassVar[tuple[str, ...]] = ()
    #: Constraints that hold for every plan and take long to read, and those that seldom bind.
    bulky: ClassVar[tuple[str, ...]] = ()
    lazy: ClassVar[tuple[str, ...]] = ()
    #: Where each entry of the first variable is a whole batch: the least cost of a plan with it.
    floors: Floats | None = None
    #: There, if known: a number of batches, and the least cost of a plan with fewer.
    count_floor: tuple[int, float] | None = None
    #: Where the model lacks some batches: a plan that uses one has at least this cost.
    threshold: float = math.inf
    #: There, too: a good plan that it has the batches of, as groups of order indices.
    known: Sequence[Sequence[int]] = ()

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @property
    def threshold_value(self) -> float:
        """The threshold as a distance, or in seconds."""
        finite = self.threshold < math.inf
        return self.instance.costs.value(int(self.threshold)) if finite else math.inf

    @abstractmethod
    def values(self, trips: Sequence[Trip]) -> Values:
        """The solution that stands for a plan."""

    @abstractmethod
    def groups(self, values: Values) -> dict[int, list[int]]:
        """The orders of each batch of a solution, by the batch's number."""

    @abstractmethod
    def costs(self) -> tuple[str, Ints]:
        """The variable that carries cost, and each entry's in the order of their making."""

    def pickers(self, values: Values) -> dict[int, int]:
        """The picker of each batch that has a deadline, by the batch's number."""
        return {}

    def trips(self, values: Values) -> list[Trip] | None:
        """The solution's own walks; None where the model has none, or they are not tours."""
        return None

    @abstractmethod
    def step(self) -> int:
        """A divisor of every solution's cost."""


def coefficients(instance: Instance, costs: Ints | Floats | float) -> Floats:
    """Whole costs as the objective has them: distances, or seconds without the picking."""
    return np.asarray(costs) * instance.costs.unit / instance.costs.scale


def picking(instance: Instance) -> float:
    """The constant of the objective: seconds that every plan takes."""
    return instance.costs.constant / instance.costs.scale


def add_objective(model: Any, instance: Instance, terms: list[Any]) -> None:
    """Minimise the sum of `terms`, as `model.distance` or `model.time`."""
    constant = [picking(instance)] if instance.costs.constant else []
    objective = pyo.Objective(expr=LinearExpression(terms + constant), doc="The sum over batches")
    model.add_component(instance.objective, objective)


def add_measures(model: Any, lengths: Iterable[Any], durations: Iterable[Any] | None) -> None:
    """Name each batch's length and seconds, and the totals that are not the objective."""
    for name, total, parts in [("length", "distance", lengths), ("duration", "time", durations)]:
        if parts is not None:
            each = pyo.Expression(model.batches, initialize=dict(enumerate(parts)))
            model.add_component(name, each)
            if model.component(total) is None:
                model.add_component(total, pyo.Expression(expr=pyo.quicksum(each.values())))


def weighted_sum(terms: Iterable[tuple[float, Any]]) -> Any:
    """The sum of coefficient × variable, several times as fast as by Pyomo's operators."""
    return LinearExpression(
        [term[1] if term[0] == 1 else MonomialTermExpression(term) for term in terms]
    )


def add_rows(
    model: Any, name: str, doc: str, rows: Iterable[tuple[Any, Any]], checkpoint: Checkpoint
) -> None:
    """Add the constraint `name` with a row for each (index, relation)."""
    constraint = pyo.Constraint(pyo.Any, doc=doc)
    model.add_component(name, constraint)
    for index, relation in rows:
        constraint[index] = relation
        checkpoint()


def add_variables(
    model: Any, name: str, indices: Any, keys: Iterable[Any], checkpoint: Checkpoint, **options: Any
) -> dict[Any, Any]:
    """Add the variable `name`, and its `keys` to the set `indices`. Return it by key."""
    variable = pyo.Var(indices, dense=False, **options)
    model.add_component(name, variable)
    made = {}
    for key in keys:
        indices.add(key)
        made[key] = variable[key]
        checkpoint()
    return made
