"""Plans and results."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from jobprp_milp.problem import Instance
from jobprp_milp.scaling import from_units
from jobprp_milp.warehouse.layout import Tour

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Batch:
    """One cart load and its walk."""

    orders: tuple[str, ...]
    load: float
    distance: float
    stops: tuple[str, ...]  # the locations in walking order, without the depot
    oversize: bool = False  # a single order that is heavier than the capacity


@dataclass(frozen=True)
class Plan:
    """Batches that hold every order once."""

    batches: tuple[Batch, ...]

    @property
    def distance(self) -> float:
        """The total walk."""
        return round(sum(batch.distance for batch in self.batches), 9)


class Progress(NamedTuple):
    """The state of a run at one moment."""

    seconds: float
    distance: float | None  # None before the first plan
    lower_bound: float

    @property
    def gap(self) -> float | None:
        """(distance - bound) / distance."""
        return None if self.distance is None else relative_gap(self.distance, self.lower_bound)


@dataclass(frozen=True, repr=False)
class Result:
    """A plan with a proven bound: no plan for the instance is shorter than `lower_bound`."""

    instance: Instance
    plan: Plan
    lower_bound: float
    method: str
    seconds: float  # without imports and compiling
    stopped_by: str  # proof, gap, time limit, interrupt, memory limit, or finished
    fifo_distance: float  # orders in file order, next cart when full, under the same routing
    trace: tuple[Progress, ...] = ()  # improvements of the plan and of the bound
    details: dict[str, Any] = field(default_factory=dict)  # JSON data that depends on the method

    @property
    def distance(self) -> float:
        """The plan's total walk."""
        return self.plan.distance

    @property
    def gap(self) -> float:
        """(distance - bound) / distance."""
        return relative_gap(self.distance, self.lower_bound)

    @property
    def status(self) -> str:
        """`optimal` where the bound meets the distance, else `feasible`."""
        return "optimal" if self.lower_bound >= self.distance else "feasible"

    @property
    def saving(self) -> float:
        """The share of the FIFO plan's distance that this plan saves."""
        return relative_gap(self.fifo_distance, self.distance)

    def batch_table(self) -> "pandas.DataFrame":
        """A row per batch."""
        from jobprp_milp.reports.frames import batch_frame

        return batch_frame(self)

    def pick_table(self) -> "pandas.DataFrame":
        """A row per order line, in walking order."""
        from jobprp_milp.reports.frames import pick_frame

        return pick_frame(self)

    def __repr__(self) -> str:
        return (
            f"Result({self.status}, distance={self.distance}, lower_bound={self.lower_bound}, "
            f"gap={self.gap:.2%}, batches={len(self.plan.batches)}, saving={self.saving:.1%}, "
            f"method={self.method!r}, seconds={self.seconds:.2f})"
        )

    def _repr_html_(self) -> str:
        from jobprp_milp.reports.pages import result_html

        return result_html(self)


def relative_gap(value: float, reference: float) -> float:
    """How far `reference` lies below `value`, as a share of `value`."""
    return (value - reference) / value if value else 0.0


def route(instance: Instance, groups: Sequence[Sequence[int]], seconds: float = 0.0) -> Plan:
    """The plan that walks each group of order indices. `seconds` is for `Layout.tours`."""
    lines = ((line for order in group for line in instance.orders[order].lines) for group in groups)
    places = [sorted({line.place for line in batch}) for batch in lines]
    return to_plan(instance, groups, instance.layout.tours(places, instance.routing, seconds))


def to_plan(instance: Instance, groups: Sequence[Sequence[int]], tours: Sequence[Tour]) -> Plan:
    """The plan in which each group of order indices walks its tour."""
    layout, loads = instance.layout, instance.loads
    weights = loads.orders.tolist()
    batches = []
    for group, tour in zip(groups, tours, strict=True):
        named = stop_names(instance, group)
        load = sum(weights[order] for order in group)
        batch = Batch(
            orders=tuple(instance.orders[order].id for order in group),
            load=from_units(load, loads.scale),
            distance=from_units(tour.length, layout.scale),
            stops=tuple(name for place in tour.places for name in sorted(named[place])),
            oversize=loads.capacity is not None and load > loads.capacity,
        )
        batches.append(batch)
    return Plan(tuple(batches))


def stop_names(instance: Instance, group: Sequence[int]) -> dict[int, set[str]]:
    """The places where a group of order indices stops, each with the names that its lines use."""
    names: dict[int, set[str]] = {}
    defaults = instance.place_names
    for order in group:
        for place, location, _, _ in instance.orders[order].lines:
            names.setdefault(place, set()).add(location or defaults[place])
    return names
