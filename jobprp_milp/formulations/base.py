"""What the models share: how their variables stand for plans, and how their rows are written."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from jobprp_milp.problem import Instance
from jobprp_milp.warehouse.layout import Tour
from metaheuristic.kernel.compiled import Floats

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


class Formulation(ABC):
    """Translates between plans and one model's variables. It is kept as `model.formulation`."""

    method: ClassVar[str]
    #: The names of its variables. The first says which orders share a batch.
    variables: ClassVar[tuple[str, ...]]
    #: Constraints that hold for every plan and take long to read, and those that seldom bind.
    bulky: ClassVar[tuple[str, ...]] = ()
    lazy: ClassVar[tuple[str, ...]] = ()

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def values(self, trips: Sequence[Trip]) -> Values:
        """The solution that stands for a plan."""

    @abstractmethod
    def groups(self, values: Values) -> dict[int, list[int]]:
        """The orders of each batch of a solution, by the batch's number."""

    @abstractmethod
    def lengths(self) -> tuple[str, Floats]:
        """The variable that carries distance, and each entry's in the order of their making."""

    def trips(self, values: Values) -> list[Trip] | None:
        """The solution's own walks; None where the model has none, or they are not tours."""
        return None

    @abstractmethod
    def step(self) -> int:
        """A divisor of every solution's distance, in the layout's units."""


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
