"""A model as arrays, with the way from plans to its solutions and back.

Nothing here refers to Pyomo's objects, so a model that no user holds is freed while it is solved.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jobprp_milp.formulations.base import Formulation, Trip, Values
from jobprp_milp.problem import Instance
from jobprp_milp.solvers.backends.milp import Floats
from jobprp_milp.solvers.from_pyomo import Compiled, compile_model


class Solution(NamedTuple):
    """A plan, and a value for each of the model's columns."""

    trips: Sequence[Trip]
    vector: Floats

    @property
    def length(self) -> int:
        """The plan's distance in the layout's units."""
        return sum(trip.tour.length for trip in self.trips)


class Translation:
    """One model's arrays, and what their columns mean."""

    def __init__(self, model: Any, compiled: Compiled) -> None:
        self.formulation: Formulation = model.formulation
        self.milp, self.sense, self.complete = compiled.milp, compiled.sense, compiled.complete
        self._keys: dict[str, list[Any]] = {}
        self._columns: dict[str, NDArray[np.int64]] = {}
        self._column_of: dict[str, dict[Any, int]] = {}
        for name in self.formulation.variables:
            entries = dict(model.component(name).items())
            columns = [compiled.column[id(variable)] for variable in entries.values()]
            self._keys[name], self._columns[name] = list(entries), np.array(columns)
            self._column_of[name] = dict(zip(entries, columns, strict=True))

    def marks(self, names: Sequence[str]) -> NDArray[np.bool_]:
        """Which columns belong to the named variables of the formulation."""
        marked = np.zeros(len(self.milp.costs), bool)
        for name in names:
            marked[self._columns[name]] = True
        return marked

    def minimises_distance(self) -> bool:
        """Whether the objective is still the one that the model was built with."""
        name, lengths = self.formulation.lengths()
        built = np.zeros_like(self.milp.costs)
        built[self._columns[name]] = lengths
        return not self.milp.offset and np.array_equal(built, self.milp.costs)

    def solution(self, trips: Sequence[Trip], others: Floats) -> Solution:
        """A plan in the model's terms. Variables that a user added keep their value in `others`."""
        values, vector = self.formulation.values(trips), others.copy()
        for name, entries in values.items():
            vector[self._columns[name]] = 0
            vector[[self._column_of[name][key] for key in entries]] = list(entries.values())
        # The model may walk a tour the other way round.
        return Solution(self.formulation.trips(values) or trips, vector)

    def groups(self, vector: Floats) -> dict[int, list[int]]:
        """The orders of each batch of a solution, by the batch's number."""
        return self.formulation.groups(self._values(vector))

    def readings(self, vector: Floats) -> Iterator[Solution]:
        """A solver's solution with the router's walks, and then with its own, if it has any."""
        groups = self.groups(vector)
        routed = routed_trips(self.formulation.instance, list(groups.values()))
        numbered = [trip._replace(batch=batch) for trip, batch in zip(routed, groups, strict=True)]
        yield self.solution(numbered, vector)
        if own := self.formulation.trips(self._values(vector)):
            yield Solution(own, vector)

    def _values(self, vector: Floats) -> Values:
        values = {}
        for name, columns in self._columns.items():
            rounded = np.rint(vector[columns])
            values[name] = {self._keys[name][at]: rounded[at] for at in np.flatnonzero(rounded)}
        return values


def routed_trips(
    instance: Instance, groups: Sequence[Sequence[int]], seconds: float = 0.0
) -> list[Trip]:
    """The router's walk for each group of order indices. `seconds` is for `Layout.tours`."""
    orders = instance.orders
    places = [sorted({place for o in group for place in orders[o].places}) for group in groups]
    tours = instance.layout.tours(places, instance.routing, seconds)
    return [Trip(sorted(group), tour) for group, tour in zip(groups, tours, strict=True)]


def translate(model: Any, should_stop: Callable[[], bool]) -> Translation:
    """Read a Pyomo model. At `should_stop()`, the rows that every plan keeps are left unread."""
    formulation = model.formulation
    compiled = compile_model(model, formulation.bulky, formulation.lazy, should_stop)
    return Translation(model, compiled)
