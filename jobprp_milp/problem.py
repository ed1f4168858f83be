"""The problem: orders, a warehouse and a cart (thesis, Problem 1)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jobprp_milp.errors import InputError, TooLargeError, some
from jobprp_milp.scaling import common_scale, to_units
from jobprp_milp.source import Source
from jobprp_milp.warehouse.layout import ROUTINGS, Layout

#: Loads are summed in 64-bit integers at up to a million units each.
MAX_TOTAL_LOAD = 1e12


class Line(NamedTuple):
    """One thing to pick."""

    place: int  # where the picker stops, as the layout numbers it
    location: str = ""  # the user's name for it; several names may share a place
    article: str = ""
    quantity: float = 1


@dataclass(frozen=True, slots=True)
class Order:
    """Lines that go into one cart together, and the room that they take in it."""

    id: str
    lines: tuple[Line, ...]
    load: float

    @property
    def places(self) -> list[int]:
        """Where the picker stops for this order, ascending."""
        return sorted({line.place for line in self.lines})


class Loads(NamedTuple):
    """Loads and capacity as whole numbers, in units of 1 / `scale`."""

    orders: NDArray[np.int64]
    capacity: int | None
    scale: int


@dataclass(frozen=True)
class Instance:
    """Orders to batch in one warehouse.

    A cart takes `capacity` load and `max_orders` orders; either may be None. With `oversize_alone`,
    an order heavier than the capacity gets a batch of its own instead of being an error.
    """

    orders: Sequence[Order] = field(repr=False)
    layout: Layout = field(repr=False)
    capacity: float | None = None
    max_orders: int | None = None
    routing: str = "optimal"
    oversize_alone: bool = False
    name: str = ""
    source: Source = field(default=Source(), repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "orders", tuple(self.orders))
        self._check_cart()
        self._check_orders()
        if self.routing not in ROUTINGS:
            raise self._error(f"unknown routing {self.routing!r}. Use {', '.join(ROUTINGS)}.")
        self.layout.check_routing(self.routing)
        if self.oversize and not self.oversize_alone:
            heavy = [f"{order.id} (load {order.load:g})" for order in self.oversize]
            raise self._error(
                f"heavier than the capacity of {self.capacity:g}: order {some(heavy)}. "
                "Raise --capacity, or send each such order alone with --oversize-alone."
            )

    def truncate(self, first: int, capacity: float | None = None) -> "Instance":
        """The first orders only, and optionally another capacity (thesis, section 7.2)."""
        if first < 1:
            raise self._error(f"cannot keep the first {first} orders. Keep at least one.")
        capacity = self.capacity if capacity is None else capacity
        return replace(self, orders=self.orders[:first], capacity=capacity)

    @cached_property
    def places(self) -> list[int]:
        """The places that some order needs, ascending."""
        return sorted({line.place for order in self.orders for line in order.lines})

    @cached_property
    def place_names(self) -> dict[int, str]:
        """The layout's own name for each of `places`."""
        return {place: self.layout.place_name(place) for place in self.places}

    @cached_property
    def loads(self) -> Loads:
        """The loads as whole numbers. All tests against the capacity use these."""
        loads = [order.load for order in self.orders]
        if self.capacity is None:
            scale = common_scale(loads)
            return Loads(to_units(loads, scale), None, scale)
        capacity = min(self.capacity, MAX_TOTAL_LOAD)
        scale = common_scale([*loads, capacity])
        return Loads(to_units(loads, scale), int(to_units(capacity, scale)), scale)

    @cached_property
    def oversize(self) -> list[Order]:
        """The orders that are heavier than the capacity."""
        if self.loads.capacity is None:
            return []
        heavy = np.flatnonzero(self.loads.orders > self.loads.capacity)
        return [self.orders[index] for index in heavy.tolist()]

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}" if self.name else message)

    def _check_cart(self) -> None:
        if self.capacity is None and self.max_orders is None:
            raise self._error("the cart has no limit. Give --capacity, --max-orders or both.")
        if self.capacity is not None and not 0 < self.capacity < math.inf:
            raise self._error(f"the capacity is {self.capacity:g}. Give a number above 0.")
        if self.max_orders is not None and (self.max_orders < 1 or self.max_orders % 1):
            raise self._error(f"--max-orders is {self.max_orders}. Give a whole number from 1.")

    def _check_orders(self) -> None:
        if not self.orders:
            raise self._error("there are no orders.")
        ids = Counter(order.id for order in self.orders)
        if repeated := [str(name) for name, count in ids.items() if count > 1]:
            raise self._error(f"order id {some(repeated)} is used twice. Give each order its own.")
        for order in self.orders:
            if not isinstance(order.id, str):
                raise self._error(f"order id {order.id!r} is not text. Give ids as strings.")
            if not order.lines:
                raise self._error(f"order {order.id} has no lines. Remove it, or give it one.")
            if not 0 <= order.load < math.inf:
                raise self._error(f"order {order.id} has load {order.load}. Give 0 or more.")
        if sum(order.load for order in self.orders) > MAX_TOTAL_LOAD:
            raise TooLargeError(f"the total load is over {MAX_TOTAL_LOAD:g}. Use a larger unit.")
        if self.places[0] < 0 or self.places[-1] >= self.layout.place_count:
            outside = self.places[0] if self.places[0] < 0 else self.places[-1]
            order = next(order for order in self.orders if outside in order.places)
            raise self._error(f"order {order.id} picks at place {outside}, outside the warehouse.")
