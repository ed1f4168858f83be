"""A plan as pickers see it: numbered stops, and what to take at each."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from jobprp_milp.plan import Batch, Result


class Pick(NamedTuple):
    """One order line on a pick list. Batches, stops and totes count from 1."""

    batch: int
    stop: int  # the position of `location` in the batch's `stops`
    location: str
    order: str
    tote: int  # the position of `order` in the batch's `orders`
    article: str
    quantity: float


class Halt(NamedTuple):
    """A place on a walk. It has several stops where locations face or top each other."""

    place: int
    label: str  # its stop numbers: "4" or "4–6"


class PickList(NamedTuple):
    """One batch, in walking order."""

    number: int
    batch: Batch
    picks: list[Pick]
    halts: list[Halt]


class BatchRow(NamedTuple):
    """One batch in figures."""

    batch: int
    orders: int
    lines: int
    stops: int
    load: float
    distance: float
    oversize: bool


def pick_lists(result: Result) -> Iterator[PickList]:
    """The list of each batch. Together they hold every order line once."""
    layout = result.instance.layout
    orders = {order.id: order for order in result.instance.orders}
    for number, batch in enumerate(result.plan.batches, 1):
        stops = {location: stop for stop, location in enumerate(batch.stops, 1)}
        picks, places = [], {}
        for tote, order in enumerate(batch.orders, 1):
            for line in orders[order].lines:
                location = line.location or layout.place_name(line.place)
                stop, quantity = stops[location], _plain(line.quantity)
                picks.append(Pick(number, stop, location, order, tote, line.article, quantity))
                places[stop] = line.place
        picks.sort(key=lambda pick: pick.stop)
        yield PickList(number, batch, picks, _halts(places))


def batch_row(pick_list: PickList) -> BatchRow:
    """The figures of one list."""
    batch = pick_list.batch
    counts = len(batch.orders), len(pick_list.picks), len(batch.stops)
    return BatchRow(pick_list.number, *counts, batch.load, batch.distance, batch.oversize)


def _halts(places: dict[int, int]) -> list[Halt]:
    halts = []
    for place, group in groupby(sorted(places), key=places.__getitem__):
        first, *more = group
        halts.append(Halt(place, f"{first}–{more[-1]}" if more else str(first)))
    return halts


def _plain(quantity: float) -> float:
    return int(quantity) if float(quantity).is_integer() else float(quantity)
